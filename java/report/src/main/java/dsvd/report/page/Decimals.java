package dsvd.report.page;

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
        // In two factors, as the power of ten itself may be past the range of a double.
        double half = Math.pow(10, -(power / 2));
        double rest = Math.pow(10, power / 2 - power);
        List<@Nullable Long> multiples = new ArrayList<>(values.length);
        for (double value : values) {
            multiples.add(Double.isFinite(value) ? Math.round(value * half * rest) : null);
        }
        return new Decimals(power, multiples);
    }
}
