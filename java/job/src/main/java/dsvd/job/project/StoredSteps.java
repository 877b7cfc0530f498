package dsvd.job.project;

import dsvd.formats.choice.FeatureTypes;
import dsvd.formats.choice.LabelColumn;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.transform.Bounds;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnMap;
import dsvd.matrix.transform.FeatureType;
import dsvd.matrix.transform.Filter;
import dsvd.matrix.transform.Keep.KeepRows;
import dsvd.matrix.transform.Missing;
import dsvd.matrix.transform.Normalize;
import dsvd.matrix.transform.Select;
import dsvd.matrix.transform.StepParameters;
import dsvd.matrix.transform.Tfidf;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformStep;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gives new rows the entry steps and the bounds of a result. Columns take the stored parameters, and rows fit their own. */
final class StoredSteps implements StepParameters {
    private final Path result;
    private final Summary summary;
    private final Preprocessing matrix;
    private final MatrixSource source;
    private final @Nullable BitSet kept;
    private final @Nullable BitSet ofType;
    private final MemoryBudget budget;
    private ColumnMatch match = new ColumnMatch.InOrder(0, "");
    private BitSet ofOtherType = new BitSet();
    private boolean trainingRows;

    StoredSteps(Path result, Summary summary, Preprocessing matrix, MemoryBudget budget) {
        this.result = result;
        this.summary = summary;
        this.matrix = matrix;
        this.source = matrix.source();
        this.budget = budget;
        this.kept = summary.files().contains(Side.COLUMNS.keptFile()) ? stored(Side.COLUMNS.keptFile()) : null;
        this.ofType = summary.transform().has(FeatureType.class) && sideOfFeatures() == Side.COLUMNS
                ? stored(FeatureType.FILE)
                : null;
    }

    /** A mask of the columns of the result's input. */
    private BitSet stored(String file) {
        return Masks.read(result.resolve(file), summary.input().cols());
    }

    /** A column that was left out still counts where a row is scaled by values that depend on its parameter. */
    boolean needs(long column) {
        Transform transform = summary.transform();
        if (!isOfType(column)) {
            return false;
        }
        return kept == null
                || kept.get((int) column)
                || transform.has(Tfidf.class)
                || (transform.has(Normalize.class)
                        && transform.only(Missing.class).stream()
                                .anyMatch(step -> step.side() == Side.COLUMNS || step.empty() != null));
    }

    /**
     * Gives the rows the entry steps.
     *
     * @param withInput the match of their columns with those of the result's input
     * @param training whether these are the rows that the result has chosen among
     * @param resultColumns whether columns that the result's input did not have are left out first
     * @param own the steps with which the user chooses among these rows, whose parameters are {@code fitted}
     */
    void preprocess(
            ColumnMatcher.Outcome withInput,
            boolean training,
            boolean resultColumns,
            List<TransformStep> own,
            StepParameters fitted) {
        this.match = withInput.match();
        this.ofOtherType = withInput.uncounted();
        this.trainingRows = training;
        Transform transform = summary.transform();
        BitSet unknown = withInput.unknown();
        boolean narrowed = resultColumns && transform.has(Normalize.class) && !unknown.isEmpty();
        if (narrowed) {
            BitSet known = Masks.where(Side.COLUMNS.length(source), column -> !unknown.get(column));
            matrix.keep(Side.COLUMNS, known, "--result-columns");
        }
        List<TransformStep> steps = new ArrayList<>(transform.steps());
        for (TransformStep step : own) {
            // Each goes where it would in the result's own transform, so that a row which it drops cannot be refused.
            steps.add(
                    (int) steps.stream()
                            .takeWhile(earlier -> precedes(earlier, step))
                            .count(),
                    step);
        }
        Set<TransformStep> added = Collections.newSetFromMap(new IdentityHashMap<>());
        added.addAll(own);
        var _ = new Transform(steps).preprocess(matrix, false, at -> added.contains(steps.get(at)) ? fitted : this);
        if (transform.has(Normalize.class)) {
            boolean dropped = narrowed
                    || summary.origin().missing() == MissingRule.DROP_COLUMNS
                    || transform.only(Filter.class).stream()
                            .anyMatch(filter -> !filter.on(Side.COLUMNS).isEmpty());
            warnOfTotals(dropped ? new BitSet() : unknown, withInput.lacking());
        }
    }

    private static boolean precedes(TransformStep stored, TransformStep own) {
        return stored instanceof FeatureType
                || (own instanceof Filter
                        && (stored instanceof KeepRows || stored instanceof Select || stored instanceof Missing));
    }

