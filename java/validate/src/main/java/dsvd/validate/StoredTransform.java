package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.matrix.Npy;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.Scale;
import dsvd.matrix.transform.Transform;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns stored values into those of T, with the result's own means and scales.
 *
 * <p>A column with every entry stored is centred entry by entry, which loses nothing when its mean is large. From any other
 * the mean goes implicitly, as part of a term a bᵀ; its zeros keep its mean within √rows of its spread.
 */
final class StoredTransform implements AutoCloseable {
    /** The means and scales of some columns of A. An array is empty where the run did not use it. */
    @SuppressWarnings("ArrayRecordComponent")
    record Columns(double[] means, double[] scales) {
        double mean(int at) {
            return means.length == 0 ? 0 : means[at];
        }

        double scale(int at) {
            return scales.length == 0 ? 1 : scales[at];
        }
    }

    /**
     * The files of the means and of the scales, where there are any.
     *
     * @param unitDeviation whether the scales must be the columns' standard deviations
     */
    record Parameters(@Nullable Path means, @Nullable Path scales, boolean unitDeviation) {
        static Parameters of(StoredResult result) {
            Transform transform = result.summary().transform();
            return new Parameters(
                    transform.centers() ? result.folder().resolve(Center.FILE) : null,
                    transform.scales() ? result.folder().resolve(Scale.FILE) : null,
                    transform.scales());
        }
    }

    private static final double[] UNUSED = {};

    private final StoredResult result;
    private final double unit;
    private final Parameters parameters;
    private final Columns whole;
    private final @Nullable FactorReader means;
    private final @Nullable FactorReader scales;

    /** For the columns of a tall A: what is taken off each entry, and what it is then multiplied by. */
    private final double[] shifts;

    private final double[] gains;

    /** Whether those change any entry. */
    private boolean rewrites;

    StoredTransform(StoredResult result, Parameters parameters, int workers, NativeBuffers memory) {
        this.result = result;
        this.unit = result.unit();
        this.parameters = parameters;
        boolean streamed = result.transposed();
        Path meanFile = parameters.means;
        Path scaleFile = parameters.scales;
        this.whole = new Columns(
                meanFile != null && !streamed ? Npy.readAll(meanFile) : UNUSED,
                scaleFile != null && !streamed ? Npy.readAll(scaleFile) : UNUSED);
        this.means = meanFile != null && streamed ? new FactorReader(meanFile, workers, memory) : null;
        this.scales = scaleFile != null && streamed ? new FactorReader(scaleFile, workers, memory) : null;
        this.shifts = new double[Math.max(whole.means.length, whole.scales.length)];
        this.gains = new double[shifts.length];
        Arrays.setAll(gains, column -> unit / whole.scale(column));
        this.rewrites = scaleFile != null || unit != 1;
    }

    boolean centers() {
        return parameters.means != null;
    }

    Parameters parameters() {
        return parameters;
    }

    /** All the columns of a tall A. */
    Columns whole() {
        return whole;
    }

    /** The columns of a wide A that are the rows of {@code strip}. */
    Columns along(int worker, Strip strip) {
        return new Columns(read(means, worker, strip), read(scales, worker, strip));
    }

    private static double[] read(@Nullable FactorReader reader, int worker, Strip strip) {
        if (reader == null) {
            return UNUSED;
        }
        double[] values = new double[strip.rows];
        for (int top = 0; top < values.length; top += Strip.MAX_ROWS) {
            int count = Math.min(Strip.MAX_ROWS, values.length - top);
            MemorySegment.copy(
                    reader.read(worker, strip.firstRow + top, count).cells(), JAVA_DOUBLE, 0, values, top, count);
        }
        return values;
    }

    /** Notes a column of a tall A that has every entry stored. */
    void markFull(int column) {
        shifts[column] = whole.mean(column);
        rewrites = true;
    }

    /** The weight b of a column of T in the implicit term. */
    double implicit(int column) {
        return result.transposed() ? 1 : (whole.mean(column) - shifts[column]) * gains[column];
    }

    boolean changesNothing() {
        return !result.standardised() && unit == 1;
    }

    void apply(int worker, Strip strip) {
        if (changesNothing()) {
            return;
        }
        if (gains.length == 0) {
            applyByRow(along(worker, strip), strip);
        } else if (strip.dense) {
            for (int r = 0; r < strip.rows; r++) {
                denseLoop(strip.values(r), shifts, gains);
                strip.keep(r);
            }
        } else {
            Arrays.fill(strip.implicit, 1);
            for (int e = 0; rewrites && e < strip.entries(); e++) {
                strip.values[e] = (strip.values[e] - shifts[strip.columns[e]]) * gains[strip.columns[e]];
            }
        }
    }

    private void applyByRow(Columns columns, Strip strip) {
        double[] ofRows = new double[strip.rows];
        for (int r = 0; r < strip.rows; r++) {
            ofRows[r] = strip.end(r) - strip.start(r) == result.summary().rows() ? columns.mean(r) : 0;
            strip.implicit[r] = (columns.mean(r) - ofRows[r]) * (unit / columns.scale(r));
            if (strip.dense) {
                rowLoop(strip.values(r), ofRows[r], unit / columns.scale(r));
                strip.keep(r);
            }
        }
        for (int e = 0; !strip.dense && e < strip.entries(); e++) {
            strip.values[e] = (strip.values[e] - ofRows[strip.rowOf[e]]) * (unit / columns.scale(strip.rowOf[e]));
        }
    }

    private static void rowLoop(double[] values, double shift, double gain) {
        for (int e = 0; e < values.length; e++) {
            values[e] = (values[e] - shift) * gain;
        }
    }

    private static void denseLoop(double[] values, double[] shifts, double[] gains) {
        for (int j = 0; j < values.length; j++) {
            values[j] = (values[j] - shifts[j]) * gains[j];
        }
    }

    @Override
    public void close() {
        Stream.of(means, scales).filter(Objects::nonNull).forEach(FactorReader::close);
    }
}
