package dsvd.validate;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Line;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.Tally;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.Dispersions;
import dsvd.matrix.transform.Filter;
import dsvd.matrix.transform.RegressOut;
import dsvd.matrix.transform.TopVariable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Measures again what the filters, the choice of variable columns and the rows' totals rest on. Each takes the result's masks for
 * granted until the pass has ended, so that one pass serves all.
 */
final class CountChecks {
    /** What two orders of summing may differ by. */
    private static final double SUMS = 1e-10;

    private final Summary summary;
    private final Path folder;
    private final Preprocessing matrix;
    private final MatrixSource input;
    private final BiConsumer<Side, BitSet> keep;
    private final List<Supplier<Optional<String>>> verdicts = new ArrayList<>();

    CountChecks(Summary summary, Path folder, Preprocessing matrix, BiConsumer<Side, BitSet> keep) {
        this.summary = summary;
        this.folder = folder;
        this.matrix = matrix;
        this.input = matrix.source();
        this.keep = keep;
    }

    /** The first fault. All ranks call this together. */
    Optional<String> conclude() {
        matrix.settle("the filters and the variable columns");
        return verdicts.stream().map(Supplier::get).toList().stream()
                .flatMap(Optional::stream)
                .findFirst();
    }

    private BitSet stored(String file, Side side) {
        return Masks.read(folder.resolve(file), side.length(input));
    }

    void add(Filter step) {
        List<Filter.Limit> limits = step.on(Side.ROWS);
        List<BitSet> named = IntStream.range(0, limits.size())
                .mapToObj(at -> limits.get(at).pattern() == null
                        ? new BitSet()
                        : stored(Filter.fileOfPattern(at), Side.COLUMNS))
                .toList();
        verdicts.add(() -> Filter.checksumOf(named).equals(step.checksum())
                ? Optional.empty()
                : Optional.of("The columns of --max-share do not have the checksum that the summary gives."));
        if (!limits.isEmpty()) {
            BitSet passed = stored(Filter.fileOf(Side.ROWS), Side.ROWS);
            watchRows(limits, named, passed);
            keep.accept(Side.ROWS, passed);
        }
        for (Filter.Limit limit : step.on(Side.COLUMNS)) {
            BitSet before = (BitSet) matrix.keptSet(Side.COLUMNS).clone();
            BitSet passed = stored(Filter.fileOf(Side.COLUMNS), Side.COLUMNS);
            Tally cells = new Tally(matrix, Side.COLUMNS, 1);
            matrix.watch(line -> countLoop(line, cells.of(line)[0]));
            keep.accept(Side.COLUMNS, passed);
            verdicts.add(() -> {
                double[] counts = cells.total()[0];
                long wrong = before.stream()
                        .filter(column -> passed.get(column) == (counts[column] < limit.bound()))
                        .count();
                long removed =
                        before.stream().filter(column -> !passed.get(column)).count();
                return filterFault(Side.COLUMNS, wrong, removed == limit.removed());
            });
        }
    }

    private static void countLoop(Line line, double[] counts) {
        for (int i = 0; i < line.count; i++) {
            counts[(int) line.column(i)] += line.values[i] > 0 ? 1 : 0;
        }
    }

    private static Optional<String> filterFault(Side side, long wrong, boolean sameCounts) {
        return wrong == 0 && sameCounts
                ? Optional.empty()
                : Optional.of(
                        wrong > 0
                                ? Filter.fileOf(side) + " is wrong about " + wrong + " of the " + side + "."
                                : "The filters remove other numbers of " + side + " than the summary gives.");
    }

    /** Each thread counts the rows that fail each limit, then those that pass, then those on which the result disagrees. */
    private void watchRows(List<Filter.Limit> limits, List<BitSet> named, BitSet passed) {
        boolean byRow = !input.shape().transposed();
        BitSet before = (BitSet) matrix.keptSet(Side.ROWS).clone();
        long[][] counts = new long[matrix.cost().start()][limits.size() + 2];
        double[][][] own = new double[counts.length][2 + limits.size()][1];
        Tally across = new Tally(matrix, Side.ROWS, byRow ? 0 : 2 + limits.size());
        matrix.watch(line -> {
            if (byRow) {
                double[][] figures = own[line.worker];
                rowLoop(line, named, figures);
                judge(limits, figures, 0, passed.get((int) line.number), counts[line.worker]);
            } else {
                columnLoop(line, named, across.of(line));
            }
        });
        verdicts.add(() -> {
            long[] all = new long[limits.size() + 2];
            if (byRow) {
                Arrays.setAll(
                        all, at -> Stream.of(counts).mapToLong(part -> part[at]).sum());
            } else {
                double[][] figures = across.total();
                before.stream().forEach(row -> judge(limits, figures, row, passed.get(row), all));
            }
            long[] sums = byRow ? matrix.ranks().sum(all) : all;
            return filterFault(
                    Side.ROWS,
                    sums[limits.size() + 1],
                    IntStream.range(0, limits.size())
                            .allMatch(at -> sums[at] == limits.get(at).removed()));
        });
    }

    private static void rowLoop(Line line, List<BitSet> named, double[][] figures) {
        int genes = 0;
        double total = 0;
        for (int i = 0; i < line.count; i++) {
            genes += line.values[i] > 0 ? 1 : 0;
            total += line.values[i];
        }
        figures[0][0] = genes;
        figures[1][0] = total;
        for (int limit = 0; limit < named.size(); limit++) {
            // A pattern names few columns, so each is looked for.
            BitSet columns = named.get(limit);
            double sum = 0;
            for (int column = columns.nextSetBit(0); column >= 0; column = columns.nextSetBit(column + 1)) {
                int at = Arrays.binarySearch(line.places, 0, line.count, column);
                sum += at < 0 ? 0 : line.values[at];
            }
            figures[2 + limit][0] = sum;
        }
    }

