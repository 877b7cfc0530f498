package dsvd.validate;

import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.Scale;
import dsvd.matrix.transform.Transform;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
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

    /** Sums about 0 lose too many digits of a scatter that is under this share of the squares. */
    private static final double LEAST_SCATTER = 1e-4;

    /** Sees the rows of one strip. */
    interface Rows {
        Rows IGNORED = (_, _) -> {};

        void take(int row, double[] values);

        default void end() {}
    }

    private final StoredResult result;
    private final Summary summary;
    private final StoredColumns columns;
    private final boolean ofStored;
    private final boolean centers;
    /** Whether the scales must be the columns' standard deviations. */
    private final boolean unitDeviation;

    private final Ranks ranks;
    private final CompensatedSums[] squares;

    /** Scaled columns are near 1 already, whatever the size of σ₁. */
    private final double unit;

    /** These are for a tall A. Each worker has a table with a column's count, its sum and its squares side by side. */
    private final Multivector[] tables;

    /** Where nothing lost is kept, its room serves the sums of sparse rows until the pass ends: arrays are far quicker. */
    private final double[][] plainTables;

    private final double[] gains;
    private final double[] origins;
    private boolean originsAreNear;
    private final BitSet full = new BitSet();

    private long firstWrong = Long.MAX_VALUE;

    /** Of that column: 0 for its mean and 1 for its deviation, what was measured, and what is stored. */
    private double[] fault = new double[3];

    private ColumnCheck(
            StoredResult result,
            StoredColumns columns,
            boolean ofStored,
            int workers,
            NativeBuffers memory,
            Ranks ranks) {
        this.result = result;
        this.summary = result.summary();
        this.columns = columns;
        this.ofStored = ofStored;
        this.centers = summary.transform().centers();
        this.unitDeviation = summary.transform().scales() && (ofStored || count(summary.transform()) == 1);
        this.ranks = ranks;
        this.squares = CompensatedSums.each(workers, 1);
        this.unit = unitDeviation ? 1 : result.unit();
        int width = result.transposed() ? 0 : (int) summary.cols();
        this.tables = new Multivector[workers];
        Arrays.setAll(
                tables,
                _ -> Multivector.allocate(memory, 3L * width, summary.precision() == Precision.FLOAT64)
                        .shaped(width, 3));
        this.plainTables = new double[workers][0];
        this.gains = new double[width];
        Arrays.setAll(gains, j -> unit / moments(columns.whole()).scale(j));
        this.origins = centers && width > 0 ? moments(columns.whole()).means() : new double[width];
        this.originsAreNear = centers || !unitDeviation;
    }

    /** Clipping and weights change the deviations, so with either of them the scales are checked apart, on the stored values. */
    static int count(Transform transform) {
        boolean apart = transform.scales() && (transform.has(Clip.class) || transform.has(ColumnWeights.class));
        return apart ? 2 : transform.has(ColumnStep.class) ? 1 : 0;
    }

    static StoredTransform.Checks of(
            StoredResult result, StoredColumns columns, int workers, NativeBuffers memory, Ranks ranks) {
        int count = count(result.summary().transform());
        return new StoredTransform.Checks(
                count == 2 ? new ColumnCheck(result, columns, true, workers, memory, ranks) : null,
                count >= 1 ? new ColumnCheck(result, columns, false, workers, memory, ranks) : null);
    }

    private StoredColumns.Moments moments(StoredColumns.Some some) {
        return ofStored ? some.stored() : some.applied();
    }

    Rows open(int worker, Strip strip, StoredColumns.Some some) {
        if (result.transposed()) {
            return (row, values) -> judgeRow(worker, strip, row, values, moments(some));
        }
        if (strip.dense) {
            return new DenseRows(tables[worker], strip.rows);
        }
        if (tables[worker].compensated()) {
            return (row, _) -> sparseLoop(strip, row, origins, gains, tables[worker]);
        }
        if (plainTables[worker].length == 0) {
            plainTables[worker] = new double[3 * gains.length];
        }
        return (row, _) -> sparseLoop(strip, row, origins, gains, plainTables[worker]);
    }

    /** All ranks call this after a pass. Returns false if it needs another, from origins nearer to the means. */
    boolean endPass() {
        Multivector sums = tables[0];
        for (int worker = 1; worker < tables.length; worker++) {
            for (long at = 0; at < sums.size(); at++) {
                sums.add(at, tables[worker].get(at));
            }
        }
        for (double[] table : plainTables) {
            for (int at = 0; at < table.length; at++) {
                sums.add(at, table[at]);
            }
            Arrays.fill(table, 0);
        }
        ranks.sum(sums.cells());
        double rows = (double) summary.rows();
        if (!originsAreNear
                && IntStream.range(0, gains.length)
                        .anyMatch(j -> sums.get(j, 1) * sums.get(j, 1) > (1 - LEAST_SCATTER) * rows * sums.get(j, 2))) {
            Arrays.setAll(origins, j -> gains[j] == 0 ? 0 : sums.get(j, 1) / gains[j] / rows);
            originsAreNear = true;
            Stream.of(tables).forEach(Multivector::zeroed);
            return false;
        }
        for (int j = 0; j < gains.length; j++) {
            full.set(j, sums.get(j, 0) == rows);
            Sums column = new Sums(origins[j], sums.get(j, 0), sums.get(j, 1), sums.get(j, 2));
            judge(0, j, column, moments(columns.whole()), j);
        }
        return true;
    }

    /** The columns of a tall A that have every entry stored. */
    BitSet full() {
        return full;
    }

    Check verdict() {
        long[] wrong = ranks.allGather(firstWrong).toArray();
        long first = LongStream.of(wrong).min().orElseThrow();
        if (first == Long.MAX_VALUE) {
            return new Check("standardisation", true, true, "The stored means and scales are those of the columns.");
        }
        boolean finder =
                firstWrong == first && LongStream.of(wrong).limit(ranks.rank()).noneMatch(column -> column == first);
        double[] found = ranks.sum(finder ? fault : new double[3]);
        String file = found[0] != 0 ? Scale.FILE : clipped() ? Clip.FILE + " with " + Center.FILE : Center.FILE;
        String detail = "Column " + (first + 1) + " has the " + (found[0] == 0 ? "mean " : "standard deviation ")
                + Figures.of(found[1], 12) + ", and " + file + " holds " + Figures.of(found[2], 12) + ".";
        return new Check("standardisation", false, true, detail);
    }

    private boolean clipped() {
        return summary.transform().has(Clip.class) && !unitDeviation;
    }

    /** The squared Frobenius norm of T. */
    double squaredNorm() {
        return CompensatedSums.total(squares, result.transposed() ? ranks : Ranks.ALONE)[0];
    }

    private void judgeRow(int worker, Strip strip, int r, double[] values, StoredColumns.Moments moments) {
        int count = strip.end(r) - strip.start(r);
        double gain = unit / moments.scale(r);
        double origin = count == summary.rows() ? values[strip.start(r)] : 0;
        double sum = 0;
        double squared = 0;
        for (int e = strip.start(r), end = strip.end(r); e < end; e++) {
            double distance = (values[e] - origin) * gain;
            sum += distance;
            squared += distance * distance;
        }
        judge(worker, strip.firstRow + r, new Sums(origin, count, sum, squared), moments, r);
    }

    /** Sums a strip by itself, in loops that can be vectorised. */
    private final class DenseRows implements Rows {
        private final Multivector table;
        private final int rows;
        private final double[] sums = new double[gains.length];
        private final double[] squared = new double[gains.length];

        DenseRows(Multivector table, int rows) {
            this.table = table;
            this.rows = rows;
        }

        @Override
        public void take(int row, double[] values) {
            addLoop(values, origins, gains, sums, squared);
        }

        @Override
        public void end() {
            for (int j = 0; j < sums.length; j++) {
                table.add(3L * j, rows);
                table.add(3L * j + 1, sums[j]);
                table.add(3L * j + 2, squared[j]);
            }
        }
    }

    private static void addLoop(double[] values, double[] origins, double[] gains, double[] sums, double[] squared) {
        for (int j = 0; j < values.length; j++) {
            double distance = (values[j] - origins[j]) * gains[j];
            sums[j] += distance;
            squared[j] += distance * distance;
        }
    }

    private static void sparseLoop(Strip strip, int row, double[] origins, double[] gains, Multivector table) {
        for (int e = strip.starts[row], end = strip.starts[row + 1]; e < end; e++) {
            int j = strip.columns[e];
            double distance = (strip.values[e] - origins[j]) * gains[j];
            table.set(3L * j, table.get(3L * j) + 1);
            table.add(3L * j + 1, distance);
            table.add(3L * j + 2, distance * distance);
        }
    }

    private static void sparseLoop(Strip strip, int row, double[] origins, double[] gains, double[] table) {
        for (int e = strip.starts[row], end = strip.starts[row + 1]; e < end; e++) {
            int j = strip.columns[e];
            double distance = (strip.values[e] - origins[j]) * gains[j];
            table[3 * j]++;
            table[3 * j + 1] += distance;
            table[3 * j + 2] += distance * distance;
        }
    }

    /** Of the {@code count} stored values of a column: their distances from {@code origin} in units of T, and the squares. */
    private record Sums(double origin, double count, double sum, double squares) {}

    private void judge(int worker, long column, Sums stored, StoredColumns.Moments moments, int at) {
        double rows = (double) summary.rows();
        double scale = moments.scale(at);
        double gain = unit / scale;
        double zeros = rows - stored.count;
        double zero = -stored.origin * gain;
        double offset = (stored.sum + zeros * zero) / rows;
        double scatter = Math.max(0, stored.squares + (zeros == 0 ? 0 : zeros * zero * zero) - rows * offset * offset);
        double spread = Math.sqrt(scatter / Math.max(1, rows - 1));
        double mean = offset + (stored.origin - moments.mean(at)) * gain;
        double toUnit = result.unit() / unit;
        squares[worker].add(0, scatter * toUnit * toUnit + rows * (mean * toUnit) * (mean * toUnit));

        double tolerance = summary.precision().defaultTolerance();
        double size = Math.abs(offset - zero);
        double negligible = unitDeviation
                ? 0
                : (clipped() ? tolerance / 100 : Precision.FLOAT64.epsilon()) * result.sigma(0) / Math.sqrt(rows);
        if (centers && !(Math.abs(mean) <= tolerance * spread + ROUNDING * size + negligible)) {
            wrong(column, 0, moments.mean(at) + mean / gain, moments.mean(at));
        }
        // A column may stay unscaled if it is constant but for the rounding of its values or of their sum.
        double epsilon = summary.precision().epsilon();
        double blur = Math.max(ROUNDING, 2 * Math.max(rows * Precision.FLOAT64.epsilon(), 2 * epsilon));
        boolean constant = spread <= blur * size && scale == 1;
        if (unitDeviation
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
