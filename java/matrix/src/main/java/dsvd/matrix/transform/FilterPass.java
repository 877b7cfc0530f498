package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Line;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.Tally;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Applies the limits of a {@link Filter}. Where a row is one line, it is judged at once, and one pass serves the columns too. */
final class FilterPass {
    private final Preprocessing matrix;
    private final List<Filter.Limit> limits;
    /** For each limit, a 1 for each column that its pattern names. */
    private final byte[][] named;

    private @Nullable Tally cells;

    /** What one thread has found. */
    private final class Verdicts {
        final BitSet failed = new BitSet();
        final long[] removed = new long[limits.size()];
        /** A row's genes, its total, and for each limit the part of that in the columns which it names. */
        final double[] figures = new double[2 + limits.size()];

        boolean admits(int row) {
            for (int at = 0; at < removed.length; at++) {
                double bound = limits.get(at).bound();
                boolean fails =
                        switch (limits.get(at).flag()) {
                            case Filter.MIN_GENES -> figures[0] < bound;
                            case Filter.MAX_GENES -> figures[0] > bound;
                            case Filter.MIN_COUNTS -> figures[1] < bound;
                            case Filter.MAX_COUNTS -> figures[1] > bound;
                            default -> figures[2 + at] / figures[1] > bound;
                        };
                if (fails) {
                    removed[at]++;
                    failed.set(row);
                    return false;
                }
            }
            return true;
        }
    }

    FilterPass(Preprocessing matrix, List<Filter.Limit> limits, List<BitSet> columns) {
        this.matrix = matrix;
        this.limits = limits;
        this.named = new byte[limits.size()][0];
        for (int at = 0; at < named.length; at++) {
            if (!columns.get(at).isEmpty()) {
                matrix.cost().hold(matrix.source().cols());
                byte[] marks = new byte[Side.COLUMNS.length(matrix.source())];
                columns.get(at).stream().forEach(column -> marks[column] = 1);
                named[at] = marks;
            }
        }
    }

    /** Returns the limits with what each has removed. */
    List<Filter.Limit> keepRows(StepParameters parameters, boolean countCells) {
        if (limits.isEmpty()) {
            return limits;
        }
        int rows = Side.ROWS.length(matrix.source());
        Verdicts all = Side.ROWS.areLines(matrix.source().shape()) ? byLines(rows, countCells) : acrossLines();
        BitSet passed = parameters.mask(
                Filter.fileOf(Side.ROWS), Side.ROWS, () -> Masks.where(rows, row -> !all.failed.get(row)));
        List<Filter.Limit> fitted = IntStream.range(0, limits.size())
                .mapToObj(at -> limits.get(at).removing(all.removed[at]))
                .toList();
        matrix.keep(
                Side.ROWS,
                passed,
                fitted.stream()
                        .filter(limit -> limit.removed() > 0)
                        .map(Filter.Limit::option)
                        .collect(Collectors.joining(" ")));
        return fitted;
    }

    private Verdicts byLines(int rows, boolean countCells) {
        Verdicts[] own = new Verdicts[matrix.cost().start()];
        matrix.cost().hold((long) own.length * rows / Byte.SIZE);
        Arrays.setAll(own, _ -> new Verdicts());
        Tally tally = new Tally(matrix, Side.COLUMNS, countCells ? 1 : 0);
        matrix.watch(line -> {
            Verdicts verdicts = own[line.worker];
            figuresLoop(line.values, line.count, verdicts.figures);
            for (int at = 0; at < named.length; at++) {
                verdicts.figures[2 + at] = named[at].length == 0 ? 0 : shareLoop(line, named[at]);
            }
            if (verdicts.admits((int) line.number) && countCells) {
                cellsLoop(line, tally.of(line)[0]);
            }
        });
        matrix.settle("filtering");
        cells = tally;
        Verdicts all = new Verdicts();
        for (Verdicts part : own) {
            all.failed.or(part.failed);
            Arrays.setAll(all.removed, at -> all.removed[at] + part.removed[at]);
        }
        // No two ranks have the same row, so the sum of the words is their union.
        all.failed.or(BitSet.valueOf(
                matrix.ranks().sum(Arrays.copyOf(all.failed.toLongArray(), Math.ceilDiv(rows, Long.SIZE)))));
        long[] removed = matrix.ranks().sum(all.removed);
        Arrays.setAll(all.removed, at -> removed[at]);
        return all;
    }

    private Verdicts acrossLines() {
        Tally tally = new Tally(matrix, Side.ROWS, 2 + limits.size());
        matrix.watch(line -> {
            double[][] sums = tally.of(line);
            cellsLoop(line, sums[0]);
            line.scatterLoop(value -> value, sums[1]);
            for (int at = 0; at < named.length; at++) {
                if (named[at].length > 0 && named[at][(int) line.number] == 1) {
                    line.scatterLoop(value -> value, sums[2 + at]);
                }
            }
        });
        double[][] sums = tally.total();
        Verdicts all = new Verdicts();
        matrix.keptSet(Side.ROWS).stream().forEach(row -> {
            Arrays.setAll(all.figures, figure -> sums[figure][row]);
            var _ = all.admits(row);
        });
        return all;
    }

    Filter.Limit keepColumns(StepParameters parameters, Filter.Limit limit) {
        double[] counts = (cells != null ? cells.total() : matrix.totals(Side.COLUMNS, value -> value > 0 ? 1 : 0))[0];
        long before = matrix.kept(Side.COLUMNS);
        matrix.keep(
                Side.COLUMNS,
                parameters.mask(
                        Filter.fileOf(Side.COLUMNS),
                        Side.COLUMNS,
                        () -> Masks.where(counts.length, column -> counts[column] >= limit.bound())),
                limit.option());
        return limit.removing(before - matrix.kept(Side.COLUMNS));
    }

    private static void figuresLoop(double[] values, int count, double[] figures) {
        int genes = 0;
        double total = 0;
        for (int i = 0; i < count; i++) {
            genes += values[i] > 0 ? 1 : 0;
            total += values[i];
        }
        figures[0] = genes;
        figures[1] = total;
    }

    private static double shareLoop(Line line, byte[] marks) {
        double total = 0;
        for (int i = 0; i < line.count; i++) {
            if (marks[line.places[i]] != 0) {
                total += line.values[i];
            }
        }
        return total;
    }

    private static void cellsLoop(Line line, double[] counts) {
        for (int i = 0; i < line.count; i++) {
            counts[line.places[i]] += line.values[i] > 0 ? 1 : 0;
        }
    }
}