    private static void columnLoop(Line line, List<BitSet> named, double[][] figures) {
        for (int figure = 0; figure < figures.length; figure++) {
            if (figure < 2 || named.get(figure - 2).get((int) line.number)) {
                for (int i = 0; i < line.count; i++) {
                    figures[figure][line.places[i]] += figure == 0 ? (line.values[i] > 0 ? 1 : 0) : line.values[i];
                }
            }
        }
    }

    private static void judge(List<Filter.Limit> limits, double[][] figures, int row, boolean stored, long[] counts) {
        int at = 0;
        for (; at < limits.size(); at++) {
            Filter.Limit limit = limits.get(at);
            double figure = limit.pattern() != null
                    ? figures[2 + at][row] / figures[1][row]
                    : figures[limit.flag().endsWith("genes") ? 0 : 1][row];
            if (limit.flag().startsWith("min") ? figure < limit.bound() : figure > limit.bound()) {
                break;
            }
        }
        counts[at]++;
        counts[limits.size() + 1] += stored == (at == limits.size()) ? 0 : 1;
    }

    /** The sums are measured again. The ranking is made again from the stored ones, whose last digits break its ties. */
    void add(TopVariable step) {
        BitSet genes = (BitSet) matrix.keptSet(Side.COLUMNS).clone();
        double[] batchOf = step.batch() == null
                ? new double[0]
                : Npy.readVector(folder.resolve(TopVariable.BATCHES_FILE), input.rows());
        if (DoubleStream.of(batchOf).anyMatch(batch -> !(batch >= 0 && batch < step.batches()))) {
            throw Failure.badInput(
                    folder.resolve(TopVariable.BATCHES_FILE) + " is damaged: it has a batch that the summary lacks.");
        }
        long[] sizes = TopVariable.sizes(batchOf, matrix.keptSet(Side.ROWS));
        Tally tally = new Tally(matrix, Side.COLUMNS, 2 * sizes.length);
        matrix.watch(line -> sumLoop(line, step.logged(), batchOf, tally.of(line)));
        BitSet chosen = stored(TopVariable.FILE, Side.COLUMNS);
        keep.accept(Side.COLUMNS, chosen);
        verdicts.add(() -> {
            double[][] measured = tally.total();
            matrix.cost().hold((Double.BYTES * (measured.length + 4L) + Dispersions.BYTES_A_COLUMN) * input.cols());
            double[][] sums =
                    Npy.readVectors(folder.resolve(TopVariable.SUMS_FILE), measured.length, input.cols(), false);
            for (int at = 0; at < sums.length; at++) {
                for (int gene = 0; gene < sums[at].length; gene++) {
                    double size = at % 2 == 1
                            ? measured[at][gene]
                            : Math.sqrt(measured[at + 1][gene] * (double) sizes[at / 2]);
                    if (!(Math.abs(sums[at][gene] - measured[at][gene]) <= SUMS * size)) {
                        return Optional.of(Faults.inColumn(
                                TopVariable.SUMS_FILE, gene, sums[at][gene], "the matrix", measured[at][gene], 12));
                    }
                }
            }
            Dispersions ranking = new Dispersions(sums, sizes, genes, step.count(), step.batch() != null);
            double[][] table = ranking.table();
            Path file = folder.resolve(TopVariable.STATISTICS_FILE);
            return ranking.chosen().equals(chosen)
                            && Arrays.deepEquals(table, Npy.readVectors(file, table.length, input.cols(), true))
                    ? Optional.empty()
                    : Optional.of(TopVariable.FILE + " and " + TopVariable.STATISTICS_FILE
                            + " do not follow from the sums of the columns.");
        });
    }

    private static void sumLoop(Line line, boolean logged, double[] batchOf, double[][] sums) {
        int last = -1;
        double[] plain = sums[0];
        double[] squares = sums[1];
        for (int i = 0; i < line.count; i++) {
            int row = (int) line.row(i);
            if (row != last && batchOf.length > 0) {
                plain = sums[2 * (int) batchOf[row]];
                squares = sums[2 * (int) batchOf[row] + 1];
                last = row;
            }
            double count = logged ? Math.expm1(line.values[i]) : line.values[i];
            plain[(int) line.column(i)] += count;
            squares[(int) line.column(i)] += count * count;
        }
    }

    void addRowTotals() {
        Tally totals = matrix.watchTotals(Side.ROWS, x -> x, Math::abs);
        verdicts.add(() -> {
            double[][] measured = totals.total();
            StoredDesign design = new StoredDesign(summary, folder);
            int[] rows = matrix.keptSet(Side.ROWS).stream().toArray();
            return IntStream.range(0, design.covariates.size())
                    .filter(at -> design.covariates.get(at).source() == Covariate.Source.TOTAL)
                    .flatMap(at -> IntStream.range(0, rows.length)
                            .filter(row -> row >= design.rows()
                                    || !(Math.abs(design.values[at][row] - measured[0][rows[row]])
                                            <= SUMS * measured[1][rows[row]])))
                    .mapToObj(
                            row -> RegressOut.VALUES_FILE + " does not hold the total of row " + (rows[row] + 1) + ".")
                    .findFirst();
        });
    }
}
