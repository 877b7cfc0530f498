package dsvd.validate;

import dsvd.matrix.Figures;
import dsvd.matrix.Precision;
import dsvd.matrix.Ranks;
import dsvd.matrix.Summary;
import dsvd.matrix.Validation.Check;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.Scale;
import java.util.Arrays;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Checks the result's means and scales against the matrix. After them a column must have the mean 0 and the standard
 * deviation 1, so it is those that are measured, by sums of the distances from a value near the mean.
 */
final class ColumnCheck {
    /** What a worker holds for each column of a tall matrix: three sums, and what they lost. */
    static final int WORKER_VALUES = 6;

    private static final double ROUNDING = 100 * Precision.FLOAT64.epsilon();

    private final StoredResult result;
    private final Summary summary;
    private final StoredTransform transform;
    private final int workers;
    private final Ranks ranks;
    private final CompensatedSums[] squares;

    /** Scaled columns are near 1 already, whatever the size of σ₁. */
    private final double unit;

    private long firstWrong = Long.MAX_VALUE;

    /** Of that column: 0 for its mean and 1 for its deviation, what was measured, and what is stored. */
    private double[] fault = new double[3];

    ColumnCheck(StoredResult result, StoredTransform transform, int workers, Ranks ranks) {
        this.result = result;
        this.summary = result.summary();
        this.transform = transform;
        this.workers = workers;
        this.ranks = ranks;
        this.squares = CompensatedSums.each(workers, 1);
        this.unit = transform.parameters().unitDeviation() ? 1 : result.unit();
    }

    Check run(StripPasses sweep) {
        if (result.transposed()) {
            sweep.run("means and scales", workers, Strip.MAX_ROWS, false, this::judgeRows);
        } else {
            judgeColumns(sweep);
        }
        long[] wrong = ranks.ofAll(firstWrong).toArray();
        long first = LongStream.of(wrong).min().orElseThrow();
        if (first == Long.MAX_VALUE) {
            return new Check("standardisation", true, true, "The stored means and scales are those of the columns.");
        }
        boolean finder =
                firstWrong == first && LongStream.of(wrong).limit(ranks.rank()).noneMatch(column -> column == first);
        double[] found = ranks.sum().apply(finder ? fault : new double[3]);
        return new Check(
                "standardisation",
                false,
                true,
                "Column " + (first + 1) + " has the " + (found[0] == 0 ? "mean " : "standard deviation ")
                        + Figures.of(found[1], 12) + ", and "
                        + (found[0] != 0 ? Scale.FILE : clipped() ? Clip.FILE + " with " + Center.FILE : Center.FILE)
                        + " holds "
                        + Figures.of(found[2], 12) + ".");
    }

    private boolean clipped() {
        return summary.transform().has(Clip.class) && !transform.parameters().unitDeviation();
    }

    /** The squared Frobenius norm of T. */
    double squaredNorm() {
        return CompensatedSums.total(squares, result.transposed() ? ranks : Ranks.ALONE)[0];
    }

    private void judgeRows(int worker, Strip strip) {
        StoredTransform.Columns columns = transform.along(worker, strip);
        for (int r = 0; r < strip.rows; r++) {
            double[] values = strip.values(r);
            int count = strip.end(r) - strip.start(r);
            double gain = unit / columns.scale(r);
            double origin = count == summary.rows() ? values[strip.start(r)] : 0;
            double sum = 0;
            double squared = 0;
            for (int e = strip.start(r), end = strip.end(r); e < end; e++) {
                double distance = (values[e] - origin) * gain;
                sum += distance;
                squared += distance * distance;
            }
            judge(worker, strip.firstRow + r, new Sums(origin, count, sum, squared), columns, r);
        }
    }

    /** Without stored means, a first pass finds the origins. */
    private void judgeColumns(StripPasses sweep) {
        StoredTransform.Columns columns = transform.whole();
        int width = (int) summary.cols();
        double[] origins = transform.centers() ? columns.means() : new double[width];
        try (NativeBuffers memory = new NativeBuffers()) {
            Multivector[] tables = new Multivector[workers];
            Arrays.setAll(
                    tables, _ -> Multivector.allocate(memory, 3L * width, true).shaped(width, 3));
            double[] gains = new double[width];
            Arrays.setAll(gains, j -> unit / columns.scale(j));
            Multivector sums = tables[0];
            if (!transform.centers()) {
                sum(sweep, tables, origins, gains);
                Arrays.setAll(origins, j -> gains[j] == 0 ? 0 : sums.get(j, 1) / gains[j] / (double) summary.rows());
            }
            sum(sweep, tables, origins, gains);
            for (int j = 0; j < width; j++) {
                if (sums.get(j, 0) == (double) summary.rows()) {
                    transform.markFull(j);
                }
                judge(0, j, new Sums(origins[j], sums.get(j, 0), sums.get(j, 1), sums.get(j, 2)), columns, j);
            }
        }
    }

