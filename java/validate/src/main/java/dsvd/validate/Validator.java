package dsvd.validate;

import dsvd.matrix.Host;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Ranks;
import dsvd.matrix.Summary;
import dsvd.matrix.TileShape;
import dsvd.matrix.TileSource;
import dsvd.matrix.Validation;
import dsvd.matrix.Validation.Check;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.PreparationSize;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.prepare.SourcePasses;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.EntryStep;
import dsvd.matrix.transform.Transform;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** One validation, from the first pass to the verdict. */
public final class Validator {
    /** The entries that the probe may visit when more than its least passes are needed: some seconds of work. */
    private static final double PROBE_ENTRIES = 4e9;

    private static final int LEAST_PROBE_PASSES = 60;
    private static final int MOST_PROBE_PASSES = 1000;

    private final long start = System.nanoTime();
    private final MatrixSource input;
    private final Path folder;
    private final Summary summary;
    private final SourcePasses.Setting setting;
    private final Ranks ranks;
    private final List<Check> checks = new ArrayList<>();
    private int passes;

    private Validator(MatrixSource input, Path folder, SourcePasses.Setting setting) {
        this.input = input;
        this.folder = folder;
        this.summary = Summary.read(folder);
        this.setting = setting;
        this.ranks = setting.ranks();
    }

    /**
     * All ranks call this together, and each must reach the result in {@code folder}.
     *
     * @param probePasses bounds the search for a missed value, and has a default that suits the matrix's size
     */
    public static Validation validate(
            MatrixSource input, Path folder, SourcePasses.Setting setting, @Nullable Integer probePasses) {
        try {
            return new Validator(input, folder, setting).run(probePasses);
        } finally {
            input.unmap(setting.threads());
        }
    }

    /** What validating {@code k} triplets needs under a budget, beyond the reader's memory. One rank may ask this alone. */
    public static LongUnaryOperator needs(MatrixSource input, Transform transform, int k, int threads) {
        List<TileShape> tiles = input.allTiles();
        long checks = ValidationPlan.Sizes.of(input.shape(), tiles, k, transform.has(ColumnStep.class))
                .least();
        return memory -> {
            PreparationSize size = new PreparationSize(input, tiles, memory, threads);
            return checks + transform.preparationBytes(size) + ClippedColumns.bytes(transform, size);
        };
    }

    private Validation run(@Nullable Integer probePasses) {
        if (!sameShape()) {
            return verdict(null, null);
        }
        try (Preparation entries = new Preparation(input, setting)) {
            Transform transform = summary.transform();
            Check steps = new StepCheck(summary, folder, entries).run();
            if (steps.passed()
                    && (entries.kept(Side.ROWS) != summary.rows() || entries.kept(Side.COLUMNS) != summary.cols())) {
                steps = new Check(
                        "transform",
                        false,
                        true,
                        "The steps do not leave the rows and columns that the summary gives.");
            }
            if (transform.has(EntryStep.class) || !steps.passed()) {
                checks.add(steps);
            }
            MatrixSource source = steps.passed() ? entries.result() : null;
            passes = entries.cost().passes();
            if (source == null) {
                return verdict(null, null);
            }
            MatrixSource.Share tiles = source.share(ranks.rank(), ranks.size());
            StoredResult result = StoredResult.read(
                    folder,
                    summary,
                    source.shape().transposed(),
                    () -> survey(source, tiles).statistics().maxAbs());
            if (!transform.has(Clip.class) && !transform.has(ColumnWeights.class)) {
                return check(source, result, StoredTransform.Parameters.of(result), probePasses);
            }
            if (transform.scales()) {
                checkMeansAndScales(source, tiles, result);
            }
            long heap = Host.heapBytes();
            try (Preparation bounds = new Preparation(source, setting)) {
                StoredTransform.Parameters parameters =
                        ClippedColumns.of(result, bounds, setting.scratch().get());
                Host.returnMemorySince(heap);
                return check(bounds.result(), result, parameters, probePasses);
            }
        }
    }

    /** As they are before clipping and weights, which the later passes apply. Only a failure is noted here. */
    private void checkMeansAndScales(MatrixSource source, TileSource tiles, StoredResult result) {
        ValidationPlan plan = ValidationPlan.of(
                        source, tiles.tiles(), result, setting.memory(), setting.threads(), ranks)
                .keepingNoTiles();
        try (NativeBuffers buffers = new NativeBuffers();
                StoredTransform transform =
                        new StoredTransform(result, StoredTransform.Parameters.of(result), plan.workers(), buffers)) {
            StripPasses sweep = new StripPasses(source.shape(), tiles, plan, buffers, setting.progress());
            Check check = new ColumnCheck(result, transform, plan.columnWorkers(), ranks).run(sweep);
            passes += sweep.passes();
            if (!check.passed()) {
                checks.add(check);
            }
        }
    }

