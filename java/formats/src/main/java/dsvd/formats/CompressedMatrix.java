package dsvd.formats;

import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.tile.Precision;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;

/** A CSR or CSC matrix in a file, whose three arrays can be read from their start, side by side and more than once. */
public record CompressedMatrix(
        Input input, long rows, long cols, boolean byRow, long entries, Precision precision, Opener opener) {
    private static final int BLOCK = 1 << 16;

    /** The arrays in order. The indices may be read on another thread than the other two. */
    public interface Cursor extends Closeable {
        long nextPointer() throws IOException;

        long nextIndex() throws IOException;

        double nextValue() throws IOException;

        /** Tests what follows the last element, such as a checksum. */
        default void finish() throws IOException {}

        @Override
        default void close() {}
    }

    /** Starts at the first elements. */
    @FunctionalInterface
    public interface Opener {
        Cursor open() throws IOException;
    }

    /** Takes the entries a block at a time, and follows the lines as it goes. It returns false to give up. */
    @FunctionalInterface
    public interface Taker {

        boolean take(CompressedLines lines, long[] indices, double[] values, int count) throws IOException;
    }

    /** Returns whether all was taken. With a second thread, the next indices are unpacked while a block is taken. */
    public boolean read(int threads, Taker taker) throws IOException {
        try (Cursor cursor = opener.open()) {
            CompressedLines lines = new CompressedLines(
                    input, cursor::nextPointer, byRow ? "row" : "column", byRow ? rows : cols, entries, 0);
            long[][] indices = new long[2][sizeOf(0)];
            double[] values = new double[sizeOf(0)];
            boolean[] taking = {true};
            indexLoop(cursor, indices[0], sizeOf(0));
            for (long next = 0; sizeOf(next) > 0 && taking[0]; next++) {
                long block = next;
                Parallel.run(sizeOf(block + 1) > 0 ? threads : 1, 2, (_, job) -> {
                    long[] own = indices[(int) ((block + job) % 2)];
                    try {
                        if (job == 0) {
                            valueLoop(cursor, values, sizeOf(block));
                            taking[0] = taker.take(lines, own, values, sizeOf(block));
                        } else {
                            indexLoop(cursor, own, sizeOf(block + 1));
                        }
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
            }
            if (!taking[0]) {
                return false;
            }
            lines.finish();
            cursor.finish();
            return true;
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    private int sizeOf(long block) {
        return Math.clamp(entries - block * BLOCK, 0, BLOCK);
    }

    private static void indexLoop(Cursor cursor, long[] indices, int count) throws IOException {
        for (int i = 0; i < count; i++) {
            indices[i] = cursor.nextIndex();
        }
    }

    private static void valueLoop(Cursor cursor, double[] values, int count) throws IOException {
        for (int i = 0; i < count; i++) {
            values[i] = cursor.nextValue();
        }
    }

    /** Hands it over entry by entry. */
    public void readInto(MatrixSink sink, int threads) throws IOException {
        MatrixSink.Coordinates triplets = sink.triplets(rows, cols, precision);
        Entries batch = new Entries();
        var _ = read(threads, (lines, indices, values, count) -> {
            for (int i = 0; i < count; i++) {
                long line = lines.next();
                batch.add(byRow ? line : indices[i], byRow ? indices[i] : line, values[i]);
                if (batch.size() == Entries.BATCH || i == count - 1) {
                    triplets.add(batch);
                    batch.clear();
                }
            }
            return true;
        });
    }
}
