package dsvd.formats.zarr;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import dsvd.formats.array.Block;
import dsvd.formats.array.ChunkGrid;
import dsvd.formats.array.Conversion;
import dsvd.formats.array.StoredArray;
import dsvd.formats.codec.ChunkBytes;
import dsvd.formats.numpy.ElementType;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Storage;
import java.io.IOException;
import java.io.Reader;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** An array of a Zarr store: its type, its fill value, and the conventions of xarray. */
final class ZarrArray extends ZarrNode implements StoredArray {
    private static final Pattern SECOND_TYPE = Pattern.compile("([<>|=])([a-zA-Z])(\\d{0,7}).*");
    private static final Pattern THIRD_TYPE = Pattern.compile("(int|uint|float)(8|16|32|64)");
    /** Strings of any length state no size ahead. This is the limit on a chunk of them. */
    private static final long TEXT_CHUNK_BYTES = 256 * ByteSize.MB;
    /** What is planned for each string of a chunk. */
    private static final int USUAL_TEXT_BYTES = 64;

    private final JsonObject metadata;
    private final boolean third;
    private final long[] shape;
    private final ElementType type;

    ZarrArray(ZarrStore store, String path, JsonObject attributes, JsonObject metadata, boolean third)
            throws IOException {
        super(store, path, attributes);
        this.metadata = metadata;
        this.third = third;
        this.shape = longs(metadata.get("shape"));
        if (LongStream.of(shape).anyMatch(side -> side < 0)) {
            throw new IOException("a size is negative");
        }
        this.type = third ? thirdType(metadata) : secondType(metadata.get("dtype"));
    }

