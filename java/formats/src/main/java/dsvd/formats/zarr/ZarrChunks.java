package dsvd.formats.zarr;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import dsvd.formats.array.ChunkGrid;
import dsvd.formats.array.StoredArray;
import dsvd.formats.codec.Blosc;
import dsvd.formats.codec.ChunkBytes;
import dsvd.formats.codec.ChunkCodec;
import dsvd.formats.codec.ChunkCodecs;
import dsvd.formats.text.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Where the chunks of a Zarr array are, in files of their own or in shards, and how they are decoded. */
final class ZarrChunks {
    private static final String SHARDING = "sharding_indexed";
    /** The offset and the length of a chunk in its shard. */
    private static final int INDEX_ENTRY_BYTES = 16;

    private final ZarrStore store;
    private final String prefix;
    private final String separator;
    private final List<ChunkCodec> codecs = new ArrayList<>();
    /** The chunks that a file holds along each dimension. */
    private final long[] perFile;

    private long[] shape;
    private int[] axes;
    private boolean strings;
    private boolean sharded;
    private boolean indexFirst;
    private boolean indexChecked;

    ZarrChunks(ZarrStore store, String path, JsonObject metadata, boolean third) throws IOException {
        this.store = store;
        if (third) {
            JsonElement keys = metadata.get("chunk_key_encoding");
            boolean usual = known(keys, "default", "v2").equals("default");
            this.separator = separator(settings(keys).get("separator"), usual ? "/" : ".");
            this.prefix = path + (usual ? "/c" + separator : "/");
            var _ = known(metadata.get("chunk_grid"), "regular");
            this.shape = ZarrNode.longs(settings(metadata.get("chunk_grid")).get("chunk_shape"));
        } else {
            this.separator = separator(metadata.get("dimension_separator"), ".");
            this.prefix = path + "/";
            this.shape = ZarrNode.longs(metadata.get("chunks"));
        }
        int rank = shape.length;
        this.perFile = LongStream.generate(() -> 1).limit(rank).toArray();
        boolean fortran = !third && metadata.get("order").getAsString().equals("F");
        this.axes = IntStream.range(0, rank)
                .map(axis -> fortran ? rank - 1 - axis : axis)
                .toArray();
        for (String list : third ? List.of("storage_transformers", "codecs") : List.of("filters", "compressor")) {
            add(metadata.get(list));
        }
    }

    /** The name of a codec or of another extension, in any of the ways to give one. */
    static String nameOf(JsonElement extension) {
        return (extension instanceof JsonObject named ? named.get(named.has("id") ? "id" : "name") : extension)
                .getAsString();
    }

    static JsonObject settings(JsonElement extension) {
        return extension instanceof JsonObject named
                ? Objects.requireNonNullElse(named.getAsJsonObject("configuration"), named)
                : new JsonObject();
    }

    static ByteOrder byteOrder(JsonArray codecs) {
        for (JsonElement codec : codecs) {
            if (nameOf(codec).equals(SHARDING)) {
                return byteOrder(settings(codec).getAsJsonArray("codecs"));
            }
            if (new JsonPrimitive("big").equals(settings(codec).get("endian"))) {
                return ByteOrder.BIG_ENDIAN;
            }
        }
        return ByteOrder.LITTLE_ENDIAN;
    }

    private static String known(JsonElement extension, String... names) throws IOException {
        if (!List.of(names).contains(nameOf(extension))) {
            throw new IOException("it uses " + Text.quoted(nameOf(extension)) + ", which dsvd does not read");
        }
        return nameOf(extension);
    }

    private static String separator(@Nullable JsonElement given, String usual) throws IOException {
        return given instanceof JsonPrimitive ? known(given, "/", ".") : usual;
    }

    /** Adds codecs in the order in which they were applied. */
    private void add(@Nullable JsonElement codec) throws IOException {
        if (codec instanceof JsonArray list) {
            for (JsonElement item : list) {
                if (list.size() > 1 && nameOf(item).equals(SHARDING)) {
                    throw new IOException("it has codecs around its shards, which dsvd does not read");
                }
                add(item);
            }
            return;
        }
        if (codec == null || codec.isJsonNull()) {
            return;
        }
        JsonObject settings = settings(codec);
        switch (nameOf(codec).replace("numcodecs.", "")) {
            case "bytes" -> {}
            case "vlen-utf8", "vlen-bytes" -> strings = true;
            case "transpose" -> {
                int[] before = axes;
                axes = LongStream.of(ZarrNode.longs(settings.get("order")))
                        .mapToInt(axis -> before[(int) axis])
                        .toArray();
            }
            case SHARDING -> shard(settings);
            case "blosc" -> codecs.add(Blosc::decode);
            case "zstd" -> codecs.add(ChunkCodecs::zstd);
            case "gzip" -> codecs.add(ChunkCodecs::gzip);
            case "zlib" -> codecs.add(ChunkCodecs::zlib);
            case "bz2" -> codecs.add(ChunkCodecs::bzip2);
            case "lz4" -> codecs.add(ChunkCodecs::lz4);
            case "crc32c" -> codecs.add(ChunkCodecs::crc32c);
            case "shuffle" ->
                codecs.add(ChunkCodecs.shuffle(
                        settings.has("elementsize")
                                ? settings.get("elementsize").getAsInt()
                                : 4));
            default ->
                throw new IOException("it uses the codec " + Text.quoted(nameOf(codec))
                        + ", which dsvd does not read. Save it with Blosc, Zstandard or gzip");
        }
    }

