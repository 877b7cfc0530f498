package dsvd.job;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dsvd.compute.cpu.HostAllocation;
import dsvd.formats.result.Modes;
import dsvd.matrix.HeldSource;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.regression.Design;
import dsvd.matrix.regression.Regression;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Residency;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileStore;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.RegressOut;
import dsvd.matrix.transform.RowTotals;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformStep;
import dsvd.solver.Solver;
import dsvd.solver.transform.EarlyMoments;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A source after the entry steps of its transform, with all that they have fitted. Every rank makes the same calls. */
final class FittedInput implements AutoCloseable {
    /** With some columns left out, the labels of all, by which {@code project} matches those of new rows. */
    private static final String INPUT_LABELS = "input-column-labels.jsonl";

    private final MatrixSource input;
    private final Preprocessing preprocessing;
    private final SourcePasses.Setting setting;
    private final Ranks ranks;
    private final Transform asked;
    private final FittedParameters parameters;

    private double[] weights = {};
    private @Nullable EarlyMoments moments;
    private @Nullable HostAllocation room;
    private @Nullable MatrixSource held;
    private @Nullable Regression regression;
    private @Nullable MatrixSource residuals;

    /** {@code table} is the file of {@code --covariates}. */
    FittedInput(MatrixSource input, Transform asked, @Nullable String table, SourcePasses.Setting setting) {
        this.input = input;
        this.preprocessing = new Preprocessing(input, setting);
        this.setting = setting;
        this.ranks = setting.ranks();
        this.asked = asked;
        this.parameters = new FittedParameters(preprocessing, setting, table, asked.rowAttributes());
    }

    /**
     * Returns the transform as fitted. Tiles that stay in memory for all that follows may take half of what is {@code spare}, and the
     * solver plans with the rest.
     *
     * @param rereads whether tiles on the host would serve the check or the solver's own fitting
     */
    Transform fit(double tolerance, LongSupplier spare, boolean rereads) {
        parameters.requireCovariates(asked);
        List<TransformStep> steps =
                new ArrayList<>(asked.preprocess(preprocessing, parameters).steps());
        steps.replaceAll(step -> step instanceof ColumnWeights given ? weigh(given.by()) : step);
        for (Side side : Side.values()) {
            BitSet kept = preprocessing.mask(side);
            if (kept != null) {
                var _ = parameters.mask(side.keptFile(), side, () -> kept);
            }
        }
        if (asked.has(ColumnStep.class)
                && !asked.has(RegressOut.class)
                && !input.shape().transposed()
                && preprocessing.kept(Side.COLUMNS) <= EarlyMoments.MOST_COLUMNS) {
            moments = new EarlyMoments();
            preprocessing.show(moments);
        }
        hold(spare, rereads);
        steps.replaceAll(step -> step instanceof RegressOut given ? regress(given, tolerance) : step);
        boolean takesTotals = regression != null
                && regression.design().covariates().stream()
                        .anyMatch(covariate -> covariate.source() == Covariate.Source.TOTAL);
        steps.removeIf(step -> step instanceof RowTotals && !takesTotals);
        return new Transform(steps);
    }

    private ColumnWeights weigh(String by) {
        weights = parameters.weights(by);
        return new ColumnWeights(by, checksum(weights));
    }

    private static String checksum(double[] values) {
        return Sha256.of(
                Base64.getEncoder().encodeToString(MemorySegment.ofArray(values).toArray(JAVA_BYTE)));
    }

