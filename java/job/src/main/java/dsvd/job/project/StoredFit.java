package dsvd.job.project;

import dsvd.formats.choice.Covariates;
import dsvd.formats.text.Examples;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.regression.Design;
import dsvd.matrix.result.Summary;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnMap;
import dsvd.matrix.transform.RegressOut;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * What the covariates of a result take from the scores of new rows. Sparse rows stay sparse: a score is that of the row's stored values,
 * plus that of a row of zeros with the same covariates.
 */
final class StoredFit {
    private final Design design;
    private final double[][] coefficients;
    private final int k;
    private final boolean clips;
    /** Without bounds, the scores of each term's coefficients. With them, the weights of each column. */
    private final double[][] table;

    private final ColumnMap[] maps;
    /** For each row of the scores, that of the input. */
    private final int[] rows;

    /** The rows must have had the entry steps. {@code file} is that of {@code --covariates}. */
    StoredFit(
            Path result,
            Summary summary,
            Preprocessing matrix,
            @Nullable String file,
            Loadings loadings,
            SourcePasses.Setting setting) {
        RegressOut step = summary.transform().regression().orElseThrow();
        BitSet kept = matrix.keptSet(Side.ROWS);
        int terms = Covariate.terms(step.covariates());
        int columns = Side.COLUMNS.length(summary);
        this.k = summary.k();
        this.clips = summary.transform().has(Clip.class);
        matrix.cost()
                .hold(Double.BYTES
                        * ((step.covariates().size() + 1L) * matrix.source().rows()
                                + (long) terms * columns
                                + (clips ? (k + 8L) * columns : (long) k * terms)));
        Covariates found =
                new Covariates(matrix.source(), kept, file, summary.transform().rowAttributes(), setting);
        this.design = new Design(
                step.covariates(),
                step.covariates().stream()
                        .map(covariate -> valuesOf(covariate, found, matrix))
                        .toArray(double[][]::new));
        this.coefficients = Npy.readVectors(result.resolve(RegressOut.FILE), terms, columns, false);
        this.rows = kept.stream().toArray();
        this.table = new double[clips ? columns : terms][k];
        this.maps = new ColumnMap[clips ? columns : 0];
        Arrays.setAll(maps, loadings::map);
        double[] weights = new double[k];
        for (int column = 0; column < columns; column++) {
            loadings.weights(column, 0, k, clips ? table[column] : weights, 0);
            for (int term = 0; !clips && term < terms; term++) {
                add(coefficients[term][column], weights, table[term]);
            }
        }
    }

    private static double[] valuesOf(Covariate covariate, Covariates found, Preprocessing matrix) {
        if (covariate.source() == Covariate.Source.TOTAL) {
            return matrix.rowTotals();
        }
        Examples unseen = new Examples();
        double[] values = found.valuesOf(covariate, unseen::add);
        if (unseen.count() > 0) {
            matrix.progress()
                    .warn(
                            covariate.column() + " has levels that the result never saw: " + unseen
                                    + ". Their rows lose the mean effect of the levels that it did see, and keep any of their own.");
        }
        return values;
    }

    /** What a stored value adds to the row of zeros, under bounds. */
    double bounded(double value, int row, int column) {
        ColumnMap map = maps[column];
        double fit = design.fit(row, coefficients, column);
        return ColumnMap.bounded(value - fit, map.low(), map.high()) - ColumnMap.bounded(-fit, map.low(), map.high());
    }

    /** Gives one thread the scores of rows of zeros, in an array that it may not keep. */
    IntFunction<double[]> offsets() {
        double[] sums = new double[k];
        int[] last = {-1};
        return index -> {
            int row = rows[index];
            if (last[0] < 0 || !alike(row, last[0])) {
                Arrays.fill(sums, 0);
                for (int slot = 0; !clips && slot < design.slots(); slot++) {
                    add(-design.weight(row, slot), table[design.term(row, slot)], sums);
                }
                for (int column = 0; column < maps.length; column++) {
                    double zero = -design.fit(row, coefficients, column);
                    add(ColumnMap.bounded(zero, maps[column].low(), maps[column].high()), table[column], sums);
                }
                last[0] = row;
            }
            return sums;
        };
    }

    private boolean alike(int row, int other) {
        for (double[] values : design.values()) {
            if (values[row] != values[other]) {
                return false;
            }
        }
        return true;
    }

    private static void add(double factor, double[] from, double[] to) {
        for (int i = 0; i < to.length; i++) {
            to[i] += factor * from[i];
        }
    }
}