    private void shard(JsonObject settings) throws IOException {
        long[] inner = ZarrNode.longs(settings.get("chunk_shape"));
        if (sharded
                || inner.length != shape.length
                || IntStream.range(0, inner.length)
                        .anyMatch(axis -> inner[axis] < 1 || shape[axis] < 1 || shape[axis] % inner[axis] != 0)) {
            throw new IOException("its shards hold shards, or are not made of whole chunks");
        }
        Arrays.setAll(perFile, axis -> shape[axis] / inner[axis]);
        JsonArray indexCodecs = settings.getAsJsonArray("index_codecs");
        if (StoredArray.product(perFile, 0) > Integer.MAX_VALUE / INDEX_ENTRY_BYTES
                || byteOrder(indexCodecs).equals(ByteOrder.BIG_ENDIAN)) {
            throw new IOException("the index of its shards is past 2 GB, or is big-endian");
        }
        for (JsonElement codec : indexCodecs) {
            indexChecked |= known(codec, "bytes", "crc32c").equals("crc32c");
        }
        shape = inner;
        sharded = true;
        indexFirst = new JsonPrimitive("start").equals(settings.get("index_location"));
        add(settings.get("codecs"));
    }

    /** The shape of what is decoded at once. */
    long[] shape() {
        return shape;
    }

    int[] axes() {
        return axes;
    }

    boolean holdsStrings() {
        return strings;
    }

    long indexBytes() {
        return sharded ? INDEX_ENTRY_BYTES * StoredArray.product(perFile, 0) + (indexChecked ? Integer.BYTES : 0) : 0;
    }

    /** Loads chunks of up to {@code mostBytes}. */
    ChunkGrid.Loader loader(long mostBytes) {
        return new FileLoader(mostBytes);
    }

    private final class FileLoader implements ChunkGrid.Loader {
        private final ChunkBytes bytes;
        private final ChunkBytes spare;
        private final ChunkBytes shardIndex = new ChunkBytes(indexBytes());
        private final ChunkBytes spareIndex = new ChunkBytes(indexBytes());
        private String indexedKey = "";

        FileLoader(long mostBytes) {
            this.bytes = new ChunkBytes(mostBytes);
            this.spare = new ChunkBytes(mostBytes);
        }

        private String keyOf(long[] index) {
            StringBuilder name = new StringBuilder(prefix);
            for (int axis = 0; axis < index.length; axis++) {
                name.append(axis == 0 ? "" : separator).append(index[axis] / perFile[axis]);
            }
            return name.toString();
        }

        @Override
        public void expect(long[] index) {
            store.expect(keyOf(index), !sharded);
        }

        @Override
        public @Nullable ChunkBytes load(long[] index) throws IOException {
            long place = 0;
            for (int axis = 0; axis < index.length; axis++) {
                place = place * perFile[axis] + index[axis] % perFile[axis];
            }
            String key = keyOf(index);
            long fileBytes = store.size(key);
            if (fileBytes < 0) {
                return null;
            }
            long offset = 0;
            long length = fileBytes;
            if (sharded) {
                ByteBuffer entry = indexOf(key, fileBytes).position((int) place * INDEX_ENTRY_BYTES);
                offset = entry.getLong();
                length = entry.getLong();
                if (offset == -1 && length == -1) {
                    return null;
                }
                if (offset < 0 || length > fileBytes - offset) {
                    throw new IOException("a chunk lies outside its shard");
                }
            }
            store.read(key, offset, length, bytes);
            for (ChunkCodec codec : codecs.reversed()) {
                codec.apply(bytes, spare);
            }
            return bytes;
        }

        private ByteBuffer indexOf(String key, long fileBytes) throws IOException {
            if (!key.equals(indexedKey)) {
                if (fileBytes < indexBytes()) {
                    throw new IOException("a shard is cut short");
                }
                indexedKey = "";
                store.read(key, indexFirst ? 0 : fileBytes - indexBytes(), indexBytes(), shardIndex);
                if (indexChecked) {
                    ((ChunkCodec) ChunkCodecs::crc32c).apply(shardIndex, spareIndex);
                }
                indexedKey = key;
            }
            return shardIndex.littleEndian();
        }
    }
}