    /** Leaves the totals in the first table. */
    private void sum(StripPasses sweep, Multivector[] tables, double[] origins, double[] gains) {
        Stream.of(tables).forEach(Multivector::zeroed);
        sweep.run("means and scales", workers, Strip.MAX_ROWS, false, (worker, strip) -> {
            if (strip.dense) {
                addDense(strip, origins, gains, tables[worker]);
            } else {
                sparseLoop(strip, origins, gains, tables[worker]);
            }
        });
        for (int worker = 1; worker < workers; worker++) {
            for (long at = 0; at < tables[0].size(); at++) {
                tables[0].add(at, tables[worker].get(at));
            }
        }
        ranks.sum(tables[0].cells());
    }

    private static void addDense(Strip strip, double[] origins, double[] gains, Multivector table) {
        double[] sums = new double[origins.length];
        double[] squared = new double[origins.length];
        for (int r = 0; r < strip.rows; r++) {
            addLoop(strip.values(r), origins, gains, sums, squared);
        }
        for (int j = 0; j < sums.length; j++) {
            table.add(3L * j, strip.rows);
            table.add(3L * j + 1, sums[j]);
            table.add(3L * j + 2, squared[j]);
        }
    }

    private static void addLoop(double[] values, double[] origins, double[] gains, double[] sums, double[] squared) {
        for (int j = 0; j < values.length; j++) {
            double distance = (values[j] - origins[j]) * gains[j];
            sums[j] += distance;
            squared[j] += distance * distance;
        }
    }

    private static void sparseLoop(Strip strip, double[] origins, double[] gains, Multivector table) {
        for (int e = 0, end = strip.starts[strip.rows]; e < end; e++) {
            int j = strip.columns[e];
            double distance = (strip.values[e] - origins[j]) * gains[j];
            table.set(3L * j, table.get(3L * j) + 1);
            table.add(3L * j + 1, distance);
            table.add(3L * j + 2, distance * distance);
        }
    }

    /** Of the {@code count} stored values of a column: their distances from {@code origin} in units of T, and the squares. */
    private record Sums(double origin, double count, double sum, double squares) {}

    private void judge(int worker, long column, Sums stored, StoredTransform.Columns columns, int at) {
        double rows = (double) summary.rows();
        double scale = columns.scale(at);
        double gain = unit / scale;
        double zeros = rows - stored.count;
        double zero = -stored.origin * gain;
        double offset = (stored.sum + zeros * zero) / rows;
        double scatter = Math.max(0, stored.squares + (zeros == 0 ? 0 : zeros * zero * zero) - rows * offset * offset);
        double spread = Math.sqrt(scatter / Math.max(1, rows - 1));
        double mean = offset + (stored.origin - columns.mean(at)) * gain;
        double toUnit = result.unit() / unit;
        squares[worker].add(0, scatter * toUnit * toUnit + rows * (mean * toUnit) * (mean * toUnit));

        double tolerance = summary.precision().defaultTolerance();
        double size = Math.abs(offset - zero);
        double negligible = transform.parameters().unitDeviation()
                ? 0
                : (clipped() ? tolerance / 100 : Precision.FLOAT64.epsilon()) * result.sigma(0) / Math.sqrt(rows);
        if (transform.centers() && !(Math.abs(mean) <= tolerance * spread + ROUNDING * size + negligible)) {
            wrong(column, 0, columns.mean(at) + mean / gain, columns.mean(at));
        }
        // A column may stay unscaled if it is constant but for the rounding of its values or of their sum.
        double blur = Math.max(
                ROUNDING,
                2
                        * Math.max(
                                rows * Precision.FLOAT64.epsilon(),
                                2 * summary.precision().epsilon()));
        boolean constant = spread <= blur * size && scale == 1;
        if (transform.parameters().unitDeviation()
                && !constant
                && !(scale > 0 && spread > 0 && Math.abs(spread - 1) <= tolerance + ROUNDING * size)) {
            wrong(column, 1, Math.abs(spread * scale), scale);
        }
    }

    private synchronized void wrong(long column, int figure, double measured, double stored) {
        if (column < firstWrong) {
            firstWrong = column;
            fault = new double[] {figure, measured, stored};
        }
    }
}
