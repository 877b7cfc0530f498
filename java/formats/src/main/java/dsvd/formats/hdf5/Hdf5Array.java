package dsvd.formats.hdf5;

import dsvd.formats.array.Block;
import dsvd.formats.array.Conversion;
import dsvd.formats.array.StoredArray;
import dsvd.formats.numpy.ElementType;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.dataset.ContiguousDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.dataset.DatasetReader;
import io.jhdf.dataset.chunked.ChunkedDatasetBase;
import io.jhdf.object.datatype.CompoundDataType;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.EnumDataType;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import io.jhdf.object.datatype.StringData;
import io.jhdf.object.datatype.VariableLength;
import io.jhdf.storage.HdfBackingStorage;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A data set. jHDF finds its bytes, and they are read here: jHDF would map them, and so fill the resident set. */
final class Hdf5Array extends Hdf5Node implements StoredArray {
    private final Dataset data;
    private final ElementType type;

    Hdf5Array(Dataset data, Hdf5Node group) {
        super(data, group);
        this.data = data;
        this.type = typeOf(data.getDataType());
    }

    static ElementType typeOf(DataType stored) {
        int bytes = stored.getSize();
        ByteOrder any = ByteOrder.LITTLE_ENDIAN;
        return switch (stored) {
            case FixedPoint whole
            when whole.getBitPrecision() == 8 * bytes ->
                new ElementType(whole.isSigned() ? 'i' : 'u', bytes, whole.getByteOrder());
            case FloatingPoint real
            when bytes <= 8 && real.getExponentSize() == (bytes == 2 ? 5 : bytes == 4 ? 8 : 11) ->
                new ElementType('f', bytes, real.getByteOrder());
            case EnumDataType truth
            when Set.copyOf(truth.getEnumMapping().values()).equals(Set.of("FALSE", "TRUE")) ->
                new ElementType('b', bytes, any);
            case StringData text ->
                new ElementType(text.getPaddingType() == StringData.PaddingType.SPACE_PADDED ? 'O' : 'S', bytes, any);
            case VariableLength text when text.isVariableLengthString() -> new ElementType('O', bytes, any);
            default -> new ElementType('V', bytes, any);
        };
    }

    @Override
    public long[] shape() {
        long[] shape = data.getDimensionsAsLong();
        if (LongStream.of(shape).anyMatch(side -> side < 0)) {
            throw new IllegalStateException("a negative size");
        }
        return shape;
    }

    @Override
    public ElementType type() {
        return type;
    }

    @Override
    public long storedBytes() {
        return file().size();
    }

    @Override
    public long[] chunkShape() throws IOException {
        return data instanceof ChunkedDatasetBase chunked
                ? IntStream.of(chunked.getChunkDimensions()).asLongStream().toArray()
                : StoredArray.super.chunkShape();
    }

    @Override
    public Storage storage() throws IOException {
        if (data instanceof ChunkedDatasetBase chunked) {
            return new Hdf5Chunks(chunked).storage();
        }
        if (size() == 0) {
            return Storage.unchunked(0);
        }
        if (data.isEmpty()) {
            throw new IOException("it was never written, or its values are in another file");
        }
        if (!(data instanceof ContiguousDataset contiguous)) {
            if (((DatasetBase) data).getDataBuffer().remaining() / type.bytes() < size()) {
                throw new IOException("it is damaged");
            }
            return Storage.unchunked(-1);
        }
        long start = file().getUserBlockSize() + contiguous.getDataAddress();
        if (start < 0 || size() > (file().size() - start) / type.bytes()) {
            throw new IOException("it runs past the end of the file");
        }
        return Storage.unchunked(start);
    }

    @Override
    public List<String> fieldNames() {
        return data.getDataType() instanceof CompoundDataType records
                ? records.getMembers().stream()
                        .map(CompoundDataType.CompoundDataMember::getName)
                        .toList()
                : List.of();
    }

    @Override
    public boolean isNetCdf() {
        return data.getAttribute("_Netcdf4Coordinates") != null
                || data.getAttribute("_Netcdf4Dimid") != null
                || data.getHdfFile().getAttribute("_NCProperties") != null;
    }

    /** The dimension scales, which the attribute gives by their addresses. */
    @Override
    public List<String> dimensions() {
        Attribute list = data.getAttribute("DIMENSION_LIST");
        if (list == null || !(list.getData() instanceof Object[] scales)) {
            return List.of();
        }
        return Stream.of(scales)
                .map(scale -> scale instanceof long[] addresses && addresses.length > 0 ? pathOf(addresses[0]) : "")
                .toList();
    }

    @Override
    public Reader open(Conversion conversion) throws IOException {
        Reader bytes = openBytes(conversion);
        GlobalHeap heap = new GlobalHeap(file());
        return new Reader() {
            @Override
            public void read(Block block, MemorySegment to) throws IOException {
                bytes.read(block, to);
            }

            @Override
            public List<String> texts(long first, int count) throws IOException {
                return texts(fieldNames().stream().findFirst().orElse(""), first, count);
            }

            @Override
            public List<String> texts(String field, long first, int count) throws IOException {
                ByteBuffer stored = ByteBuffer.allocate(count * type.bytes()).order(ByteOrder.LITTLE_ENDIAN);
                read(Block.range(first, count), MemorySegment.ofBuffer(stored));
                if (data.getDataType() instanceof VariableLength text && text.isVariableLengthString()) {
                    List<String> texts = new ArrayList<>(count);
                    while (texts.size() < count) {
                        texts.add(heap.next(stored.position(texts.size() * type.bytes())));
                    }
                    return texts;
                }
                Object values = DatasetReader.readDataset(data.getDataType(), stored, count, file());
                Object list = values instanceof Map<?, ?> fields ? fields.get(field) : values;
                return IntStream.range(0, count)
                        .mapToObj(i -> String.valueOf(Array.get(list, i)))
                        .toList();
            }
        };
    }

    private Reader openBytes(Conversion conversion) throws IOException {
        if (data instanceof ChunkedDatasetBase chunked) {
            return new Hdf5Chunks(chunked).reader(conversion);
        }
        long start = storage().offset();
        if (start >= 0) {
            FileChannel channel = file().getFileChannel();
            return (block, to) -> block.forEachRun(
                    (first, at) -> conversion.read(channel, start + first * type.bytes(), block.length(), to, at));
        }
        MemorySegment compact = MemorySegment.ofBuffer(((DatasetBase) data).getDataBuffer());
        return (block, to) -> block.forEachRun(
                (first, at) -> conversion.apply(compact, (int) first, 1, (int) block.length(), to, at));
    }

    private HdfBackingStorage file() {
        return data.getHdfFile().getHdfBackingStorage();
    }
}
