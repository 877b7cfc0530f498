package dsvd.matrix.transform;

import dsvd.matrix.MissingRule;
import dsvd.matrix.preprocess.Line;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Figures;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Fills the gaps that reading has left with the mean of their column, or drops the rows or columns that have any.
 *
 * @param empty the lines of the other side that had no value at all, and were dropped first, if there were any
 */
public record Missing(
        MissingRule rule, long affected, @Nullable Long empty) implements EntryStep {
    public Missing(MissingRule rule, long affected) {
        this(rule, affected, null);
    }

    /** Checkpoints from before there were empty lines have this key. */
    @Override
    public String key() {
        return "Missing[rule=" + rule + ", affected=" + affected + (empty == null ? "" : ", empty=" + empty) + "]";
    }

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
                : (empty == null
                                ? ""
                                : "The " + across() + " without any value are dropped: " + Figures.of(empty) + ". ")
                        + "The " + side() + " with a missing value are dropped: " + Figures.of(affected) + ".";
    }

    public Side side() {
        return rule == MissingRule.DROP_ROWS ? Side.ROWS : Side.COLUMNS;
    }

    public Side across() {
        return side() == Side.ROWS ? Side.COLUMNS : Side.ROWS;
    }

    /** The file that marks the lines {@link #across} that are not {@link #empty}. */
    public String nonemptyFile() {
        return "nonempty-" + across() + ".npy";
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        if (rule == MissingRule.MEAN) {
            double[] means = parameters.values(file(), () -> means(matrix));
            matrix.rewrite(line -> fillLoop(line, means));
            return this;
        }
        Long dropped = empty == null ? null : dropEmpty(matrix, parameters);
        BitSet complete = withFewerGaps(1, side(), file(), matrix, parameters);
        BitSet kept = matrix.mask(side());
        // One empty row leaves a gap in every column, so only then is it worth a pass to look for such rows.
        if (parameters.fits() && (kept == null ? complete.isEmpty() : !kept.intersects(complete))) {
            dropped = dropEmpty(matrix, parameters);
            complete = dropped == 0 ? complete : withFewerGaps(1, side(), file(), matrix, parameters);
        }
        long before = matrix.kept(side());
        matrix.keep(side(), complete, "--missing " + rule);
        matrix.requireNoGaps();
        return new Missing(rule, before - matrix.kept(side()), dropped);
    }

    private Long dropEmpty(Preprocessing matrix, StepParameters parameters) {
        long before = matrix.kept(across());
        matrix.keep(
                across(),
                withFewerGaps(matrix.kept(side()), across(), nonemptyFile(), matrix, parameters),
                "--missing " + rule);
        long dropped = before - matrix.kept(across());
        if (dropped > 0 && parameters.fits()) {
            matrix.progress().warn(across() + " without any value are dropped too: " + Figures.of(dropped));
        }
        return dropped;
    }

    private static BitSet withFewerGaps(
            long limit, Side side, String file, Preprocessing matrix, StepParameters parameters) {
        return parameters.mask(file, side, () -> {
            double[] gaps = matrix.totals(side, Missing::gap)[0];
            return Masks.where(gaps.length, index -> gaps[index] < (double) limit);
        });
    }

    private static double gap(double value) {
        return Double.isNaN(value) ? 1 : 0;
    }

    /** A column without any value gets 0. */
    private static double[] means(Preprocessing matrix) {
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
