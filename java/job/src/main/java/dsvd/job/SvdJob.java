package dsvd.job;

import dsvd.compute.Collectives;
import dsvd.compute.Device;
import dsvd.formats.result.FactorTables;
import dsvd.formats.result.Outputs;
import dsvd.kernels.Tier;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.option.Flags;
import dsvd.matrix.preprocess.PreprocessingSize;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.Select;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformOptions;
import dsvd.solver.Outcome;
import dsvd.solver.Resources;
import dsvd.solver.Solver;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.PlanText;
import dsvd.solver.plan.Request;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Solves a matrix and writes its result, whole or not at all. Every rank makes the same calls.
 *
 * @param command the words of {@code dsvd svd} that name the input and the output
 * @param startNanos when the user began to wait
 */
public record SvdJob(
        Resources resources,
        Checkpoints.Settings saving,
        Outputs outputs,
        Map<String, Object> extraFlags,
        List<String> command,
        long startNanos,
        Progress progress) {
    /**
     * What to compute.
     *
     * @param start an earlier result, which rank 0 alone reads
     * @param request takes the shape and the transform as they are after the entry steps
     * @param search whether to look for a missed value too, so that validating takes one pass
     */
    public record Order(
            TransformOptions transform,
            @Nullable Path start,
            BiFunction<MatrixShape, Transform, Request> request,
            boolean search) {}

    /** What transforming and validating run on. */
    public SourcePasses.Setting setting() {
        return new SourcePasses.Setting(
                new Collectives(resources.communicator()),
                resources.threads(),
                resources.memory()
                        - resources.reservedBytes()
                        - (resources.device().footprint().sharesHostMemory()
                                ? 0
                                : resources.device().footprint().hostBytes()),
                resources.scratch(),
                progress);
    }

    /** Runs into a folder that nothing is added to afterwards. */
    public Completion run(MatrixSource input, Order order, Path out) {
        try (StagedFolder staged = resources.communicator().rank() == 0 ? Summary.stage(out) : null) {
            return runInto(input, order, () -> needs(input, order), staged, (end, _) -> end);
        }
    }

    /**
     * Commits {@code staged}, which rank 0 alone has. Every rank then runs {@code afterwards}, which is also given the matrix after its
     * entry steps.
     *
     * @param needs gives what {@link #needs} does, for all of this
     */
    public <T> T runInto(
            MatrixSource input,
            Order order,
            Supplier<LongUnaryOperator> needs,
            @Nullable StagedFolder staged,
            BiFunction<Completion, MatrixSource, T> afterwards) {
        Collectives ranks = new Collectives(resources.communicator());
        Transform asked = order.transform.transform(input.origin().missing());
        asked.requireKindOf(input);
        long heap = Host.heapBytes();
        MatrixSource selected = Select.view(input, asked);
        try (FittedInput fitted = new FittedInput(selected, asked, order.transform.table(), setting())) {
            // What is wrong with the labels, the start or k should be known before the passes, not after them.
            double tolerance = order.request.apply(input.shape(), asked).tol();
            Summary earlier = staged == null || order.start == null ? null : Summary.read(order.start);
            if (staged != null) {
                var _ = input.metadata();
            }
            Transform transform = fitted.fit(
                    tolerance,
                    () -> resources.memory() - input.readerBytes() - needs.get().applyAsLong(resources.memory()),
                    resources.device().footprint().sharesHostMemory() && (order.search || asked.has(ColumnStep.class)));
            MatrixSource source = fitted.source();
            Request request = order.request.apply(source.shape(), transform);
            Host.returnMemorySince(heap);
            Path start = null;
            if (order.start != null) {
                start = ranks.pathFromRoot(
                        () -> startFactor(order.start, Objects.requireNonNull(earlier), source.shape()));
                request = request.from(request.k(), (int) ranks.broadcastFromRoot(earlier == null ? 0 : earlier.k()));
            }
            if (staged != null) {
                Tier.warning().ifPresent(progress::warn);
            }
            Solver solver = new Solver(source, request, fitted.prelude(start), resources, saving, progress);
            Outcome outcome = solver.solve(staged == null ? null : staged.path(), order.search);
            boolean done = outcome.verdict().converged() || request.ownStoppingRule();
            Summary.Environment environment = environment(outcome.plan(), CoreCount.of(ranks));
            Optional<Path> shared = ranks.sharedFromRoot(staged == null ? null : staged.path());
            Summary summary = null;
            if (staged == null) {
                shared.ifPresent(folder -> FactorTables.assist(folder, outputs, ranks));
            } else {
                source.requireUnchanged();
                summary = complete(
                        staged.path(),
                        shared.isPresent() ? ranks : Ranks.ALONE,
                        fitted,
                        settings(request, outcome.values().singularValues().size(), order.search),
                        outcome,
                        environment);
                staged.commit();
                summary.verdict().warnings().forEach(progress::warn);
                if (done) {
                    solver.removeCheckpoint();
                }
            }
            fitted.endRegression();
            // No rank may end before the result is in place: the launcher takes an exit 3 for the end of the job.
            return afterwards.apply(
                    new Completion(summary, ranks.broadcastFromRoot(done), selected), fitted.preprocessed());
        }
    }

    /** What transforming and solving need under a budget, beyond the reader's memory. One rank may ask this alone. */
    public LongUnaryOperator needs(MatrixSource input, Order order) {
        Transform asked = order.transform.transform(input.origin().missing());
        Request request = order.request.apply(input.shape(), asked);
        long solver = new Solver(
                        input, request, Solver.Prelude.NONE, resources, Checkpoints.Settings.NONE, Progress.SILENT)
                .leastMemory();
        return memory -> solver
                + asked.preprocessingBytes(new PreprocessingSize(input, input.allTiles(), memory, resources.threads()));
    }

    /** U serves a matrix that is held by columns better, as long as it has the same rows. */
    private static Path startFactor(Path result, Summary earlier, MatrixShape shape) {
        if (earlier.cols() != shape.cols()) {
            throw Failure.badInput("--start " + result + " is of a matrix with " + earlier.cols()
                    + " columns, and this one has " + shape.cols() + ". Only the rows may differ.");
        }
        return result.resolve(shape.transposed() && earlier.rows() == shape.rows() ? "U.npy" : "V.npy");
    }

    /**
     * How a job ended. Only rank 0 has the summary.
     *
     * @param done false if it should have converged and has not
     * @param input as it was read, and surveyed
     */
    public record Completion(@Nullable Summary summary, boolean done, MatrixSource input) {}

    /** Adds to the factors what makes them a result: labels, tables and the summary. */
    private Summary complete(
            Path folder,
            Ranks writers,
            FittedInput fitted,
            Summary.Settings settings,
            Outcome outcome,
            Summary.Environment environment) {
        long start = System.nanoTime();
        List<String> files = new ArrayList<>(outcome.files());
        MatrixSource source = fitted.source();
        files.addAll(fitted.write(folder));
        MatrixSource.Survey survey = outcome.survey();
        Summary.Matrix matrix = new Summary.Matrix(
                source.shape().usual(),
                survey.statistics().nnz(),
                survey.fingerprint(),
                source.metadata(),
                fitted.whole());
        Summary factors = new Summary(
                Summary.VERSION,
                matrix,
                settings,
                outcome.verdict(),
                outcome.values(),
                environment,
                outcome.cost(),
                files);
        List<String> tables = outputs.write(folder, factors, writers, progress);
        long now = System.nanoTime();
        Summary summary = factors.with(tables, outcome.cost().atEnd((now - startNanos) * 1e-9, (now - start) * 1e-9));
        summary.write(folder);
        return summary;
    }

    private Summary.Environment environment(Plan plan, Summary.Processors processors) {
        Device.Identity device = resources.device().identity();
        return new Summary.Environment(
                device.kind(),
                device.name(),
                device.testDouble(),
                resources.communicator().size(),
                resources.threads(),
                processors,
                PlanText.keys(plan),
                Host.version());
    }

    private Summary.Settings settings(Request request, int k, boolean search) {
        Map<String, Object> flags = request.byFlag();
        if (search) {
            flags.put("search", true);
        }
        flags.putAll(outputs.flags());
        flags.put("device", resources.device().identity().kind());
        flags.putAll(extraFlags);
        if (!resources.device().footprint().sharesHostMemory()) {
            flags.put("device-memory", ByteSize.atLeast(resources.deviceMemory()));
        }
        flags.put("ranks", resources.communicator().size());
        flags.put("threads", resources.threads());
        flags.put("memory", ByteSize.atLeast(resources.memory()));
        List<String> words = new ArrayList<>(command);
        words.addAll(new Flags(flags).arguments());
        Transform transform = request.transform();
        return new Summary.Settings(
                k,
                request.tol(),
                request.seed(),
                transform.centers(),
                transform.scales(),
                transform.steps(),
                flags,
                words);
    }
}
