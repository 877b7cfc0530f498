package dsvd.formats.source;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** Gives the rows of a sparse tile the rising columns that kernels rely on. The tile keeps its size. */
final class RowOrder {

    /** Makes the refusal of an entry, by its row in the tile and its column. */
    @FunctionalInterface
    interface Refusal {
        Failure of(int row, int column, double value);
    }

    private RowOrder() {}

    /**
     * Sorts each row, and sums repeats in the order of the file. Their places go to zeros in columns that the row lacks.
     *
     * @return the entries that were summed into another
     */
    static long restore(Tile tile, Refusal outside, Refusal overflow) {
        Precision precision = tile.shape().precision();
        MemorySegment indices = tile.indices();
        MemorySegment stored = tile.values();
        long[] keys = {};
        double[] values = {};
        long merged = 0;
        for (int row = 0; row < tile.shape().rows(); row++) {
            long start = tile.rowStart(row);
            int count = (int) (tile.rowStart(row + 1) - start);
            if (count > keys.length) {
                keys = new long[count];
                values = new double[count];
            }
            for (int i = 0; i < count; i++) {
                int column = indices.getAtIndex(JAVA_INT_UNALIGNED, start + i);
                values[i] = precision.get(stored, start + i);
                if (column < 0 || column >= tile.shape().cols()) {
                    throw outside.of(row, column, values[i]);
                }
                keys[i] = (long) column << Integer.SIZE | i;
            }
            Arrays.sort(keys, 0, count);
            int spare = 0;
            for (int i = 1; i < count; i++) {
                spare += keys[i] >>> Integer.SIZE == keys[i - 1] >>> Integer.SIZE ? 1 : 0;
            }
            merged += spare;
            for (int written = 0, next = 0, column = -1; written < count; written++) {
                column = spare > 0 ? column + 1 : (int) (keys[next] >>> Integer.SIZE);
                int first = next;
                double sum = 0;
                boolean finite = true;
                for (; next < count && keys[next] >>> Integer.SIZE == column; next++) {
                    sum += values[(int) keys[next]];
                    finite &= Double.isFinite(values[(int) keys[next]]);
                }
                if (finite && !Double.isFinite(precision.round(sum))) {
                    throw overflow.of(row, column, sum);
                }
                spare -= next == first ? 1 : 0;
                indices.setAtIndex(JAVA_INT_UNALIGNED, start + written, column);
                precision.set(stored, start + written, sum);
            }
        }
        return merged;
    }
}
