package dsvd.steps.svd.project;

import dsvd.formats.choice.FeatureTypes;
import dsvd.formats.text.Text;
import dsvd.matrix.Failure;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.Summary;
import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnMap;
import dsvd.matrix.transform.FeatureType;
import dsvd.matrix.transform.Missing;
import dsvd.matrix.transform.Normalize;
import dsvd.matrix.transform.StepParameters;
import dsvd.matrix.transform.Tfidf;
import dsvd.matrix.transform.Transform;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives new rows the entry steps and the bounds of a result. Columns take the stored parameters, and rows fit their own. */
final class StoredSteps implements StepParameters {
    /** A position, two references and two short texts. */
    static final int BYTES_A_VARIANT = 128;

    private final Path result;
    private final Summary summary;
    private final Preparation matrix;
    private final MatrixSource source;
    private final @Nullable BitSet kept;
    private final @Nullable BitSet ofType;
    private final MemoryBudget budget;
    private ColumnMatch match = new ColumnMatch.InOrder(0, "");
    private boolean trainingRows;

    StoredSteps(Path result, Summary summary, Preparation matrix, MemoryBudget budget) {
        this.result = result;
        this.summary = summary;
        this.matrix = matrix;
        this.source = matrix.source();
        this.budget = budget;
        this.kept = summary.files().contains(Side.COLUMNS.keptFile())
                ? Masks.read(
                        result.resolve(Side.COLUMNS.keptFile()), summary.input().cols())
                : null;
        this.ofType = summary.transform().has(FeatureType.class) && sideOfFeatures() == Side.COLUMNS
                ? Masks.read(result.resolve(FeatureType.FILE), summary.input().cols())
                : null;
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
     * Returns the match of the columns that are left with the rows of V.
     *
     * @param withInput their match with the columns of the result's input
     * @param training whether these are the rows that {@code --keep-rows} has chosen among
     */
    ColumnMatch apply(ColumnMatch withInput, boolean training, Loadings loadings) {
        this.match = withInput;
        this.trainingRows = training;
        Transform transform = summary.transform();
        var _ = transform.prepare(matrix, this);
        if (kept == null && !transform.has(Clip.class)) {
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
        if (transform.has(Clip.class)) {
            bound(used, column -> loadings.map(target.applyAsInt(column)));
        }
        int[] targets = used.stream().map(target).toArray();
        BitSet present = new BitSet();
        IntStream.of(targets).forEach(present::set);
        return new ColumnMatch.Rearranged(targets, present, match.method());
    }

    private void bound(BitSet used, IntFunction<ColumnMap> maps) {
        double[] lows = matrix.vector(Side.COLUMNS);
        double[] highs = matrix.vector(Side.COLUMNS);
        used.stream().forEach(column -> {
            lows[column] = maps.apply(column).low();
            highs[column] = maps.apply(column).high();
        });
        matrix.rewrite(line -> {
            for (int i = 0; i < line.count; i++) {
                line.values[i] =
                        ColumnMap.bounded(line.values[i], lows[(int) line.column(i)], highs[(int) line.column(i)]);
            }
        });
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
        if (types.areOn(side)) {
            return types.mask(side, type);
        }
        return Masks.where(
                side.length(source),
                index -> side == Side.ROWS || match.target(index) < 0 || isOfType(match.target(index)));
    }

    private boolean isOfType(long column) {
        return ofType == null || ofType.get((int) column);
    }

    @Override
    public BitSet chosen(String file, Side side, String by) {
        return mask(
                file,
                side,
                () -> trainingRows
                        ? Masks.read(result.resolve(file), source.rows())
                        : Masks.where(side.length(source), _ -> true));
    }

    @Override
    public BitSet mask(String file, Side side, Supplier<BitSet> fit) {
        if (side == Side.ROWS) {
            return fit.get();
        }
        BitSet stored = Masks.read(result.resolve(file), summary.input().cols());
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
    public BitSet swappedAlleles() {
        budget.take("Comparing the alleles", BYTES_A_VARIANT * summary.input().cols());
        List<List<String>> known = new ArrayList<>();
        Labels theirs = Objects.requireNonNull(summary.input().columnLabels());
        try (Labels.Reader reader = theirs.open(result)) {
            while (known.size() < summary.input().cols()) {
                known.add(alleles(reader.next()));
            }
        }
        BitSet swapped = new BitSet();
        try (Labels.Reader reader =
                Objects.requireNonNull(source.columnLabels()).open(source.labelFolder())) {
            for (int variant = 0; variant < source.cols(); variant++) {
                List<String> label = reader.next();
                long target = match.target(variant);
                if (target >= 0 && needs(target) && !agree(alleles(label), known.get((int) target))) {
                    if (!agree(alleles(label).reversed(), known.get((int) target))) {
                        throw Failure.badInput(
                                source.origin().input() + ": the variant " + Text.quoted(label.getFirst())
                                        + " has the alleles " + alleles(label) + ", and in the result "
                                        + known.get((int) target) + ". Bring both to one strand, or leave it out.");
                    }
                    swapped.set(variant);
                }
            }
        }
        return swapped;
    }

    private static List<String> alleles(List<String> label) {
        return Stream.of(label.get(3), label.get(4))
                .map(allele -> allele.toUpperCase(Locale.ROOT))
                .toList();
    }

    /** PLINK writes 0 or a dot for an allele that it has not seen, so that may be any but the other one. */
    private static boolean agree(List<String> ours, List<String> theirs) {
        return IntStream.range(0, 2)
                .allMatch(i -> ours.get(i).equals(theirs.get(i))
                        || (unseen(ours.get(i)) && !theirs.get(i).equals(ours.get(1 - i)))
                        || (unseen(ours.get(i)) && unseen(theirs.get(i)))
                        || (unseen(theirs.get(i)) && !ours.get(i).equals(theirs.get(1 - i))));
    }

    private static boolean unseen(String allele) {
        return allele.equals("0") || allele.equals(".");
    }
}
