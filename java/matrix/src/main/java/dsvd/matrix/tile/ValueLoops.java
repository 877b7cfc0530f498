package dsvd.matrix.tile;

import static java.lang.foreign.MemorySegment.ofArray;
import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.Tier;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;

/** Loops over every value of a tile: those of {@code values.c}, or their plain twins. Arrays may be on the heap. */
public record ValueLoops(Tier tier, Precision precision) {
    private static final int SUMS = 16;

    public static ValueLoops of(Precision precision) {
        return new ValueLoops(Tier.chosen(), precision);
    }

    /** The count of values that are not zero, the largest magnitude (NaN if there is one), and the sum of squares. */
    double[] statistics(MemorySegment values) {
        long count = count(values);
        if (tier.isNative()) {
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment found = arena.allocate(JAVA_DOUBLE, 3);
                function("statistics").call(List.of(found, values), count);
                return found.toArray(JAVA_DOUBLE);
            }
        }
        double[] found = new double[3];
        double[] squares = new double[SUMS];
        for (long i = 0; i < count; i++) {
            double value = precision.get(values, i);
            found[0] += value != 0 ? 1 : 0;
            found[1] = Math.max(found[1], Math.abs(value));
            squares[(int) (i % SUMS)] += value * value;
        }
        for (double square : squares) {
            found[2] += square;
        }
        return found;
    }

    /** Overwrites each NaN, and with {@code all} each infinity too, and returns their number. */
    public long fillGaps(MemorySegment values, double with, boolean all) {
        if (tier.isNative()) {
            return function("fill_gaps")
                    .call(List.of(values), count(values), Double.doubleToRawLongBits(with), all ? 1 : 0);
        }
        long found = 0;
        for (long i = 0, end = count(values); i < end; i++) {
            if (Double.isNaN(precision.get(values, i)) || (all && Double.isInfinite(precision.get(values, i)))) {
                precision.set(values, i, with);
                found++;
            }
        }
        return found;
    }

    /** Whether a sparse tile's columns are in range and rise within each row. Its offsets are known to be in order. */
    public boolean rising(Tile tile) {
        TileShape shape = tile.shape();
        MemorySegment indices = tile.indices();
        Objects.checkIndex(tile.rowStart(shape.rows()), shape.entries() + 1);
        if (tier.isNative()) {
            return function("rising").call(List.of(tile.offsets(), indices), shape.rows(), shape.cols()) != 0;
        }
        for (int row = 0; row < shape.rows(); row++) {
            int last = -1;
            for (long entry = tile.rowStart(row), end = tile.rowStart(row + 1); entry < end; entry++) {
                int column = indices.getAtIndex(JAVA_INT_UNALIGNED, entry);
                if (column <= last || column >= shape.cols()) {
                    return false;
                }
                last = column;
            }
        }
        return true;
    }

    /** Fills a dense tile from its columns, which are {@code stride} values apart. */
    public void transpose(MemorySegment columns, long stride, Tile to) {
        long rows = to.shape().rows();
        long cols = to.shape().cols();
        MemorySegment values = to.values();
        Objects.checkFromIndexSize((cols - 1) * stride, rows, count(columns));
        if (tier.isNative()) {
            function("transpose").call(List.of(columns, values), rows, cols, stride);
            return;
        }
        for (long left = 0; left < cols; left += SUMS) {
            for (long row = 0; row < rows; row++) {
                for (long col = left; col < Math.min(cols, left + SUMS); col++) {
                    precision.copy(columns, col * stride + row, values, row * cols + col);
                }
            }
        }
    }

    /** For each column of a dense tile, adds the sums of d and of d², where {@code d = value · unit − origin}. */
    public void addMoments(Tile tile, double unit, double[] origins, double[] sums, double[] squares) {
        long rows = tile.shape().rows();
        int cols = tile.shape().cols();
        MemorySegment values = tile.values();
        Objects.checkFromIndexSize(0, cols, Math.min(origins.length, Math.min(sums.length, squares.length)));
        if (tier.isNative()) {
            function("moments")
                    .call(
                            List.of(values, ofArray(origins), ofArray(sums), ofArray(squares)),
                            rows,
                            cols,
                            Double.doubleToRawLongBits(unit));
            return;
        }
        for (int col = 0; col < cols; col++) {
            double sum = 0;
            double square = 0;
            for (long row = 0; row < rows; row++) {
                double distance = precision.get(values, row * cols + col) * unit - origins[col];
                sum += distance;
                square += distance * distance;
            }
            sums[col] += sum;
            squares[col] += square;
        }
    }

    /** The same for the entries of a sparse tile, which it counts too. A column's first value becomes its origin. */
    public void addSparseMoments(
            Tile tile, double unit, double[] counts, double[] origins, double[] sums, double[] squares) {
        long entries = tile.shape().entries();
        MemorySegment indices = tile.indices();
        MemorySegment values = tile.values();
        for (double[] each : List.of(counts, origins, sums, squares)) {
            Objects.checkFromIndexSize(0, tile.shape().cols(), each.length);
        }
        if (tier.isNative()) {
            function("sparse_moments")
                    .call(
                            List.of(
                                    indices,
                                    values,
                                    ofArray(counts),
                                    ofArray(origins),
                                    ofArray(sums),
                                    ofArray(squares)),
                            entries,
                            Double.doubleToRawLongBits(unit));
            return;
        }
        for (long entry = 0; entry < entries; entry++) {
            int column = indices.getAtIndex(JAVA_INT_UNALIGNED, entry);
            double value = precision.get(values, entry) * unit;
            origins[column] = counts[column]++ == 0 ? value : origins[column];
            sums[column] += value - origins[column];
            squares[column] += (value - origins[column]) * (value - origins[column]);
        }
    }

    /**
     * {@code value = (value · unit − mean) · gain}. A sparse tile keeps its means.
     *
     * @param firstRow where the means and gains of the tile's rows start; negative if they are those of its columns
     */
    public void standardise(Tile tile, double unit, double[] means, double[] gains, int firstRow) {
        boolean dense = tile.shape().storage() == Storage.DENSE;
        change(
                "standardise",
                tile,
                unit,
                means,
                gains,
                firstRow,
                (value, at) -> (value * unit - (dense ? means[at] : 0)) * gains[at]);
    }

    /** Clamps each value, and takes off what that makes of a zero. The bounds go as the means of {@link #standardise} do. */
    public void bound(Tile tile, double[] lows, double[] highs, int firstRow) {
        change(
                "bound",
                tile,
                1,
                lows,
                highs,
                firstRow,
                (value, at) ->
                        Math.min(highs[at], Math.max(lows[at], value)) - Math.min(highs[at], Math.max(lows[at], 0)));
    }

    @FunctionalInterface
    private interface Change {
        double of(double value, int parameter);
    }

    private void change(
            String name, Tile tile, double unit, double[] first, double[] second, int firstRow, Change twin) {
        TileShape shape = tile.shape();
        boolean byRow = firstRow >= 0;
        boolean dense = shape.storage() == Storage.DENSE;
        MemorySegment values = tile.values();
        MemorySegment indices = dense ? MemorySegment.NULL : tile.indices();
        long skipped = (long) Double.BYTES * Math.max(0, firstRow);
        long bytes = (long) Double.BYTES * (byRow ? shape.rows() : shape.cols());
        if (tier.isNative()) {
            List<MemorySegment> arrays = List.of(
                    values,
                    dense ? MemorySegment.NULL : tile.offsets(),
                    indices,
                    ofArray(first).asSlice(skipped, bytes),
                    ofArray(second).asSlice(skipped, bytes));
            function(name).call(arrays, shape.rows(), shape.cols(), byRow ? 1 : 0, Double.doubleToRawLongBits(unit));
            return;
        }
        for (int row = 0; row < shape.rows(); row++) {
            for (long start = tile.rowStart(row), entry = start, end = tile.rowStart(row + 1); entry < end; entry++) {
                int at = byRow
                        ? firstRow + row
                        : dense ? (int) (entry - start) : indices.getAtIndex(JAVA_INT_UNALIGNED, entry);
                precision.set(values, entry, twin.of(precision.get(values, entry), at));
            }
        }
    }

    private long count(MemorySegment values) {
        return values.byteSize() / precision.bytes();
    }

    private NativeFunction function(String name) {
        return tier.function(name, precision.bytes());
    }
}
