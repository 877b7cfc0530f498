package dsvd.steps.svd.project;

import dsvd.formats.choice.GridCells;
import dsvd.formats.libsvm.LibsvmReader;
import dsvd.formats.table.Ids;
import dsvd.formats.text.Text;
import dsvd.matrix.Failure;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.Summary;
import dsvd.matrix.prepare.GenotypeCalls;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Matches the columns of new rows with those of a result, and explains where they differ. */
final class ColumnMatcher {
    private static final String WORK = "Matching the columns by label";
    /** Joins the parts of a label; no text has it. */
    private static final String JOINT = "\u001f";

    private final Path result;
    private final Summary summary;
    private final Summary.Whole whole;
    private final LongPredicate needed;
    private final NewRows rows;
    private final MatrixSource source;
    private final MemoryBudget budget;
    private final Consumer<String> warnings;

    /** Matches against the columns of the result's input, of which only the {@code needed} ones count. */
    ColumnMatcher(
            Path result,
            Summary summary,
            LongPredicate needed,
            NewRows rows,
            MemoryBudget budget,
            Consumer<String> warnings) {
        this.result = result;
        this.summary = summary;
        this.whole = summary.input();
        this.needed = needed;
        this.rows = rows;
        this.source = rows.source();
        this.budget = budget;
        this.warnings = warnings;
    }

    ColumnMatch match() {
        Labels ours = source.columnLabels();
        Labels theirs = whole.columnLabels();
        if (ours == null || theirs == null || isNumbering(ours) != isNumbering(theirs)) {
            return byPosition();
        }
        boolean byId = source instanceof GenotypeCalls;
        GridCells cells = GridCells.of(
                new GridCells.Grid(rows.input().toString(), source.labelFolder(), ours, source.cols()),
                new GridCells.Grid("the result", result, theirs, whole.cols()),
                bytes -> budget.take(WORK, bytes),
                warnings);
        Labelled fresh = new Labelled(
                source.labelFolder(),
                ours,
                cells != null ? cells::ourKey : only(byId ? List.of(0) : parts(ours, theirs)),
                source.cols());
        Labelled stored = new Labelled(
                result,
                theirs,
                cells != null ? cells::theirKey : only(byId ? List.of(0) : parts(theirs, ours)),
                whole.cols());
        return sameOrder(fresh, stored) ? new ColumnMatch.InOrder(whole.cols(), "label") : byLabel(fresh, stored);
    }

    private static UnaryOperator<List<String>> only(List<Integer> parts) {
        return label -> parts.stream().map(label::get).toList();
    }

    private static boolean isNumbering(Labels labels) {
        return labels.names().equals(List.of(LibsvmReader.INDEX_LABEL));
    }

    /** The parts of a label that identify a column: those that both sides name alike, or else the first. */
    private static List<Integer> parts(Labels side, Labels other) {
        List<Integer> shared = side.names().stream()
                .filter(other.names()::contains)
                .distinct()
                .sorted()
                .map(side.names()::indexOf)
                .toList();
        return shared.isEmpty() ? List.of(0) : shared;
    }

    private ColumnMatch byPosition() {
        Labels labels = source.columnLabels();
        boolean numbered = labels == null || isNumbering(labels);
        boolean padded = source.cols() < whole.cols() && rows.lacksZeroColumns() && numbered;
        if (source.cols() != whole.cols() && !padded) {
            String cure = source.rows() == whole.cols()
                    ? "Its rows are as many: " + (rows.options().transpose() ? "leave out" : "give") + " --transpose."
                    : "Without labels on both sides they are matched by position: choose them with --columns or"
                            + " --label-columns." + howItWasRead();
            throw rows.input()
                    .bad("it has " + source.cols() + " columns, and the result is of a matrix with " + whole.cols()
                            + ". " + cure);
        }
        if (padded) {
            warnings.accept("the last " + (whole.cols() - source.cols()) + " columns of the result do not occur in "
                    + rows.input() + ", and are read as 0");
        }
        Labels stored = whole.columnLabels();
        if (numbered != (stored == null || isNumbering(stored))) {
            warnings.accept(
                    "the columns of " + (numbered ? "the result" : rows.input()) + " have labels and those of "
                            + (numbered ? rows.input() : "the result")
                            + " have none, so they are matched by position. The scores are wrong unless the order is the same.");
        }
        return new ColumnMatch.InOrder(source.cols(), "position");
    }

    private static boolean sameOrder(Labelled fresh, Labelled stored) {
        try (Labels.Reader ours = fresh.open();
                Labels.Reader theirs = stored.open()) {
            boolean same = fresh.count == stored.count;
            for (long column = 0; same && column < fresh.count; column++) {
                same = fresh.next(ours).equals(stored.next(theirs));
            }
            return same;
        }
    }

