package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.Scale;
import dsvd.matrix.transform.Transform;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a result says of the columns of A. Those of a tall A are held whole. Those of a wide one are the rows of the tall form, and
 * are read along with its strips.
 */
final class StoredColumns implements AutoCloseable {
    /** A mean and a scale for each of some columns. An array is empty where the run did not use it. */
    @SuppressWarnings("ArrayRecordComponent")
    record Moments(double[] means, double[] scales) {
        double mean(int at) {
            return means.length == 0 ? 0 : means[at];
        }

        double scale(int at) {
            return scales.length == 0 ? 1 : scales[at];
        }
    }

    /** The range of each column under {@code --clip}. What becomes of a zero is taken off again, so that zeros stay. */
    @SuppressWarnings("ArrayRecordComponent")
    record Range(double[] lows, double[] highs) {
        double zero(int at) {
            return lows[at] > 0 ? lows[at] : highs[at] < 0 ? highs[at] : 0;
        }

        double clip(int at, double x) {
            return (x < lows[at] ? lows[at] : x > highs[at] ? highs[at] : x) - zero(at);
        }
    }

    /**
     * All about some columns.
     *
     * @param stored of the values as they are stored
     * @param applied what takes the values to those of T, after any clipping and with any weights
     */
    record Some(Moments stored, @Nullable Range range, Moments applied) {}

    private static final double[] UNUSED = {};

    private final Transform transform;
    private final Map<String, FactorReader> files = new HashMap<>();
    private final @Nullable Some whole;

    StoredColumns(StoredResult result, int workers, NativeBuffers memory) {
        this.transform = result.summary().transform();
        for (ColumnStep step : transform.only(ColumnStep.class)) {
            files.put(step.file(), new FactorReader(result.folder().resolve(step.file()), workers, memory));
        }
        this.whole =
                result.transposed() ? null : read(0, 0, (int) result.summary().cols());
    }

    /** Those that a strip meets. */
    Some of(int worker, Strip strip) {
        return whole != null ? whole : read(worker, strip.firstRow, strip.rows);
    }

    /** Those of a tall A. */
    Some whole() {
        return Objects.requireNonNull(whole);
    }

    private Some read(int worker, long first, int count) {
        Moments stored = new Moments(read(Center.FILE, worker, first, count), read(Scale.FILE, worker, first, count));
        double[] means = stored.means;
        Range range = null;
        for (Clip clip : transform.only(Clip.class)) {
            range = new Range(new double[count], new double[count]);
            means = read(Clip.FILE, worker, first, count);
            for (int j = 0; j < count; j++) {
                range.lows[j] = stored.mean(j) - clip.limit() * stored.scale(j);
                range.highs[j] = stored.mean(j) + clip.limit() * stored.scale(j);
                means[j] = stored.mean(j) + means[j] * stored.scale(j) - range.zero(j);
            }
        }
        double[] weights = read(ColumnWeights.FILE, worker, first, count);
        Arrays.setAll(weights, j -> stored.scale(j) / weights[j]);
        return new Some(stored, range, new Moments(means, weights.length == 0 ? stored.scales : weights));
    }

    private double[] read(String name, int worker, long first, int count) {
        FactorReader reader = files.get(name);
        if (reader == null) {
            return UNUSED;
        }
        double[] values = new double[count];
        for (int top = 0; top < count; top += Strip.MAX_ROWS) {
            int some = Math.min(Strip.MAX_ROWS, count - top);
            MemorySegment.copy(reader.read(worker, first + top, some).cells(), JAVA_DOUBLE, 0, values, top, some);
        }
        return values;
    }

    @Override
    public void close() {
        files.values().forEach(FactorReader::close);
    }
}
