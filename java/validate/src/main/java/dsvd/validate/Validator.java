package dsvd.validate;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.PreprocessingSize;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Recurrence;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Residency;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.transform.EntryStep;
import dsvd.matrix.transform.Select;
import dsvd.matrix.transform.Transform;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** One validation, from the first pass to the verdict. */
public final class Validator {
    private final long start = System.nanoTime();
    private final MatrixSource input;
    private final Path folder;
    private final Summary summary;
    private final SourcePasses.Setting setting;
    private final Ranks ranks;
    private final List<Check> checks = new ArrayList<>();
    private int passes;

    private Validator(MatrixSource input, Path folder, SourcePasses.Setting setting) {
        this.folder = folder;
        this.summary = Summary.read(folder);
        this.input = Select.view(input, summary.transform());
        this.setting = setting;
        this.ranks = setting.ranks();
    }

    /**
     * All ranks call this together, and each must reach the result in {@code folder}.
     *
     * @param preprocessed the matrix after the entry steps, where the solver still has it. A sample of its rows is made again.
     * @param probePasses bounds the search for a missed value, and has a default that suits the matrix's size
     */
    public static Validation validate(
            MatrixSource input,
            @Nullable MatrixSource preprocessed,
            Path folder,
            SourcePasses.Setting setting,
            @Nullable Integer probePasses) {
        try {
            return new Validator(input, folder, setting).run(preprocessed, probePasses);
        } finally {
            input.unmap(setting.threads());
        }
    }

    /** What validating {@code k} triplets needs under a budget, beyond the reader's memory. One rank may ask this alone. */
    public static LongUnaryOperator needs(MatrixSource input, Transform transform, int k, int threads) {
        List<TileShape> tiles = input.allTiles();
        long checks =
                ValidationPlan.Sizes.of(input.shape(), tiles, k, transform).least();
        return memory -> checks + transform.preprocessingBytes(new PreprocessingSize(input, tiles, memory, threads));
    }

    private Validation run(@Nullable MatrixSource preprocessed, @Nullable Integer probePasses) {
        if (!sameShape()) {
            return verdict(null, null);
        }
        long held = preprocessed == null ? 0 : preprocessed.readerBytes() - input.readerBytes();
        SourcePasses.Setting rest = new SourcePasses.Setting(
                ranks, setting.threads(), setting.memory() - held, setting.scratch(), setting.progress());
        try (NativeBuffers room = new NativeBuffers();
                Preprocessing entries = new Preprocessing(input, rest)) {
            StepCheck steps = new StepCheck(summary, folder, entries);
            Check outcome = steps.run();
            MatrixSource source = !outcome.passed()
                    ? input
                    : preprocessed != null ? preprocessed : entries.result(room.allocate(spareBytes()));
            passes = entries.cost().passes();
            boolean hasSteps = summary.transform().has(EntryStep.class);
            if (hasSteps && outcome.passed()) {
                outcome = steps.sample(source);
            }
            if (hasSteps || !outcome.passed()) {
                checks.add(outcome);
            }
            if (!outcome.passed()) {
                return verdict(null, null);
            }
            if (ranks.rank() == 0) {
                new LabelCheck(input, summary, folder, setting).run().ifPresent(checks::add);
            }
            long memory = setting.memory()
                    - (preprocessed == null ? 0 : entries.cost().heldBytes());
            if (summary.transform().regression().isEmpty()) {
                return check(source, memory, _ -> null, probePasses);
            }
            try (RegressionCheck fit = new RegressionCheck(
                    summary,
                    folder,
                    source,
                    new SourcePasses.Setting(
                            ranks, setting.threads(), memory, setting.scratch(), setting.progress()))) {
                checks.add(fit.run());
                passes += fit.cost().passes();
                return checks.getLast().passed()
                        ? check(fit.source(), memory - fit.heldBytes(), fit::implicit, probePasses)
                        : verdict(null, null);
            }
        }
    }

    /** For the preprocessed tiles. */
    private long spareBytes() {

        long needed = input.readerBytes()
                + needs(input, summary.transform(), summary.k(), setting.threads())
                        .applyAsLong(setting.memory());
        return Residency.preprocessedBytes(input.share(ranks), () -> setting.memory() - needed);
    }

    private Validation check(
            MatrixSource source,
            long memory,
            Function<StoredResult, @Nullable ImplicitFit> fit,
            @Nullable Integer probePasses) {
        MatrixSource.Share tiles = source.share(ranks);
        StoredResult result = StoredResult.read(
                folder,
                summary,
                source.shape().transposed(),
                () -> source.survey(ranks).statistics().maxAbs());
        ValidationPlan plan = ValidationPlan.of(source, tiles.tiles(), result, memory, setting.threads(), ranks);
        Optional<Check> tables = new TableCheck(summary, folder, ranks, plan.workers()).run();
        try (Measurement measured = new Measurement(source, tiles, result, plan, fit.apply(result), setting)) {
            measured.takeResiduals();
            double storedNorm = source.survey(ranks).statistics().norm() * result.unit();
            Findings findings = new Findings(
                    result,
                    source,
                    measured.residuals(),
                    measured.factorProducts(),
                    measured.squaredNorm().orElse(storedNorm * storedNorm));
            List<Check> basic =
                    new ArrayList<>(measured.standardisation().stream().toList());
            basic.addAll(List.of(findings.residuals(), findings.orthonormality(), findings.order()));
            checks.addAll(basic);
            checks.add(findings.reportedFigures());
            tables.ifPresent(checks::add);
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
            // Deflating by vectors that are not singular vectors would prove nothing.
            if (measured.searches() && ranks.broadcastFromRoot(basic.stream().allMatch(Check::passed))) {
                int steps = probePasses != null
                        ? probePasses
                        : (int) ranks.broadcastFromRoot(defaultProbePasses(source, findings, plan));
                probe = measured.search(sameMatrix(), steps, probePasses != null);
                checks.add(findings.missedValue(probe));
            }
            passes += measured.passes();
            return verdict(findings.measured(), probe);
        }
    }

    private boolean sameMatrix() {
        return summary.matrix().inputChecksum().equals(fingerprint());
    }

    private String fingerprint() {
        return input.survey(ranks).fingerprint();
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

        return new Check(
                "shape",
                true,
                true,
                "The result fits the " + matrix + " matrix"
                        + (sameMatrix() ? "." : ", but was computed from another copy of it, or from another matrix."));
    }

    private int defaultProbePasses(MatrixSource source, Findings findings, ValidationPlan plan) {
        double entries = (double) plan.entries() * ranks.size()
                + source.shape().longSide()
                + 2.0 * source.shape().shortSide() * summary.k();
        return Recurrence.stepLimit(entries, findings.settledByPlantedSpectrum() ? 1 : Recurrence.LEAST_STEPS);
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
                        ranks.allGather(Host.peakMemory()).max().orElseThrow(),
                        ranks.size(),
                        Host.version()),
                fingerprint(),
                Validation.checksumOf(folder));
    }
}
