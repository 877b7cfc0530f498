package dsvd.formats.numpy;

import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.array.Conversion;
import dsvd.formats.array.MatrixFile;
import dsvd.formats.array.NumericArray;
import dsvd.formats.array.StoredArray;
import dsvd.formats.array.StoredMatrix;
import dsvd.formats.text.Compression;
import dsvd.formats.text.Text;
import dsvd.matrix.file.FileRange;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.zip.ZipEntry;
import org.jspecify.annotations.Nullable;

/**
 * A .npy file, or a .npz file that is not compressed, open for reading in any order. Whatever is unusual about a file
 * leaves it to {@link NpyReader} and {@link NpzReader}, which read it or say what is wrong.
 */
public final class NumpyFile implements MatrixFile {
    private static final int LOCAL_HEADER_BYTES = 30;
    private static final int LOCAL_HEADER_MAGIC = 0x04034b50;

    private final Input input;
    private final int threads;
    private final FileChannel channel;
    private final List<StoredEntry> entries = new ArrayList<>();
    private @Nullable StoredMatrix matrix;

    private NumpyFile(Input input, int threads) throws IOException {
        this.input = input;
        this.threads = threads;
        this.channel = FileChannel.open(input.path());
    }

    public static Optional<MatrixFile> open(Input input, Format format, ReadOptions options) throws IOException {
        if (format == Format.NPY && Compression.of(input.path()) != Compression.NONE) {
            return Optional.empty();
        }
        NumpyFile file = new NumpyFile(input, options.threads());
        try {
            file.matrix = format == Format.NPY ? file.ofNpy() : file.ofNpz(options.dataset());
        } catch (IOException | Failure _) {
            return Optional.empty();
        } finally {
            if (file.matrix == null) {
                file.close();
            }
        }
        return Optional.of(file);
    }

    private StoredMatrix ofNpy() throws IOException {
        try (InputStream in = Files.newInputStream(input.path())) {
            return dense(placed("", new NpyArray(input.toString(), in, channel.size()), 0, channel.size()));
        }
    }

    private StoredMatrix ofNpz(@Nullable String dataset) throws IOException {
        try (Archive archive = new Archive(input)) {
            List<String> names = archive.names;
            if (dataset != null || names.size() == 1) {
                return dense(member(archive, dataset != null ? dataset : names.getFirst()));
            }
            NpyArray shape = member(archive, "shape").header.requireIntegers(2);
            long rows = shape.nextInteger();
            long cols = shape.nextInteger();
            String format = archive.open("format").text();
            require((format.equals("csr") || format.equals("csc")) && Math.min(rows, cols) > 0);
            Placed values = member(archive, "data");
            Placed indices = member(archive, "indices");
            Placed pointers = member(archive, "indptr");
            indices.header.requireIntegers(values.size());
            pointers.header.requireIntegers((format.equals("csr") ? rows : cols) + 1);
            return new StoredMatrix.SparseArrays(
                    rows,
                    cols,
                    format.equals("csr"),
                    new NumericArray(input, values),
                    new NumericArray(input, indices),
                    new NumericArray(input, pointers));
        }
    }

    private StoredMatrix dense(Placed array) throws IOException {
        List<Long> shape = array.header.shape;
        require(shape.size() == 2 && array.size() > 0);
        return new StoredMatrix.DenseArray(
                shape.getFirst(), shape.getLast(), array.header.fortranOrder, new NumericArray(input, array));
    }

    /** The JDK does not tell where an entry lies, so this follows the local headers from the start of the file. */
    private Placed member(Archive archive, String name) throws IOException {
        long position = 0;
        for (ZipEntry entry : archive.entries()) {
            ByteBuffer local = ByteBuffer.allocate(LOCAL_HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
            FileRange.read(channel, position, MemorySegment.ofBuffer(local));
            require(local.getInt(0) == LOCAL_HEADER_MAGIC && local.getInt(14) == (int) entry.getCrc());
            position += LOCAL_HEADER_BYTES + local.getChar(26) + local.getChar(28);
            if (entry.getName().equals(name + ".npy")) {
                require(entry.getMethod() == ZipEntry.STORED);
                entries.add(new StoredEntry(name, position, entry.getSize(), (int) entry.getCrc()));
                return placed(name, archive.open(name), position, entry.getSize());
            }
            position += entry.getCompressedSize();
        }
        throw new NoSuchFileException(name);
    }

    private Placed placed(String name, NpyArray header, long position, long bytes) throws IOException {
        require(header.type.isReal()
                && !header.shape.isEmpty()
                && header.headerBytes() + header.size * header.type.bytes() == bytes);
        return new Placed(name, header, channel, position + header.headerBytes());
    }

    private static void require(boolean usual) throws IOException {
        if (!usual) {
            throw new IOException("it cannot be read in place");
        }
    }

    @Override
    public StoredMatrix matrix() {
        return Objects.requireNonNull(matrix);
    }

    @Override
    public void verify(int rank, int ranks, UnaryOperator<long[]> sumOverRanks) {
        for (StoredEntry entry : entries) {
            long[] terms = new long[ranks];
            terms[rank] = entry.term(input.path(), channel, rank, ranks, threads);
            if ((int) LongStream.of(sumOverRanks.apply(terms)).reduce(0, (a, b) -> a ^ b) != entry.crc()) {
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
        public @Nullable Object attribute(String name) {
            return null;
        }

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