    /** Gives them the bounds of the result too, and returns the match of the columns that are left with the rows of V. */
    ColumnMatch bound(Loadings loadings, @Nullable StoredFit fit) {
        Transform transform = summary.transform();
        if (kept == null && !transform.has(Clip.class) && matrix.mask(Side.COLUMNS) == null) {
            return match;
        }
        budget.take("Matching the columns", Integer.BYTES * (summary.input().cols() + 2 * source.cols()));
        int[] rowOfV = new int[(int) summary.input().cols()];
        for (int column = 0, next = 0; column < rowOfV.length; column++) {
            rowOfV[column] = kept == null || kept.get(column) ? next++ : ColumnMatch.IGNORED;
        }
        IntUnaryOperator target =
                column -> match.target(column) < 0 ? ColumnMatch.IGNORED : rowOfV[(int) match.target(column)];
        BitSet used = Masks.where(Side.COLUMNS.length(source), column -> target.applyAsInt(column) >= 0);
        matrix.keep(Side.COLUMNS, used, "the result");
        if (transform.has(Clip.class) && fit != null) {
            matrix.rewrite(line -> {
                for (int i = 0; i < line.count; i++) {
                    line.values[i] =
                            fit.bounded(line.values[i], (int) line.row(i), target.applyAsInt((int) line.column(i)));
                }
            });
        } else if (transform.has(Clip.class)) {
            matrix.cost().hold(Bounds.BYTES_PER_COLUMN * source.cols());
            matrix.rewrite(new Bounds(
                    Side.COLUMNS.length(source),
                    column -> used.get(column) ? loadings.map(target.applyAsInt(column)) : ColumnMap.IDENTITY)::apply);
        }
        int[] targets = used.stream().map(target).toArray();
        BitSet present = new BitSet();
        IntStream.of(targets).forEach(present::set);
        return new ColumnMatch.Rearranged(targets, present, match.method());
    }

    /** Says where the rows have been normalised over other columns than those of the result were. */
    private void warnOfTotals(BitSet unknown, long fewer) {
        long more = unknown.stream().filter(column -> !ofOtherType.get(column)).count();
        if (more > 0) {
            matrix.progress()
                    .warn(
                            "rows are normalised over " + more + " columns that the result never saw, so the same"
                                    + " values get other scores. Give --result-columns to normalise over the result's columns alone.");
        }
        if (fewer > 0) {
            matrix.progress()
                    .warn("rows are normalised without " + fewer
                            + " columns that counted in the totals of the result.");
        }
    }

    @Override
    public boolean fits() {
        return false;
    }

    @Override
    public Side sideOfFeatures() {
        return summary.transform().only(FeatureType.class).getFirst().side();
    }

    /** Features that have no type of their own take that of their namesake in the result. */
    @Override
    public BitSet ofType(String type, Side side) {
        FeatureTypes types = new FeatureTypes(source);
        int length = side.length(source);
        if (side == Side.ROWS) {
            return types.areOn(side) ? types.mask(side, type) : Masks.where(length, _ -> true);
        }
        BitSet mask = types.areOn(side)
                ? types.mask(side, type)
                : Masks.where(
                        length,
                        column -> match.target(column) < 0 ? !ofOtherType.get(column) : isOfType(match.target(column)));
        ofOtherType = Masks.where(length, column -> !mask.get(column));
        return mask;
    }

    /** Whether a column of the result's input has the type that was kept. */
    boolean isOfType(long column) {
        return ofType == null || ofType.get((int) column);
    }

    @Override
    public Map<Side, BitSet> selected(Select step) {
        return step.sides().stream()
                .collect(Collectors.toMap(side -> side, side -> chosen(Select.fileOf(side), side, step.ranges())));
    }

    @Override
    public BitSet chosen(String file, Side side, String by) {
        return side == Side.ROWS && trainingRows
                ? Masks.read(result.resolve(file), source.rows())
                : mask(file, side, () -> Masks.where(side.length(source), _ -> true));
    }

    @Override
    public BitSet mask(String file, Side side, Supplier<BitSet> fit) {
        if (side == Side.ROWS) {
            return fit.get();
        }
        BitSet stored = stored(file);
        return Masks.where(
                side.length(source), column -> match.target(column) >= 0 && stored.get((int) match.target(column)));
    }

    /** A column that the result does not know gets 0. */
    @Override
    public double[] values(String file, Supplier<double[]> fit) {
        double[] stored = Npy.readVector(result.resolve(file), summary.input().cols());
        double[] values = matrix.vector(Side.COLUMNS);
        Arrays.setAll(values, column -> match.target(column) < 0 ? 0 : stored[(int) match.target(column)]);
        return values;
    }

    @Override
    public BitSet swappedAlleles(double[] frequencies) {
        Summary.Whole whole = summary.input();
        LabelColumn stored = new LabelColumn(result, Objects.requireNonNull(whole.columnLabels()), whole.cols());
        IntUnaryOperator target = variant -> match.target(variant) >= 0 && needs(match.target(variant))
                ? (int) match.target(variant)
                : ColumnMatch.IGNORED;
        Alleles alleles = new Alleles(matrix, stored, target, budget);
        alleles.warnOfStrand(frequencies);
        return alleles.swapped();
    }
}
