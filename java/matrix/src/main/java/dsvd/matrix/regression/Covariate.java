package dsvd.matrix.regression;

import com.google.gson.annotations.SerializedName;
import dsvd.matrix.runtime.Figures;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * One covariate. A factor has a term for each of its levels, and one more for any that the fit has not seen. A number x has the one term
 * (x − centre) / unit.
 *
 * @param name as the user gave it
 * @param levels null for a number, and until it is fitted
 */
public record Covariate(
        String name, Source source, @Nullable List<String> levels, double centre, double unit) {
    /** The name that stands for the total of a row, unless something else has it. */
    public static final String TOTAL_COUNTS = "total_counts";

    private static final String FACTOR = "factor(";

    /** Where its values come from. */
    public enum Source {
        /** The labels of the rows, or AnnData's obs. */
        @SerializedName("label")
        LABEL,
        @SerializedName("table")
        TABLE,
        @SerializedName("total")
        TOTAL,
        @SerializedName("month")
        MONTH,
        @SerializedName("day")
        DAY,
        /** Days in the calendar of the rows' dates. */
        @SerializedName("time")
        TIME
    }

    public Covariate(String name, Source source) {
        this(name, source, null, 0, 1);
    }

    /** The name that makes a factor of a column, even if it holds numbers. */
    public static String factorOf(String column) {
        return FACTOR + column + ")";
    }

    /** The column that it names. */
    public String column() {
        return name.startsWith(FACTOR) && name.endsWith(")")
                ? name.substring(FACTOR.length(), name.length() - 1)
                : name;
    }

    public int terms() {
        return levels == null ? 1 : levels.size() + 1;
    }

    /** With the intercept. */
    public static int terms(List<Covariate> covariates) {
        return 1 + covariates.stream().mapToInt(Covariate::terms).sum();
    }

    public String title() {
        return column()
                + (levels == null
                        ? " (a number)"
                        : " (" + Figures.of(levels.size()) + (levels.size() == 1 ? " level)" : " levels)"));
    }

    /** The same, as a number whose term has the mean 0 and at most the size 1 over these values. */
    public Covariate over(double[] values) {
        DoubleSummaryStatistics all = DoubleStream.of(values).summaryStatistics();
        double reach = all.getMax() - all.getMin();
        return new Covariate(name, source, null, reach == 0 ? all.getMin() : all.getAverage(), reach == 0 ? 1 : reach);
    }
}
