package dsvd.solver.checkpoint;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dsvd.compute.Collectives;
import dsvd.matrix.file.FileRange;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.file.StagedFile;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The file of a checkpoint. It is little-endian: {@code DSVDCKPT}, the int32 format version, the int32 count of numbers,
 * the key in 64 ASCII digits, the float64 numbers, the method's vectors whole and one after another, and the CRC-32C of
 * all that.
 */
@SuppressWarnings("ByteBufferBackingArray") // Every buffer here is allocated whole, on the heap.
record CheckpointFile(Path path, String key) {
    static final int VERSION = 2;

    private static final byte[] MAGIC = "DSVDCKPT".getBytes(US_ASCII);
    private static final int KEY_BYTES = 64;
    private static final int HEADER_BYTES = MAGIC.length + 2 * Integer.BYTES + KEY_BYTES;
    private static final int CHUNK_BYTES = 1 << 18;

    /** Replaces the file once the new one is on the disk. All ranks call this. */
    void write(double[] numbers, Checkpoints.Vectors vectors, Collectives ranks) {
        if (ranks.isRoot()) {
            StagedFile.write(path, staged -> writeTogether(Files.createFile(staged), numbers, vectors, ranks));
        } else {
            writeTogether(null, numbers, vectors, ranks);
        }
    }

    private void writeTogether(
            @Nullable Path staged, double[] numbers, Checkpoints.Vectors vectors, Collectives ranks) {
        long start = ranks.broadcastFromRoot(vectorsAt(numbers.length));
        long end = start + vectors.bytes();
        Path shared =
                vectors.own() == null ? null : ranks.sharedFromRoot(staged).orElse(null);
        Path file = shared != null ? shared : staged;
        PiecewiseCrc crc = new PiecewiseCrc(end);
        if (file == null) {
            vectors.atRoot().through(_ -> {});
        } else {
            try (OpenFile out = OpenFile.forPart(file, ranks.rank())) {
                ObjLongConsumer<MemorySegment> put = (piece, position) -> {
                    crc.add(piece, position);
                    out.write(position, piece);
                };
                Consumer<MemorySegment> append = piece -> put.accept(piece, out.advance(piece.byteSize()));
                if (ranks.isRoot()) {
                    writeNumbers(numbers, append);
                }
                if (shared == null) {
                    vectors.atRoot().through(append);
                } else {
                    Objects.requireNonNull(vectors.own()).accept((piece, before) -> put.accept(piece, start + before));
                }
                out.force();
            }
        }
        int checksum = crc.total(ranks);
        if (staged != null) {
            try (OpenFile out = OpenFile.forPart(staged, 0)) {
                out.write(end, whole(buffer(Integer.BYTES).putInt(checksum)));
                out.force();
            }
        }
    }

    private void writeNumbers(double[] numbers, Consumer<MemorySegment> append) {
        ByteBuffer header = buffer(HEADER_BYTES).put(MAGIC).putInt(VERSION).putInt(numbers.length);
        append.accept(whole(header.put(key.getBytes(US_ASCII))));
        for (int first = 0; first < numbers.length; first += CHUNK_BYTES / Double.BYTES) {
            int count = Math.min(CHUNK_BYTES / Double.BYTES, numbers.length - first);
            ByteBuffer chunk = buffer(count * Double.BYTES);
            chunk.asDoubleBuffer().put(numbers, first, count);
            append.accept(whole(chunk));
        }
    }

    /** The numbers, after a check of the whole file. The exception says why the file cannot be used. */
    double[] readNumbers() throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            checkSum(channel);
            ByteBuffer header = read(channel, 0, HEADER_BYTES);
            int version = header.getInt(MAGIC.length);
            if (!Arrays.equals(header.array(), 0, MAGIC.length, MAGIC, 0, MAGIC.length)
                    || version < 1
                    || version > VERSION) {
                throw new IOException("this dsvd does not know its format (version " + version + ")");
            }
            if (!key.equals(new String(header.array(), HEADER_BYTES - KEY_BYTES, KEY_BYTES, US_ASCII))) {
                throw new IOException("it is of another matrix or other options");
            }
            double[] numbers = new double[header.getInt(MAGIC.length + Integer.BYTES)];
            for (int first = 0; first < numbers.length; first += CHUNK_BYTES / Double.BYTES) {
                int count = Math.min(CHUNK_BYTES / Double.BYTES, numbers.length - first);
                ByteBuffer chunk = read(channel, vectorsAt(first), count * Double.BYTES);
                chunk.asDoubleBuffer().get(numbers, first, count);
            }
            return numbers;
        }
    }

    /** Gives {@code vectors} the means to fill its pieces in order. */
    void readVectors(int numbers, Consumer<Consumer<MemorySegment>> vectors) {
        try (OpenFile in = OpenFile.of(path)) {
            in.advance(vectorsAt(numbers));
            vectors.accept(piece -> in.read(in.advance(piece.byteSize()), piece));
        }
    }

    private static void checkSum(FileChannel channel) throws IOException {
        long end = channel.size() - Integer.BYTES;
        CRC32C crc = new CRC32C();
        for (long position = 0; position < end; position += CHUNK_BYTES) {
            crc.update(read(channel, position, (int) Math.min(CHUNK_BYTES, end - position)));
        }
        if (end < HEADER_BYTES || read(channel, end, Integer.BYTES).getInt() != (int) crc.getValue()) {
            throw new IOException("it is cut short or damaged");
        }
    }

    private static long vectorsAt(int numbers) {
        return HEADER_BYTES + (long) numbers * Double.BYTES;
    }

    private static ByteBuffer read(FileChannel channel, long position, int bytes) throws IOException {
        ByteBuffer buffer = buffer(bytes);
        FileRange.read(channel, position, whole(buffer));
        return buffer;
    }

    private static ByteBuffer buffer(int bytes) {
        return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static MemorySegment whole(ByteBuffer buffer) {
        return MemorySegment.ofArray(buffer.array());
    }
}
