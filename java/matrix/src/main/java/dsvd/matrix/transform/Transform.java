package dsvd.matrix.transform;

import dsvd.matrix.Assay;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.option.Flags;
import dsvd.matrix.preprocess.GenotypeCalls;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.PreprocessingSize;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.runtime.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;

/**
 * The steps that turn a stored matrix into the one that is decomposed, in order. They are fitted before and in the solver, the
 * checkpoint key and the summary hold them, and {@code project} applies them again with the fitted parameters.
 */
public record Transform(List<TransformStep> steps) {
    public static Transform of(boolean center, boolean scale) {
        return new TransformOptions(
                        Flags.NONE.with(TransformFlags.CENTER, center).with(TransformFlags.SCALE, scale))
                .transform(MissingRule.ERROR);
    }

    public boolean isEmpty() {
        return steps.isEmpty();
    }

    public <T extends TransformStep> List<T> only(Class<T> kind) {
        return steps.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    public boolean has(Class<? extends TransformStep> kind) {
        return !only(kind).isEmpty();
    }

    public boolean centers() {
        return steps.contains(new Center());
    }

    public boolean scales() {
        return steps.contains(new Scale());
    }

    public Optional<RegressOut> regression() {
        return only(RegressOut.class).stream().findFirst();
    }

    /** The rank of the term that is taken off the products of sparse tiles. */
    public int implicitRank() {
        return regression().map(step -> Covariate.terms(step.covariates())).orElse(1);
    }

    /** Whether it leaves out rows of its own input that it would not leave out of new ones. */
    public boolean choosesRows() {
        return has(Keep.KeepRows.class)
                || only(Select.class).stream().anyMatch(step -> step.rows() != null)
                || only(Filter.class).stream()
                        .anyMatch(step -> !step.on(Side.ROWS).isEmpty());
    }

    /** What it asks of the rows by name, beside masks. */
    public List<String> rowAttributes() {
        return Stream.concat(
                        only(TopVariable.class).stream().flatMap(step -> Stream.ofNullable(step.batch())),
                        regression().stream()
                                .flatMap(step -> step.covariates().stream())
                                .filter(covariate -> covariate.source() == Covariate.Source.LABEL
                                        || covariate.source() == Covariate.Source.TABLE)
                                .map(Covariate::column))
                .toList();
    }

    /** Adds the entry steps to a matrix, and returns the transform with them as fitted. */
    public Transform preprocess(Preprocessing matrix, StepParameters parameters) {
        return preprocess(matrix, parameters.fits(), _ -> parameters);
    }

    /** The same with parameters for each step, by its position. */
    public Transform preprocess(Preprocessing matrix, boolean fitting, IntFunction<StepParameters> parameters) {
        requireKindOf(matrix.source());
        if (matrix.source().origin().missing().leavesGaps() && !has(Missing.class)) {
            matrix.requireNoGaps();
        }
        warnOfAssay(matrix, fitting);
        List<TransformStep> fitted = new ArrayList<>();
        steps.forEach(step -> fitted.add(
                step instanceof EntryStep entry ? entry.preprocess(matrix, parameters.apply(fitted.size())) : step));
        return new Transform(fitted);
    }

    /** Of several ranks only the first reads the labels, and only it is heard. */
    private void warnOfAssay(Preprocessing matrix, boolean fitting) {
        Assay assay = matrix.ranks().rank() == 0 ? matrix.source().metadata().assay() : null;
        if (assay != null && fitting && !assay.featureTypes().isEmpty() && !has(FeatureType.class)) {
            matrix.progress()
                    .warn("the features are of several types, which are normalised and decomposed together: \""
                            + String.join("\", \"", assay.featureTypes()) + "\". Keep one with --feature-type \""
                            + assay.featureTypes().getFirst() + "\".");
        }
        if (assay != null && assay.logarithms() && has(Log1p.class)) {
            matrix.progress()
                    .warn("uns/log1p says that X holds logarithms already, and --log1p takes them again. "
                            + (fitting ? "Leave it out, or name" : "Name") + " the layer of counts with --dataset.");
        }
    }

    /** The most that the entry steps hold, whether they are fitted, checked or applied to new rows. */
    public long preprocessingBytes(PreprocessingSize size) {
        long steps = only(EntryStep.class).stream()
                .mapToLong(step -> switch (step) {
                    case Keep keep -> size.mask(keep.side());
                    case FeatureType _ -> Math.max(size.mask(Side.ROWS), size.mask(Side.COLUMNS));
                    case Missing missing when missing.rule() == MissingRule.MEAN -> 3 * size.totals(Side.COLUMNS);
                    case Missing missing ->
                        2 * size.totals(missing.side())
                                + size.totals(missing.across())
                                + size.mask(Side.ROWS)
                                + size.mask(Side.COLUMNS);
                    case Genotypes _ -> 2 * size.vector(Side.COLUMNS) + size.mask(Side.COLUMNS);
                    case Normalize normalize -> (normalize.median() ? size.totals(Side.ROWS) : 0) + size.rowScaling();
                    case Log1p _ -> 0;
                    case Select _ -> size.mask(Side.ROWS) + size.mask(Side.COLUMNS);
                    case Filter filter ->
                        (2 + filter.limits().size()) * (size.rowScaling() + size.mask(Side.COLUMNS))
                                + size.vector(Side.ROWS) / Byte.SIZE
                                + size.totals(Side.COLUMNS);
                    case RowTotals _ -> size.totals(Side.ROWS);
                    case TopVariable top ->
                        2L * Math.max(1, top.batches()) * size.totals(Side.COLUMNS)
                                + Dispersions.BYTES_A_COLUMN / Double.BYTES * size.vector(Side.COLUMNS)
                                + (top.batch() == null ? 0 : size.vector(Side.ROWS));
                    case Tfidf _ -> size.totals(Side.COLUMNS) + size.rowScaling();
                })
                .sum();
        // How many levels there are, and how many columns are left, shows only later.
        long regression = regression()
                .map(step -> 2 * size.buffers() + step.covariates().size() * size.vector(Side.ROWS))
                .orElse(0L);
        return (has(EntryStep.class) ? steps + size.buffers() : 0) + regression;
    }

    /** Genotypes and {@code --genotypes} go only together. */
    public void requireKindOf(MatrixSource source) {
        if (has(Genotypes.class) != (source instanceof GenotypeCalls)) {
            throw Failure.badInput(Objects.requireNonNullElse(source.origin().input(), "The matrix")
                    + (has(Genotypes.class)
                            ? " is not a PLINK .bed file, which --genotypes and its results need. plink2 --make-bed converts other genotypes."
                            : " holds genotypes, which are decomposed with --genotypes and fit only such a result."));
        }
    }

    /** What some steps do to one column, given the parameter that each has fitted to it. */
    public static ColumnMap map(List<ColumnStep> steps, IntToDoubleFunction parameterOfStep) {
        ColumnMap map = ColumnMap.IDENTITY;
        for (int step = 0; step < steps.size(); step++) {
            map = steps.get(step).after(map, parameterOfStep.applyAsDouble(step));
        }
        return map;
    }

    /** A text that differs for any two transforms. For centring and scaling alone, it is what the first checkpoints hashed. */
    public String key() {
        return centers() + " " + scales()
                + (equals(of(centers(), scales()))
                        ? ""
                        : steps.stream().map(TransformStep::key).toList().toString());
    }
}
