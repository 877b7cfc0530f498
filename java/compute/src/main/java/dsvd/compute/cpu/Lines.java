package dsvd.compute.cpu;

import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import java.util.ArrayList;
import java.util.List;

/**
 * Some columns of X and Z in a sparse pass, stored row by row, so that an entry finds all that it needs in one place. A line
 * is one such row, padded to a power of two.
 *
 * @param first the first of the pass's columns
 * @param count the lines in each of X and Z
 * @param step the values from one line to the next
 */
record Lines(Precision precision, int first, int cols, long count, long x, long z, int step) {
    static final int MOST_BYTES = 128;
    private static final int LEAST_VECTOR_BYTES = 16;

    /**
     * The lines for all columns of a pass, in {@code 2 · count · rowBytes} at {@code address}.
     *
     * @param paired whether each line of Z follows that of X, so that one thread that uses both fetches them together
     */
    static List<Lines> of(Precision precision, int cols, long count, long address, boolean paired) {
        List<Lines> all = new ArrayList<>();
        int most = MOST_BYTES / precision.bytes();
        for (int first = 0; first < cols; first += most) {
            int some = Math.min(most, cols - first);
            int bytes = bytes(precision, some);
            long x = address + 2 * count * first * precision.bytes();
            int length = bytes / precision.bytes();
            all.add(
                    paired
                            ? new Lines(precision, first, some, count, x, x + bytes, 2 * length)
                            : new Lines(precision, first, some, count, x, x + count * bytes, length));
        }
        return all;
    }

    /** The lines that one row of a pass's X takes. */
    static long rowBytes(Precision precision, int cols) {
        int most = MOST_BYTES / precision.bytes();
        return (long) (cols - 1) / most * MOST_BYTES + bytes(precision, (cols - 1) % most + 1);
    }

    private static int bytes(Precision precision, int cols) {
        return cols == 1
                ? precision.bytes()
                : Math.max(LEAST_VECTOR_BYTES, Integer.highestOneBit(2 * cols * precision.bytes() - 1));
    }

    /** The size of a line. */
    int bytes() {
        return bytes(precision, cols);
    }

    /** The offset of a line from the first. */
    long at(long index) {
        return index * step * precision.bytes();
    }

    /** These columns of one of the pass's panels. */
    Panel in(Panel panel) {
        return panel.columns(first, cols);
    }
}
