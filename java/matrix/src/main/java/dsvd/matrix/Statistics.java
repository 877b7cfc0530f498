package dsvd.matrix;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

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

    /** The values in one step. Each has a sum of its own, as the JIT may not reorder a single one into vectors. */
    private static final int LANES = 1024;

    /** The same of the values that are not NaN. */
    static Statistics withGaps(Tile tile) {
        Statistics all = of(tile);
        if (!Double.isNaN(all.maxAbs)) {
            return all;
        }
        TileShape shape = tile.shape();
        try (Arena arena = Arena.ofConfined()) {
            Tile copy = new Tile(shape, arena.allocate(shape.bytes()).copyFrom(tile.body()));
            var _ = copy.replace(Double::isNaN, 0);
            return of(copy);
        }
    }

    public static Statistics of(Tile tile) {
        MemorySegment values = tile.values();
        int count = (int) tile.shape().entries();
        Statistics plain =
                tile.shape().precision() == Precision.FLOAT32 ? ofFloats(values, count) : ofDoubles(values, count);
        double max = plain.maxAbs;
        return max == 0 || (max > 1e-140 && max < 1e140)
                ? plain
                : new Statistics(plain.nnz, max, scaledNorm(values, tile.shape().precision(), count, max));
    }

    private static Statistics ofFloats(MemorySegment values, int count) {
        int[] bits = new int[LANES];
        float[] floats = new float[LANES];
        double[] squares = new double[LANES];
        int[] largest = {0};
        long found = 0;
        for (int first = 0; first < count; first += LANES) {
            int some = Math.min(LANES, count - first);
            MemorySegment.copy(values, JAVA_INT_UNALIGNED, 4L * first, bits, 0, some);
            MemorySegment.copy(values, JAVA_FLOAT_UNALIGNED, 4L * first, floats, 0, some);
            found += countLoop(bits, some, largest);
            squaresLoop(floats, some, squares);
        }
        return new Statistics(found, Float.intBitsToFloat(largest[0]), root(squares));
    }

    /** The bits of magnitudes sort as the magnitudes do, and put NaN last. */
    private static int countLoop(int[] bits, int count, int[] largest) {
        int most = largest[0];
        int found = 0;
        for (int i = 0; i < count; i++) {
            int magnitude = bits[i] & Integer.MAX_VALUE;
            most = Math.max(most, magnitude);
            found += -magnitude >>> 31;
        }
        largest[0] = most;
        return found;
    }

    private static void squaresLoop(float[] values, int count, double[] squares) {
        for (int i = 0; i < count; i++) {
            double value = values[i];
            squares[i] += value * value;
        }
    }

    private static Statistics ofDoubles(MemorySegment values, int count) {
        double[] squares = new double[LANES];
        long largest = 0;
        long found = 0;
        for (int i = 0; i < count; i++) {
            double value = values.getAtIndex(JAVA_DOUBLE_UNALIGNED, i);
            long magnitude = Double.doubleToRawLongBits(value) & Long.MAX_VALUE;
            largest = Math.max(largest, magnitude);
            found += -magnitude >>> 63;
            squares[i % LANES] += value * value;
        }
        return new Statistics(found, Double.longBitsToDouble(largest), root(squares));
    }

    private static double root(double[] squares) {
        double sum = 0;
        for (double square : squares) {
            sum += square;
        }
        return Math.sqrt(sum);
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
}