    private static ElementType secondType(JsonElement dtype) {
        Matcher parts = SECOND_TYPE.matcher(dtype.isJsonPrimitive() ? dtype.getAsString() : "");
        if (!parts.matches()) {
            return new ElementType('V', 1, ByteOrder.LITTLE_ENDIAN);
        }
        char kind = parts.group(2).charAt(0);
        int bytes = Math.max(1, Integer.parseInt("0" + parts.group(3))) * (kind == 'U' ? 4 : 1);
        return new ElementType(
                kind, bytes, parts.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    }

    private static ElementType thirdType(JsonObject metadata) {
        JsonElement type = metadata.get("data_type");
        String name = ZarrChunks.nameOf(type);
        ByteOrder order = ZarrChunks.byteOrder(metadata.getAsJsonArray("codecs"));
        Matcher number = THIRD_TYPE.matcher(name);
        if (number.matches()) {
            return new ElementType(name.charAt(0), Integer.parseInt(number.group(2)) / 8, order);
        }
        return switch (name) {
            case "bool" -> new ElementType('b', 1, order);
            case "string", "variable_length_bytes", "bytes" -> new ElementType('O', 1, order);
            case "fixed_length_utf32", "null_terminated_bytes" ->
                new ElementType(
                        name.startsWith("fixed") ? 'U' : 'S',
                        ZarrChunks.settings(type).get("length_bytes").getAsInt(),
                        order);
            default -> new ElementType('V', 1, order);
        };
    }

    @Override
    public long[] shape() {
        return shape.clone();
    }

    @Override
    public ElementType type() {
        return type;
    }

    @Override
    public List<String> dimensions() {
        JsonElement names = third ? metadata.get("dimension_names") : attributes.get("_ARRAY_DIMENSIONS");
        return names instanceof JsonArray list
                ? list.asList().stream()
                        .map(name -> name.isJsonNull() ? "" : name.getAsString())
                        .toList()
                : List.of();
    }

    /**
     * In Zarr 2, xarray keeps {@code _FillValue} as the array's fill value. In Zarr 3 it
     * gives a floating-point one as the base64 of a double.
     */
    @Override
    public @Nullable Object attribute(String name) {
        Object value = super.attribute(name);
        if (!name.equals("_FillValue") || !type.isReal()) {
            return value;
        }
        if (value instanceof String text && text.matches("[\\w+/]{11}=")) {
            return new double[] {
                ByteBuffer.wrap(Base64.getDecoder().decode(text))
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .getDouble()
            };
        }
        if (value != null
                || third
                || dimensions().isEmpty()
                || !(metadata.get("fill_value") instanceof JsonPrimitive)) {
            return value;
        }
        return type.kind() == 'b' ? null : new double[] {type.real(fill(), 0)};
    }

    /** The element of chunks that were never written. That of text is taken to be empty. */
    private ByteBuffer fill() {
        ByteBuffer fill = ByteBuffer.allocate(type.bytes()).order(type.order());
        if (!type.isReal()
                || type.bytes() > Long.BYTES
                || !(metadata.get("fill_value") instanceof JsonPrimitive value)) {
            return fill;
        }
        long bits;
        if (value.isBoolean()) {
            bits = value.getAsBoolean() ? 1 : 0;
        } else if (value.getAsString().startsWith("0x")) {
            bits = Long.parseUnsignedLong(value.getAsString().substring(2), 16);
        } else if (type.kind() != 'f') {
            bits = value.getAsBigDecimal().longValue();
        } else {
            double real = value.getAsDouble();
            bits = switch (type.bytes()) {
                case 2 -> Float.floatToFloat16((float) real);
                case 4 -> Float.floatToRawIntBits((float) real);
                default -> Double.doubleToRawLongBits(real);
            };
        }
        for (int i = 0; i < type.bytes(); i++) {
            fill.put(type.order().equals(ByteOrder.BIG_ENDIAN) ? type.bytes() - 1 - i : i, (byte) (bits >>> (8 * i)));
        }
        return fill;
    }

    private ZarrChunks chunks() throws IOException {
        return new ZarrChunks(store, path(), metadata, third);
    }

    private ChunkGrid grid(ZarrChunks chunks) throws IOException {
        return new ChunkGrid(shape, chunks.shape(), chunks.axes(), type.bytes());
    }

    @Override
    public long storedBytes() throws IOException {
        return store.storedBytes(path());
    }

    @Override
    public long[] chunkShape() throws IOException {
        return chunks().shape();
    }

    @Override
    public Storage storage() throws IOException {
        ZarrChunks chunks = chunks();
        long bytes = grid(chunks).chunkBytes() * (type.kind() == 'O' ? USUAL_TEXT_BYTES : 1);
        return new Storage(
                -1,
                chunks.shape()[0],
                StoredArray.product(chunks.shape(), 0),
                0,
                ChunkBytes.readerBytes(bytes) + 2 * chunks.indexBytes());
    }

    @Override
    public Reader open(Conversion conversion) throws IOException {
        ZarrChunks chunks = chunks();
        ChunkGrid grid = grid(chunks);
        if (chunks.holdsStrings() != (type.kind() == 'O')) {
            throw new IOException("its codecs do not fit its type");
        }
        return chunks.holdsStrings()
                ? new StringChunks(chunks.loader(TEXT_CHUNK_BYTES), chunks.shape()[0])
                : grid.reader(chunks.loader(ChunkBytes.storedBound(grid.chunkBytes())), fill().array(), conversion);
    }

    /** A chunk is the number of its strings, and then the length and the bytes of each. */
    private static final class StringChunks implements Reader {
        private final ChunkGrid.Loader loader;
        private final long chunkSize;
        private @Nullable ByteBuffer chunk;
        private long next = Long.MAX_VALUE;
        private long end;

        StringChunks(ChunkGrid.Loader loader, long chunkSize) {
            this.loader = loader;
            this.chunkSize = chunkSize;
        }

        @Override
        public void read(Block block, MemorySegment to) throws IOException {
            throw new IOException("it holds text");
        }

        @Override
        public List<String> texts(long first, int count) throws IOException {
            List<String> texts = new ArrayList<>(count);
            while (texts.size() < count) {
                long wanted = first + texts.size();
                if (wanted < next || wanted >= end) {
                    ChunkBytes bytes = loader.load(new long[] {wanted / chunkSize});
                    chunk = bytes == null ? null : bytes.littleEndian().position(Integer.BYTES);
                    next = wanted - wanted % chunkSize;
                    end = next + chunkSize;
                }
                String text = "";
                if (chunk != null) {
                    int length = chunk.getInt();
                    chunk.position(chunk.position() + length);
                    int stop = chunk.arrayOffset() + chunk.position();
                    text = Text.decode(chunk.array(), stop - length, stop);
                }
                if (next++ == wanted) {
                    texts.add(text);
                }
            }
            return texts;
        }
    }
}
