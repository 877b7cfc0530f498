package dsvd.matrix.transform;

import dsvd.matrix.Figures;
import dsvd.matrix.MissingRule;
import dsvd.matrix.prepare.Line;
import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.Side;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;

/** Fills the gaps that reading has left with the mean of their column, or drops the rows or columns that have any. */
public record Missing(MissingRule rule, long affected) implements EntryStep {
    /** It is asked for by an option for reading. */
    @Override
    public Map<String, Object> flags() {
        return Map.of();
    }

    @Override
    public String file() {
        return rule == MissingRule.MEAN ? "imputed-mean.npy" : "complete-" + side() + ".npy";
    }

    @Override
    public String description() {
        return rule == MissingRule.MEAN
                ? "Missing values are replaced by the mean of their column."
                : "The " + side() + " with a missing value are dropped: " + Figures.of(affected) + ".";
    }

    public Side side() {
        return rule == MissingRule.DROP_ROWS ? Side.ROWS : Side.COLUMNS;
    }

    @Override
    public EntryStep prepare(Preparation matrix, StepParameters parameters) {
        if (rule == MissingRule.MEAN) {
            double[] means = parameters.values(file(), () -> means(matrix));
            matrix.rewrite(line -> fillLoop(line, means));
            return this;
        }
        BitSet complete = parameters.mask(file(), side(), () -> {
            double[] gaps = matrix.totals(side(), Missing::gap)[0];
            return Masks.where(gaps.length, index -> gaps[index] == 0);
        });
        long before = matrix.kept(side());
        matrix.keep(side(), complete, "--missing " + rule);
        matrix.requireNoGaps();
        return new Missing(rule, before - matrix.kept(side()));
    }

    private static double gap(double value) {
        return Double.isNaN(value) ? 1 : 0;
    }

    /** A column without any value gets 0. */
    private static double[] means(Preparation matrix) {
        double rows = (double) matrix.kept(Side.ROWS);
        double[][] totals = matrix.totals(Side.COLUMNS, value -> Double.isNaN(value) ? 0 : value, Missing::gap);
        Arrays.setAll(totals[0], column -> totals[0][column] / Math.max(1, rows - totals[1][column]));
        return totals[0];
    }

    private static void fillLoop(Line line, double[] means) {
        for (int i = 0; i < line.count; i++) {
            if (Double.isNaN(line.values[i])) {
                line.values[i] = means[(int) line.column(i)];
            }
        }
    }
}
