package dsvd.steps.report.page;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Many numbers in little text: whole multiples of 10 to the {@code power}, which resolve a thousandth of their range.
 *
 * @param multiples null where a number is not finite
 */
public record Decimals(int power, List<@Nullable Long> multiples) {
    public static Decimals of(double[] values) {
        DoubleSummaryStatistics finite =
                DoubleStream.of(values).filter(Double::isFinite).summaryStatistics();
        double largest = Math.max(Math.abs(finite.getMin()), Math.abs(finite.getMax()));
        double range = Math.max(Math.min(finite.getMax() - finite.getMin(), largest), largest * 1e-6);
        int power = finite.getCount() == 0 || range == 0 ? 0 : (int) Math.floor(Math.log10(range)) - 3;
        List<@Nullable Long> multiples = new ArrayList<>(values.length);
        for (double value : values) {
            multiples.add(Double.isFinite(value) ? multiple(value, power) : null);
        }
        return new Decimals(power, multiples);
    }

    /** Through BigDecimal, as the power of ten itself may be past the range of a double. */
    private static long multiple(double value, int power) {
        return Math.round(BigDecimal.valueOf(value).scaleByPowerOfTen(-power).doubleValue());
    }
}
