package dsvd.validate;

import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.transform.ColumnStep;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns stored values into those of T, with the result's own bounds, means and scales.
 *
 * <p>A column with every entry stored is centred entry by entry, which loses nothing when its mean is large. From any other
 * the mean goes implicitly, as part of a term a bᵀ; its zeros keep its mean within √rows of its spread.
 */
final class StoredTransform {
    /** The checks that see each row: of the values as they are stored, and of those that the means and scales are applied to. */
    record Checks(@Nullable ColumnCheck stored, @Nullable ColumnCheck applied) {
        static final Checks NONE = new Checks(null, null);

        List<ColumnCheck> all() {
            return Stream.of(stored, applied).filter(Objects::nonNull).toList();
        }
    }

    private final StoredResult result;
    private final StoredColumns columns;
    private final double unit;
    private final boolean centers;
    private final boolean standardised;

    /** For the columns of a tall A: what is taken off each entry, and what it is then multiplied by. */
    private final double[] shifts;

    private final double[] gains;

    /** Whether those change any sparse entry. */
    private boolean rewrites;

    /** What the tiles hold in place of means, if covariates were fitted. */
    final @Nullable ImplicitFit fit;

    StoredTransform(StoredResult result, StoredColumns columns, Storage storage, @Nullable ImplicitFit fit) {
        this.fit = fit;
        this.result = result;
        this.columns = columns;
        this.unit = result.unit();
        this.centers = result.summary().transform().centers();
        this.standardised = result.summary().transform().has(ColumnStep.class);
        this.shifts = new double
                [standardised && !result.transposed() ? (int) result.summary().cols() : 0];
        this.gains = new double[shifts.length];
        Arrays.setAll(
                shifts,
                j -> storage == Storage.DENSE ? columns.whole().applied().mean(j) : 0);
        Arrays.setAll(gains, j -> unit / columns.whole().applied().scale(j));
        this.rewrites = Arrays.stream(gains).anyMatch(gain -> gain != 1);
    }

    boolean centers() {
        return centers;
    }

    /**
     * Centres these columns of a tall A in place from now on. Returns whether their means are so large that the products so far, which
     * took them off implicitly, may have lost digits that count.
     */
    boolean markFull(BitSet full) {
        double norm = 0;
        for (int j = full.nextSetBit(0); j >= 0; j = full.nextSetBit(j + 1)) {
            norm = Math.hypot(norm, implicit(j));
            rewrites |= implicit(j) != 0;
            shifts[j] = columns.whole().applied().mean(j);
        }
        return norm * Math.sqrt((double) result.summary().rows()) * Precision.FLOAT64.epsilon()
                > result.summary().precision().epsilon() * result.sigma(0);
    }

    /** The weight b of a column of T in the implicit term. */
    double implicit(int column) {
        return result.transposed() ? 1 : (columns.whole().applied().mean(column) - shifts[column]) * gains[column];
    }

    /** A row at a time, so that a dense one stays in the cache from step to step. */
    void apply(int worker, Strip strip, Checks checks) {
        if (!standardised && unit == 1) {
            return;
        }
        StoredColumns.Some some = columns.of(worker, strip);
        StoredColumns.Range range = some.range();
        ColumnCheck.Rows stored =
                checks.stored == null ? ColumnCheck.Rows.IGNORED : checks.stored.open(worker, strip, some);
        ColumnCheck.Rows applied =
                checks.applied == null ? ColumnCheck.Rows.IGNORED : checks.applied.open(worker, strip, some);
        for (int r = 0; r < strip.rows; r++) {
            double[] values = strip.values(r);
            stored.take(r, values);
            if (range != null) {
                clipLoop(range, strip, r, values, result.transposed());
            }
            applied.take(r, values);
            if (gains.length == 0) {
                applyToRow(some.applied(), strip, r, values);
            } else if (strip.dense) {
                denseLoop(values, shifts, gains);
            } else {
                strip.implicit[r] = 1;
                sparseLoop(values, strip.columns, strip.start(r), rewrites ? strip.end(r) : 0);
            }
            strip.keep(r);
        }
        stored.end();
        applied.end();
    }

    private static void clipLoop(StoredColumns.Range range, Strip strip, int row, double[] values, boolean byRow) {
        for (int e = strip.start(row), end = strip.end(row); e < end; e++) {
            values[e] = range.clip(byRow ? row : strip.dense ? e : strip.columns[e], values[e]);
        }
    }

    private void applyToRow(StoredColumns.Moments moments, Strip strip, int row, double[] values) {
        double shift = strip.end(row) - strip.start(row) == result.summary().rows() ? moments.mean(row) : 0;
        double gain = unit / moments.scale(row);
        strip.implicit[row] = (moments.mean(row) - shift) * gain;
        rowLoop(values, strip.start(row), strip.end(row), shift, gain);
    }

    private static void rowLoop(double[] values, int from, int to, double shift, double gain) {
        for (int e = from; e < to; e++) {
            values[e] = (values[e] - shift) * gain;
        }
    }

    private void sparseLoop(double[] values, int[] places, int from, int to) {
        for (int e = from; e < to; e++) {
            values[e] = (values[e] - shifts[places[e]]) * gains[places[e]];
        }
    }

    private static void denseLoop(double[] values, double[] shifts, double[] gains) {
        for (int j = 0; j < values.length; j++) {
            values[j] = (values[j] - shifts[j]) * gains[j];
        }
    }
}