    /** Holds the labels of the new rows, which are often far fewer, and streams those of the result past them. */
    private ColumnMatch byLabel(Labelled fresh, Labelled stored) {
        if (Math.max(fresh.count, stored.count) > Ids.MAX_IDS) {
            throw rows.input()
                    .bad("past " + Ids.MAX_IDS + " columns, both sides need the same ones in the same order.");
        }
        budget.take(WORK, 8 * fresh.count + stored.count / 8);
        int[] targets = new int[(int) fresh.count];
        Arrays.fill(targets, ColumnMatch.IGNORED);
        BitSet present = new BitSet((int) stored.count);
        Examples absent = new Examples();
        Examples ignored = new Examples();
        BitSet unneeded = new BitSet();
        try (Ids ids = new Ids(bytes -> budget.take(WORK, bytes));
                Labels.Reader ours = fresh.open();
                Labels.Reader theirs = stored.open()) {
            int[] columnOf = new int[targets.length];
            for (int column = 0; column < targets.length; column++) {
                int known = ids.size();
                int id = ids.indexOf(fresh.next(ours));
                columnOf[id] = id < known ? -1 : column;
            }
            for (int column = 0; column < stored.count; column++) {
                String label = stored.next(theirs);
                int id = ids.find(label);
                if (!needed.test(column)) {
                    if (id >= 0) {
                        unneeded.set(id);
                    }
                    continue;
                }
                if (id < 0) {
                    absent.add(label);
                    continue;
                }
                if (columnOf[id] < 0 || targets[columnOf[id]] != ColumnMatch.IGNORED) {
                    throw rows.input()
                            .bad("several columns of " + (columnOf[id] < 0 ? "it" : "the result") + " are labelled "
                                    + Examples.quoted(label) + ". Give it the same columns as the result, in order.");
                }
                targets[columnOf[id]] = column;
                present.set(column);
            }
            try (Labels.Reader again = fresh.open()) {
                for (int target : targets) {
                    String label = fresh.next(again);
                    if (target == ColumnMatch.IGNORED && !unneeded.get(ids.find(label))) {
                        ignored.add(label);
                    }
                }
            }
        }
        explain(absent, ignored, present.isEmpty());
        return new ColumnMatch.Rearranged(targets, present, "label");
    }

    private void explain(Examples absent, Examples ignored, boolean none) {
        if (none) {
            throw mismatch("none of its columns is a column of the result. It has " + ignored + "; the result has "
                    + absent + ". Rename them, or check --transpose and the header." + howItWasRead());
        }
        if (absent.count > 0
                && !rows.lacksZeroColumns()
                && rows.options().missing() != MissingRule.ZERO
                && !(source instanceof GenotypeCalls)) {
            throw mismatch("it lacks " + absent.count + " of the result's " + whole.cols() + " columns: " + absent + "."
                    + (ignored.count > 0 ? " It has others that the result does not: " + ignored + "." : "")
                    + (GridCells.isField(source.columnLabels()) || GridCells.isField(whole.columnLabels())
                            ? " Bring it to the grid of the result."
                            : " Add or rename them, or use --missing zero to read them as 0."));
        }
        if (absent.count > 0 && !rows.lacksZeroColumns()) {
            warnings.accept("columns of the result that are absent, and read as 0: " + absent);
        }
        if (ignored.count > 0) {
            warnings.accept("columns that the result does not have are ignored: " + ignored);
        }
    }

    private Failure mismatch(String cause) {
        return rows.input().bad(cause);
    }

    private String howItWasRead() {
        String flags = summary.origin().options().entrySet().stream()
                .filter(option -> summary.origin().command().equals("partition"))
                .map(option ->
                        " --" + option.getKey() + (option.getValue().equals(true) ? "" : " " + option.getValue()))
                .sorted()
                .collect(Collectors.joining());
        return flags.isEmpty() ? "" : " The result's own matrix was read with" + flags + ".";
    }

    /** The column labels of one side, and the parts of them that are compared. */
    private record Labelled(Path folder, Labels labels, UnaryOperator<List<String>> key, long count) {
        Labels.Reader open() {
            return labels.open(folder);
        }

        String next(Labels.Reader reader) {
            return String.join(JOINT, key.apply(reader.next()));
        }
    }

    /** Counts labels, and keeps the first few for a message. */
    private static final class Examples {
        private static final int MOST = 5;

        private final List<String> first = new ArrayList<>();
        private long count;

        static String quoted(String label) {
            return Text.quoted(label.replace(JOINT, ", "));
        }

        void add(String label) {
            if (count++ < MOST) {
                first.add(quoted(label));
            }
        }

        @Override
        public String toString() {
            return String.join(", ", first) + (count > MOST ? " and " + (count - MOST) + " more" : "");
        }
    }
}
