package dsvd.job.project;

import dsvd.formats.choice.GridCells;
import dsvd.formats.choice.LabelColumn;
import dsvd.formats.choice.LabelMatcher;
import dsvd.formats.libsvm.LibsvmReader;
import dsvd.formats.text.Examples;
import dsvd.matrix.Labels;
import dsvd.matrix.MissingRule;
import dsvd.matrix.preprocess.GenotypeCalls;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.Genotypes;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;

/**
 * Matches the columns of new rows with those of a result's input, and explains where they differ. Only those count that the {@code steps} need.
 */
record ColumnMatcher(
        Path result, Summary summary, StoredSteps steps, NewRows rows, MemoryBudget budget, Consumer<String> warnings) {
    private static final String WORK = "Matching the columns by label";

    /**
     * @param unknown the new columns that the result's input did not have
     * @param uncounted those that it had as features of another type
     * @param lacking how many of its columns of the right type are not there, unless the format leaves out zeros
     */
    record Outcome(ColumnMatch match, BitSet unknown, BitSet uncounted, long lacking) {
        Outcome(ColumnMatch match) {
            this(match, new BitSet(), new BitSet(), 0);
        }
    }

    Outcome match() {

        Labels ours = rows.source().columnLabels();
        Labels theirs = summary.input().columnLabels();
        if (ours == null || theirs == null || isNumbering(ours) != isNumbering(theirs)) {
            return new Outcome(byPosition());
        }
        LabelColumn fresh =
                new LabelColumn(rows.source().labelFolder(), ours, rows.source().cols());
        LabelColumn stored = new LabelColumn(result, theirs, width());
        LongConsumer memory = bytes -> budget.take(WORK, bytes);
        List<Genotypes> genotypes = summary.transform().only(Genotypes.class);
        try (LabelMatcher matcher = genotypes.isEmpty()
                ? LabelMatcher.of(fresh, stored, List.of(rows.input().toString(), "the result"), memory, warnings)
                : LabelMatcher.ofVariants(fresh, stored, genotypes.getFirst().chromosomes(), memory)) {
            return matcher.sameOrder() ? new Outcome(new ColumnMatch.InOrder(width(), "label")) : byLabel(matcher);
        }
    }

    /** That of the result's input. */
    private long width() {
        return summary.input().cols();
    }

    private static boolean isNumbering(Labels labels) {
        return labels.names().equals(List.of(LibsvmReader.INDEX_LABEL));
    }

    private ColumnMatch byPosition() {
        Labels labels = rows.source().columnLabels();
        boolean numbered = labels == null || isNumbering(labels);
        boolean padded = rows.source().cols() < width() && rows.lacksZeroColumns() && numbered;
        if (rows.source().cols() != width() && !padded) {
            String cure = rows.source().rows() == width()
                    ? "Its rows are as many: " + (rows.options().transpose() ? "leave out" : "give") + " --transpose."
                    : "Without labels on both sides they are matched by position: choose them with --columns or"
                            + " --label-columns." + howItWasRead();
            throw mismatch("it has " + rows.source().cols() + " columns, and the result is of a matrix with " + width()
                    + ". " + cure);
        }
        if (padded) {
            warnings.accept("the last " + (width() - rows.source().cols()) + " columns of the result do not occur in "
                    + rows.input() + ", and are read as 0");
        }
        Labels stored = summary.input().columnLabels();
        if (numbered != (stored == null || isNumbering(stored))) {
            warnings.accept(
                    "the columns of " + (numbered ? "the result" : rows.input()) + " have labels and those of "
                            + (numbered ? rows.input() : "the result")
                            + " have none, so they are matched by position. The scores are wrong unless the order is the same.");
        }
        return new ColumnMatch.InOrder(rows.source().cols(), "position");
    }

    /** Holds the labels of the new rows, which are often far fewer, and streams those of the result past them. */
    private Outcome byLabel(LabelMatcher matcher) {
        budget.take(WORK, Integer.BYTES * rows.source().cols() + width() / 4);
        int[] targets = new int[Side.COLUMNS.length(rows.source())];
        Arrays.fill(targets, ColumnMatch.IGNORED);
        BitSet present = new BitSet();
        BitSet lacking = new BitSet();
        BitSet uncounted = new BitSet();
        Examples absent = new Examples();
        matcher.forEach((column, fresh, label) -> {
            if (steps.isOfType(column)) {
                lacking.set(column, fresh == LabelMatcher.ABSENT && !rows.lacksZeroColumns());
            } else if (fresh >= 0) {
                uncounted.set(fresh);
            }
            if (!steps.needs(column)) {
                return;
            }
            if (fresh == LabelMatcher.ABSENT) {
                absent.add(label);
            } else if (fresh == LabelMatcher.REPEATED || targets[fresh] != ColumnMatch.IGNORED) {
                throw mismatch("several columns of " + (fresh < 0 ? "it" : "the result") + " are labelled "
                        + Examples.quoted(label) + ". Give it the same columns as the result, in order.");
            } else {
                targets[fresh] = column;
                present.set(column);
            }
        });
        BitSet unknown = new BitSet();
        Examples ignored = new Examples();
        matcher.forEachUnmet((label, column) -> {
            unknown.set(column);
            ignored.add(label);
        });
        explain(absent, ignored, present.isEmpty());
        return new Outcome(
                new ColumnMatch.Rearranged(targets, present, "label"), unknown, uncounted, lacking.cardinality());
    }

    private void explain(Examples absent, Examples ignored, boolean none) {
        if (none) {
            throw mismatch("none of its columns is a column of the result. It has " + ignored + "; the result has "
                    + absent + ". Rename them, or check --transpose and the header." + howItWasRead());
        }
        if (absent.count() > 0
                && !rows.lacksZeroColumns()
                && rows.options().missing() != MissingRule.ZERO
                && !(rows.source() instanceof GenotypeCalls)) {
            throw mismatch("it lacks " + absent.count() + " of the result's " + width() + " columns: " + absent + "."
                    + (ignored.count() > 0 ? " It has others that the result does not: " + ignored + "." : "")
                    + (GridCells.isField(rows.source().columnLabels())
                                    || GridCells.isField(summary.input().columnLabels())
                            ? " Bring it to the grid of the result."
                            : " Add or rename them, or use --missing zero to read them as 0."));
        }
        if (absent.count() > 0 && !rows.lacksZeroColumns()) {
            warnings.accept("columns of the result that are absent, and read as 0: " + absent);
        }
        if (ignored.count() > 0) {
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
}
