package dsvd.matrix.tile;

import dsvd.matrix.file.Json;
import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * The size of the values of some tiles.
 *
 * @param nnz the values that are not zero
 * @param maxAbs the largest magnitude, which is not finite if some value is not
 * @param norm the Frobenius norm, with no overflow or underflow in the squares
 */
public record Statistics(long nnz, double maxAbs, double norm) implements Json.Inline {
    public static final Statistics NONE = new Statistics(0, 0, 0);

    /** The same of the values that are not NaN. */
    public static Statistics withGaps(Tile tile) {
        Statistics all = of(tile);
        if (!Double.isNaN(all.maxAbs)) {
            return all;
        }
        TileShape shape = tile.shape();
        try (Arena arena = Arena.ofConfined()) {
            Tile copy = new Tile(shape, arena.allocate(shape.bytes()).copyFrom(tile.body()));
            var _ = ValueLoops.of(shape.precision()).fillGaps(copy.values(), 0, false);
            return of(copy);
        }
    }

    public static Statistics of(Tile tile) {
        Precision precision = tile.shape().precision();
        double[] found = ValueLoops.of(precision).statistics(tile.values());
        double max = found[1];
        boolean ordinary = max == 0 || !Double.isFinite(max) || (max > 1e-140 && max < 1e140);
        return new Statistics(
                (long) found[0],
                max,
                ordinary
                        ? Math.sqrt(found[2])
                        : scaledNorm(
                                tile.values(), precision, (int) tile.shape().entries(), max));
    }

    private static double scaledNorm(MemorySegment values, Precision precision, int count, double scale) {
        double squares = 0;
        for (int i = 0; i < count; i++) {
            double value = precision.get(values, i) / scale;
            squares += value * value;
        }
        return scale * Math.sqrt(squares);
    }

    public Statistics plus(Statistics other) {
        return new Statistics(nnz + other.nnz, Math.max(maxAbs, other.maxAbs), Math.hypot(norm, other.norm));
    }

    /** Refuses a matrix whose largest singular value might not fit its precision. */
    public Statistics requireNormWithin(Precision precision) {
        if (!Double.isFinite(precision.round(norm))) {
            throw Failure.badInput("The norm of the matrix overflows " + precision + ". Scale its values down"
                    + (precision == Precision.FLOAT32 ? ", or use --precision float64." : "."));
        }
        return this;
    }

    /** Those of values that each occur so many times. */
    public static Statistics ofRepeats(double[] values, int[] counts) {
        long nnz = 0;
        double largest = 0;
        double squares = 0;
        for (int at = 0; at < counts.length; at++) {
            double size = counts[at] == 0 ? 0 : Math.abs(values[at]);
            nnz += size == 0 ? 0 : counts[at];
            largest = Math.max(largest, size);
            squares += size * size * counts[at];
        }
        return new Statistics(nnz, largest, Math.sqrt(squares));
    }
}
