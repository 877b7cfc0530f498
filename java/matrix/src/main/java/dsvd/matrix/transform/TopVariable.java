package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Line;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.Tally;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the columns that scanpy's {@code highly_variable_genes(n_top_genes=count, batch_key=batch)} marks. The checksum is that of the mask.
 *
 * @param table the file of {@code --covariates}
 * @param logged whether the values are logarithms already. Otherwise {@link Log1p} follows, and need not be undone.
 */
public record TopVariable(
        int count,
        @Nullable String batch,
        @Nullable String table,
        boolean logged,
        long chosen,
        int batches,
        String checksum)
        implements EntryStep {
    public static final String FILE = "variable-columns.npy";

    /** A row for each column of the input, as {@link Dispersions#table} has it. */
    public static final String STATISTICS_FILE = "variable-statistics.npy";

    /** Two rows for each batch: the sum of each column, and that of its squares. */
    public static final String SUMS_FILE = "variable-sums.npy";

    /** The batch of each row of the input, from 0. */
    public static final String BATCHES_FILE = "batches.npy";

    /** That of a logarithm of 46, which no count has. */
    private static final double MOST_SQUARES = 1e40;

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        Map<String, Object> flags = new LinkedHashMap<>(Map.of(name(), count));
        flags.compute("batch", (_, _) -> batch);
        flags.compute("covariates", (_, _) -> table);
        return flags;
    }

    @Override
    public String key() {
        return name() + checksum;
    }

    @Override
    public String description() {
        return "Only the " + Figures.of(chosen) + " columns with the highest normalised dispersion are kept"
                + (batch == null ? "." : ", by the votes of the " + Figures.of(batches) + " batches of " + batch + ".");
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        String option = "--" + name() + " " + count;
        if (!parameters.fits()) {
            matrix.keep(Side.COLUMNS, parameters.chosen(FILE, Side.COLUMNS, name()), option);
            return this;
        }
        BitSet rows = matrix.keptSet(Side.ROWS);
        double[] batchOf =
                batch == null ? new double[0] : parameters.values(BATCHES_FILE, () -> parameters.batches(batch, rows));
        long[] sizes = sizes(batchOf, rows);
        Tally tally = new Tally(matrix, Side.COLUMNS, 2 * sizes.length);
        boolean byRow = Side.ROWS.areLines(matrix.source().shape());
        matrix.watch(line -> {
            double[][] sums = tally.of(line);
            if (byRow && !logged) {
                int first = batch == null ? 0 : 2 * (int) batchOf[(int) line.number];
                rowLoop(line, sums[first], sums[first + 1]);
            } else {
                entryLoop(line, batchOf, sums);
            }
        });
        matrix.settle("finding variable columns");
        double[][] sums = tally.total();
        if (Stream.of(sums)
                .flatMapToDouble(DoubleStream::of)
                .anyMatch(sum -> !(sum < (logged ? MOST_SQUARES : Double.MAX_VALUE)))) {
            throw Failure.badInput(matrix.name() + "its values are too large for " + option
                    + (logged
                            ? ", which takes them for logarithms. For counts, add --normalize total and --log1p."
                            : "."));
        }
        matrix.cost().hold((long) Dispersions.BYTES_A_COLUMN * sums[0].length);
        Dispersions found = new Dispersions(sums, sizes, matrix.keptSet(Side.COLUMNS), count, batch != null);
        parameters.keep(SUMS_FILE, sums, false);
        parameters.keep(STATISTICS_FILE, found.table(), true);
        matrix.keep(Side.COLUMNS, parameters.mask(FILE, Side.COLUMNS, found::chosen), option);
        TopVariable fitted = new TopVariable(
                count,
                batch,
                table,
                logged,
                found.chosen().cardinality(),
                sizes.length,
                Masks.checksum(found.chosen()));
        matrix.progress().note(fitted.description());
        return fitted;
    }

    /** The rows in each batch. Without {@code batchOf} there is one. */
    public static long[] sizes(double[] batchOf, BitSet rows) {
        long[] sizes = new long[1 + (int) DoubleStream.of(batchOf).max().orElse(0)];
        rows.stream().forEach(row -> sizes[batchOf.length == 0 ? 0 : (int) batchOf[row]]++);
        return sizes;
    }

    private static void rowLoop(Line line, double[] sums, double[] squares) {
        for (int i = 0; i < line.count; i++) {
            sums[line.places[i]] += line.values[i];
            squares[line.places[i]] += line.values[i] * line.values[i];
        }
    }

    private void entryLoop(Line line, double[] batchOf, double[][] sums) {
        for (int i = 0; i < line.count; i++) {
            double value = logged ? Math.expm1(line.values[i]) : line.values[i];
            int first = batchOf.length == 0 ? 0 : 2 * (int) batchOf[(int) line.row(i)];
            sums[first][(int) line.column(i)] += value;
            sums[first + 1][(int) line.column(i)] += value * value;
        }
    }
}