    private RegressOut regress(RegressOut step, double tolerance) {
        Design design = parameters.design(step.covariates());
        Regression fit = new Regression(preprocessed(), design, setting);
        regression = fit;
        fit.fit();
        boolean expands = input.storage() == Storage.DENSE
                || asked.has(Clip.class)
                || !fit.suitsProducts(asked.scales(), column -> weights.length == 0 ? 1 : weights[column], tolerance);
        residuals = expands ? fit.residuals() : null;
        parameters.keep(RegressOut.FILE, fit.coefficients(), false);
        parameters.keep(RegressOut.VALUES_FILE, design.values(), true);
        var _ = parameters.values(RegressOut.SQUARES_FILE, fit::squares);
        // Totals follow from the matrix, but may round otherwise on other ranks.
        String checksums = IntStream.range(0, design.values().length)
                .mapToObj(at -> design.covariates().get(at).terms()
                        + (design.covariates().get(at).source() == Covariate.Source.TOTAL
                                ? ""
                                : checksum(design.values()[at])))
                .collect(Collectors.joining(" "));
        RegressOut fitted = new RegressOut(design.covariates(), step.table(), expands, Sha256.of(checksums));
        setting.progress()
                .note(fitted.description()
                        + (expands && input.storage() == Storage.SPARSE
                                ? " The residuals are dense, and are made a tile at a time."
                                : ""));
        return fitted;
    }

    private void hold(LongSupplier spare, boolean reread) {
        long bytes = Residency.preprocessedBytes(input.share(ranks), spare);
        room = new HostAllocation(bytes);
        MatrixSource preprocessed = preprocessing.result(room.segment());
        // A preprocessing that has put tiles into the room, and is not mappable, has found it too small for them.
        held = reread && Residency.shares(preprocessed.share(ranks), preprocessed.storage(), bytes)
                ? new HeldSource(preprocessed, ranks, new TileStore(room.segment()))
                : preprocessed;
    }

    /** After the entry steps. */
    MatrixSource preprocessed() {
        return Objects.requireNonNull(held);
    }

    /** What the solver reads. */
    MatrixSource source() {
        return residuals != null ? residuals : preprocessed();
    }

    /** Ends the use of {@link #source}. */
    void endRegression() {
        if (regression != null) {
            regression.close();
        }
    }

    Solver.Prelude prelude(@Nullable Path start) {
        List<SourcePasses> costs =
                regression == null ? List.of(preprocessing.cost()) : List.of(preprocessing.cost(), regression.cost());
        return new Solver.Prelude(
                weights,
                start,
                residuals == null ? regression : null,
                moments,
                costs.stream().mapToLong(SourcePasses::passes).sum(),
                costs.stream().mapToLong(SourcePasses::bytesRead).sum());
    }

    /** Absent unless something was left out. */
    Summary.@Nullable Whole whole() {
        Labels labels = input.columnLabels();
        boolean columns = preprocessing.mask(Side.COLUMNS) != null;
        return !columns && preprocessing.mask(Side.ROWS) == null
                ? null
                : new Summary.Whole(
                        input.rows(),
                        input.cols(),
                        columns && labels != null ? labels.in(INPUT_LABELS) : labels,
                        (input.cols() > input.rows() && !input.shape().transposed()) ? true : null);
    }

    /** Adds the parameters, the labels and any modes to the factors in a folder, and returns the names of the files. */
    List<String> write(Path folder) {
        List<String> names = new ArrayList<>(parameters.write(folder));
        Stream.of(input.rowLabels(), input.columnLabels())
                .filter(Objects::nonNull)
                .forEach(labels -> names.add(labels.copy(preprocessed().labelFolder(), folder)));
        Labels all = input.columnLabels();
        if (all != null && preprocessing.mask(Side.COLUMNS) != null) {
            Failure.onFile(
                    folder, () -> Files.copy(input.labelFolder().resolve(all.file()), folder.resolve(INPUT_LABELS)));
            names.add(INPUT_LABELS);
        }
        List<Long> grid = input.metadata().grid();
        if (grid != null) {
            names.add(Modes.write(folder, grid, preprocessing.mask(Side.COLUMNS)));
        }
        return names;
    }

    @Override
    public void close() {
        endRegression();
        preprocessing.close();
        if (room != null) {
            room.close();
        }
    }
}
