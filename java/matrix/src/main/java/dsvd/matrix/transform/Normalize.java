package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Scales each row to one total, as scanpy's {@code normalize_total} does, or to unit length. An empty row stays zero.
 *
 * @param norm {@code total} or {@code l2}
 * @param target 0 until the median has been found
 * @param median whether the target is the median of the totals that are not zero
 */
public record Normalize(String norm, double target, boolean median) implements EntryStep {
    public static final Normalize L2 = new Normalize("l2", 1, false);

    /** Under this a sum of squares has lost digits. */
    private static final double LEAST_SQUARES = 0x1p-960;

    @Override
    public Map<String, Object> flags() {
        return Map.of(
                name(),
                median || equals(L2)
                        ? norm
                        : norm + "="
                                + BigDecimal.valueOf(target)
                                        .stripTrailingZeros()
                                        .toPlainString());
    }

    @Override
    public @Nullable String file() {
        return null;
    }

    /** A median may round otherwise on other ranks. */
    @Override
    public String key() {
        return flags().toString();
    }

    @Override
    public String description() {
        return equals(L2)
                ? "Each row is scaled to unit length."
                : "Each row is scaled to a total of " + Figures.of(target, 10)
                        + (median ? ", the median of the totals." : ".");
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        if (equals(L2)) {
            matrix.scaleRows(
                    value -> value == 0 ? 0 : Math.max(value * value, Double.MIN_VALUE),
                    squares -> squares == 0 ? 0 : 1 / Math.sqrt(inRange(squares, LEAST_SQUARES)));
            return this;
        }
        matrix.require(0, "is negative, and --normalize total is for counts. Is the matrix normalised already?");
        double total = target > 0 ? target : medianOfPositive(matrix.totals(Side.ROWS, value -> value)[0]);
        matrix.scaleRowsTo(total, sum -> sum == 0 ? 0 : total / inRange(sum, Double.MIN_NORMAL));
        return new Normalize(norm, total, median);
    }

    private static double inRange(double sum, double least) {
        if (sum < least || Double.isInfinite(sum)) {
            throw Failure.badInput("A row is too large or too small to be normalised in float64. Scale the values.");
        }
        return sum;
    }

    private static double medianOfPositive(double[] totals) {
        Arrays.sort(totals);
        int count = (int) DoubleStream.of(totals).filter(total -> total > 0).count();
        int first = totals.length - count;
        return count == 0 ? 1 : (totals[first + (count - 1) / 2] + totals[first + count / 2]) / 2;
    }
}