    private Validation check(
            MatrixSource source,
            StoredResult result,
            StoredTransform.Parameters parameters,
            @Nullable Integer probePasses) {
        MatrixSource.Share tiles = source.share(ranks.rank(), ranks.size());
        ValidationPlan plan =
                ValidationPlan.of(source, tiles.tiles(), result, setting.memory(), setting.threads(), ranks);
        try (NativeBuffers buffers = new NativeBuffers();
                StoredTransform transform = new StoredTransform(result, parameters, plan.workers(), buffers);
                FactorReader p = new FactorReader(result.longFactor(), plan.workers(), buffers);
                FactorReader q = new FactorReader(result.shortFactor(), plan.workers(), buffers)) {
            StripPasses sweep = new StripPasses(source.shape(), tiles, plan, buffers, setting.progress());
            ColumnCheck columns = new ColumnCheck(result, transform, plan.columnWorkers(), ranks);
            if (result.standardised()) {
                Check standardisation = columns.run(sweep);
                if (checks.stream().allMatch(Check::passed)) {
                    checks.add(standardisation);
                }
            }
            FactorProducts gram = FactorProducts.of(result, p, q, ranks);
            StripProducts products = new StripProducts(source.shape(), sweep, transform, plan, buffers, ranks);
            MissedValueSearch search =
                    summary.verdict().converged() && result.k() < source.shape().triplets()
                            ? new MissedValueSearch(result, products, q, plan.block(), buffers, ranks)
                            : null;
            Residuals residuals = new Residuals(result, products, p, q, plan, search, ranks);
            double storedNorm = survey(source, tiles).statistics().norm() * result.unit();
            double squaredNorm = result.standardised() ? columns.squaredNorm() : storedNorm * storedNorm;
            Findings findings = new Findings(result, source, residuals, gram, squaredNorm);
            checks.addAll(List.of(findings.residuals(), findings.orthonormality(), findings.order()));
            // Deflating by vectors that are not singular vectors would prove nothing.
            boolean sound = ranks.ofRoot(checks.stream().allMatch(Check::passed) ? 1 : 0) == 1;
            checks.add(findings.reportedFigures());
            if (!summary.verdict().converged() && !summary.verdict().ownStoppingRule()) {
                checks.add(new Check(
                        "converged",
                        false,
                        true,
                        "The run did not converge. " + summary.verdict().stopReason()));
            }
            if (findings.hasPlantedSpectrum()) {
                checks.add(findings.plantedSpectrum());
            }
            Validation.Probe probe = null;
            if (search != null && sound) {
                probe = search.run(
                        residuals,
                        probePasses != null
                                ? probePasses
                                : (int) ranks.ofRoot(defaultProbePasses(source, findings, plan)));
                checks.add(findings.missedValue(probe));
            }
            passes += sweep.passes();
            return verdict(findings.measured(), probe);
        }
    }

    private String fingerprint() {
        return input.survey()
                .orElseGet(() -> survey(input, input.share(ranks.rank(), ranks.size())))
                .fingerprint();
    }

    private MatrixSource.Survey survey(MatrixSource source, MatrixSource.Share tiles) {
        return source.survey().orElseGet(() -> tiles.survey(ranks.sumOfLongs()));
    }

    private boolean sameShape() {
        return summary.input().rows() == input.rows() && summary.input().cols() == input.cols();
    }

    private Check shape() {
        String matrix = input.rows() + " x " + input.cols();
        if (!sameShape()) {
            String claimed = summary.input().rows() + " x " + summary.input().cols();
            return new Check(
                    "shape", false, true, "The result is of a " + claimed + " matrix; this one is " + matrix + ".");
        }
        boolean same = summary.matrix().inputChecksum().equals(fingerprint());
        return new Check(
                "shape",
                true,
                true,
                "The result fits the " + matrix + " matrix"
                        + (same ? "." : ", but was computed from another copy of it, or from another matrix."));
    }

    private int defaultProbePasses(MatrixSource source, Findings findings, ValidationPlan plan) {
        double entries = (double) plan.entries() * ranks.size()
                + source.shape().longSide()
                + 2.0 * source.shape().shortSide() * summary.k();
        int least = findings.settledByPlantedSpectrum() ? 1 : LEAST_PROBE_PASSES;
        return Math.clamp((long) (PROBE_ENTRIES / entries), least, MOST_PROBE_PASSES);
    }

    private Validation verdict(Validation.@Nullable Measured measured, Validation.@Nullable Probe probe) {
        checks.addFirst(shape());
        input.requireUnchanged();
        return new Validation(
                Validation.VERSION,
                checks.stream().allMatch(check -> check.passed() || !check.required()),
                List.copyOf(checks),
                measured,
                probe,
                new Validation.Effort(
                        passes,
                        (System.nanoTime() - start) / 1e9,
                        ranks.ofAll(Host.peakMemory()).max().orElseThrow(),
                        ranks.size(),
                        Host.version()),
                fingerprint(),
                Validation.checksumOf(folder));
    }
}
