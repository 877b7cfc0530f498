package dsvd.formats.numpy;

import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.array.Conversion;
import dsvd.formats.array.MatrixFile;
import dsvd.formats.array.NeedsCopy;
import dsvd.formats.array.NumericArray;
import dsvd.formats.array.StoredArray;
import dsvd.formats.array.StoredMatrix;
import dsvd.formats.text.Compression;
import dsvd.formats.text.Text;
import dsvd.matrix.file.FileRange;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import org.jspecify.annotations.Nullable;

/** A .npy file, or a .npz file that is not compressed, open for reading in any order. */
public final class NumpyFile implements MatrixFile {
    private static final int LOCAL_HEADER_BYTES = 30;
    private static final int LOCAL_HEADER_MAGIC = 0x04034b50;
    private static final String UNUSUAL = "the archive is not laid out as NumPy's are";

    private final Input input;
    private final int threads;
    private final FileChannel channel;
    private final List<StoredEntry> entries = new ArrayList<>();
    private final StoredMatrix matrix;

    /** Throws {@link NeedsCopy} for a file that can only be read from start to end. */
    public NumpyFile(Input input, Format format, ReadOptions options) throws IOException {
        this.input = input;
        this.threads = options.threads();
        this.channel = FileChannel.open(input.path());
        try {
            this.matrix = format == Format.NPY ? ofNpy() : NpzFile.with(input, npz -> ofNpz(npz, options.dataset()));
        } catch (IOException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    /** The {@link dsvd.formats.MatrixReader} of a .npy file of any real type, order and byte order. */
    public static void readNpy(Input input, MatrixSink sink) throws IOException {
        Compression compression = Compression.of(input.path());
        try (InputStream in = compression.open(input.path())) {
            new NpyArray(input.toString(), in, compression.mostBytes(input.path())).readDense(sink);
        }
    }

    private StoredMatrix ofNpy() throws IOException {
        NeedsCopy.unless(Compression.of(input.path()) == Compression.NONE, "it is compressed");
        try (InputStream in = Files.newInputStream(input.path())) {
            NpyArray header = new NpyArray(input.toString(), in, channel.size()).requireMatrix();
            return dense(header, placed("", header, 0, channel.size()));
        }
    }

    private StoredMatrix ofNpz(NpzFile npz, @Nullable String dataset) throws IOException {
        NpzFile.Sparse sparse = npz.sparse(dataset);
        if (sparse == null) {
            String name = npz.dense(dataset, _ -> {});
            NpyArray header = npz.open(name).requireMatrix();
            NumericArray values = member(npz, name, header);
            NeedsCopy.unless(dataset != null || npz.names.size() == 1, "--dataset names none of its arrays");
            return dense(header, values);
        }
        NeedsCopy.unless(!sparse.format().equals("coo"), "it is COO, and neither CSR nor CSC");
        NeedsCopy.unless(Math.min(sparse.rows(), sparse.cols()) > 0, "it is empty");
        NumericArray values = member(npz, "data", sparse.data());
        NeedsCopy.unless(npz.names.contains("format"), "it does not name its format, as save_npz does");
        NumericArray pointers = member(npz, "indptr", npz.integers("indptr", sparse.pointers()));
        NumericArray indices = member(npz, "indices", npz.integers("indices", values.size()));
        return new StoredMatrix.SparseArrays(sparse.rows(), sparse.cols(), sparse.byRow(), values, indices, pointers);
    }

    private static StoredMatrix dense(NpyArray header, NumericArray values) {
        NeedsCopy.unless(header.shape.size() == 2, "it has one dimension");
        NeedsCopy.unless(header.size > 0, "it is empty");
        return new StoredMatrix.DenseArray(
                header.shape.getFirst(), header.shape.getLast(), header.fortranOrder, values);
    }

    /** The JDK does not tell where an entry lies, so this follows the local headers from the start of the file. */
    private NumericArray member(NpzFile npz, String name, NpyArray header) throws IOException {
        ZipEntry wanted = npz.entry(name);
        NeedsCopy.unless(wanted.getMethod() == ZipEntry.STORED, "it is compressed");
        ByteBuffer local = ByteBuffer.allocate(LOCAL_HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
        long position = 0;
        for (ZipEntry entry : npz.zip.stream().toList()) {
            NeedsCopy.unless(position <= channel.size() - LOCAL_HEADER_BYTES, UNUSUAL);
            FileRange.read(channel, position, MemorySegment.ofBuffer(local));
            NeedsCopy.unless(
                    local.getInt(0) == LOCAL_HEADER_MAGIC && local.getInt(14) == (int) entry.getCrc(), UNUSUAL);
            position += LOCAL_HEADER_BYTES + local.getChar(26) + local.getChar(28);
            if (entry.getName().equals(wanted.getName())) {
                // Of entries with one name, the JDK may have given another.
                NeedsCopy.unless(entry.getMethod() == ZipEntry.STORED && entry.getCrc() == wanted.getCrc(), UNUSUAL);
                break;
            }
            position += entry.getCompressedSize();
        }
        entries.add(new StoredEntry(name, position, wanted.getSize(), (int) wanted.getCrc()));
        return placed(name, header, position, wanted.getSize());
    }

    private NumericArray placed(String name, NpyArray header, long position, long bytes) {
        NeedsCopy.unless(
                !header.shape.isEmpty() && header.headerBytes() + header.size * header.type.bytes() == bytes,
                "an array does not have the size that its header states");
        return new NumericArray(input, new Placed(name, header, channel, position + header.headerBytes()));
    }

    @Override
    public StoredMatrix matrix() {
        return matrix;
    }

    @Override
    public void verify(Ranks ranks) {
        for (StoredEntry entry : entries) {
            long term = entry.term(input.path(), channel, ranks.rank(), ranks.size(), threads);
            if ((int) ranks.allGather(term).reduce(0, (a, b) -> a ^ b) != entry.crc()) {
                throw input.bad("the archive is damaged or truncated (the array " + Text.quoted(entry.name())
                        + " does not match its checksum).");
            }
        }
    }

    @Override
    public void close() {
        Failure.onFile(input.path(), channel::close);
    }

    private record Placed(String path, NpyArray header, FileChannel channel, long offset) implements StoredArray {

        @Override
        public long[] shape() {
            return (header.fortranOrder ? header.shape.reversed() : header.shape)
                    .stream().mapToLong(Long::longValue).toArray();
        }

        @Override
        public ElementType type() {
            return header.type;
        }

        @Override
        public long storedBytes() throws IOException {
            return channel.size();
        }

        @Override
        public StoredArray.Storage storage() {
            return StoredArray.Storage.unchunked(offset);
        }

        @Override
        public StoredArray.Reader open(Conversion conversion) {
            long width = type().bytes();
            return (block, to) -> block.forEachRun(
                    (first, at) -> conversion.read(channel, offset + first * width, block.length(), to, at));
        }
    }
}
