package dsvd.solver;

import dsvd.compute.Collectives;
import dsvd.compute.Device;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.Json;
import dsvd.matrix.regression.Regression;
import dsvd.matrix.result.SearchRecord;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.MatrixShape;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.Transfer;
import dsvd.solver.distributed.Windows;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.method.ExplainedShare;
import dsvd.solver.method.Monitor;
import dsvd.solver.method.Problem;
import dsvd.solver.method.RemainderSearch;
import dsvd.solver.method.SvdMethod;
import dsvd.solver.method.Triplets;
import dsvd.solver.operator.Operators;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.PlanText;
import dsvd.solver.plan.Request;
import dsvd.solver.stream.BatchStreamInputs;
import dsvd.solver.stream.PassCounter;
import dsvd.solver.stream.Readers;
import dsvd.solver.stream.TileScan;
import dsvd.solver.transform.EarlyMoments;
import dsvd.solver.transform.Rescaling;
import dsvd.solver.transform.RunningFit;
import dsvd.solver.transform.TransformedMatrix;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One rank's part in one solve. Every rank makes the same calls. */
public final class Solver {
    /**
     * A matrix without a survey is taken to be of ordinary size. If its first pass shows that its squares would leave the
     * range of its precision, this ends the attempt, and the next one rescales it.
     */
    private static final class ExtremeMagnitude extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /**
     * What precedes a solve.
     *
     * @param weights those of {@code --column-weights}, or none
     * @param start the U.npy or V.npy of {@code --start}, which rank 0 alone reads
     * @param fit that of the covariates, if sparse tiles still hold it
     * @param passes those that preprocessing the source took, with this rank's {@code bytesRead}
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Prelude(
            double[] weights,
            @Nullable Path start,
            @Nullable Regression fit,
            @Nullable EarlyMoments moments,
            long passes,
            long bytesRead) {
        public static final Prelude NONE = new Prelude(new double[0], null, null, null, 0, 0);
    }

    private final MatrixSource source;
    private final MatrixShape shape;
    private final Checkpoints.Settings saving;
    private final Stages stages;
    private final Prelude prelude;
    private final Resources resources;
    private final Progress progress;
    private final Collectives collectives;
    private final MatrixSource.Share share;
    private final PassCounter counter = new PassCounter(this::afterPass);
    private final long start = System.nanoTime();
    private final List<String> warnings = new ArrayList<>();
    /** That of the stage under way. */
    private Request request;

    /** Whether an attempt has shown that the column steps need a pass of their own. */
    private boolean fitsFirst;

    public Solver(
            MatrixSource source,
            Request request,
            Prelude prelude,
            Resources resources,
            Checkpoints.Settings saving,
            Progress progress) {
        this.source = source;
        this.shape = source.shape();
        this.request = request.checked(shape);
        this.saving = saving;
        this.prelude = prelude;
        this.resources = resources;
        this.progress = progress;
        this.collectives = new Collectives(resources.communicator());
        this.share = source.share(collectives.rank(), collectives.size());
        this.stages = new Stages(
                this.request,
                prelude.start,
                stage -> new Checkpoints(saving, () -> survey().fingerprint(), stage, collectives));
        counter.add(prelude.passes, prelude.bytesRead);
    }

    /**
     * Finds the triplets, and writes the factors into the folder that rank 0 gives.
     *
     * @param search whether to look for a missed value as well, and to leave the record of that
     */
    public Outcome solve(@Nullable Path folder, boolean search) {
        stages.resume();
        Optional<Outcome> outcome;
        do {
            request = stages.request();
            outcome = attempt(folder, search);
        } while (outcome.isEmpty());
        return outcome.get();
    }

    /** Empty if another attempt has to follow: with a rescaling, with the column steps fitted first, or for more triplets. */
    private Optional<Outcome> attempt(@Nullable Path folder, boolean search) {
        try (Workspace workspace = new Workspace(resources.device(), shape.precision(), resources.scratch());
                Readers readers = new Readers(resources.threads(), !onCpu())) {
            CheckpointState saved = stages.checkpoints().load(warnings::add);
            RunningFit.Saved fit = saved == null ? null : RunningFit.Saved.take(saved);
            // A GPU keeps its tiles, so it cannot go on with a pass whose tiles will change.
            if (fit != null && (fitsFirst || !(onCpu() || fit.covers(shape.rows())))) {
                saved = null;
                fit = null;
            }
            LayoutPlanner.Settled settled =
                    new LayoutPlanner.Settled(saved == null ? null : Monitor.takeSizes(saved), fit, fitsFirst);
            Loaded loaded = load(plan(workspace, readers, settled), workspace, readers);
            SvdMethod.Solution solution = iterate(loaded, saved);
            int needed = needed(solution.triplets(), loaded.matrix);
            if (needed > request.k() && solution.converged() && !stages.isLast()) {
                extend(solution.triplets(), loaded.transfer, readers);
                return Optional.empty();
            }
            return Optional.of(finish(loaded, solution, needed, folder, search));
        } catch (ExtremeMagnitude | RunningFit.Misjudged _) {
            fitsFirst = true;
            return Optional.empty();
        } catch (RuntimeException e) {
            // A file that is written to under the run may show as any fault.
            source.requireUnchanged();
            throw e;
        } finally {
            source.unmap(resources.threads());
        }
    }

    /** The least memory for the first stage, beyond that of the source's reader. One rank may ask this alone. */
    public long leastMemory() {
        return new LayoutPlanner(source, stages.request(), prelude, resources, collectives).leastMemory();
    }

    private LayoutPlanner.Layout plan(Workspace workspace, Readers readers, LayoutPlanner.Settled settled) {
        counter.watch(share -> progress.update("pass " + (counter.passes() + 1) + " (the columns)", share));
        LayoutPlanner.Layout layout = new LayoutPlanner(source, request, prelude, resources, collectives)
                .plan(
                        counter.counting(share, source.storedBits()),
                        tiles -> new TileScan(tiles, readers, workspace, counter),
                        () -> survey().statistics().norm(),
                        settled);
        progress.note(PlanText.line(layout.model().plan()));
        return layout;
    }

    private boolean onCpu() {
        return resources.device().footprint().sharesHostMemory();
    }

    /** To be called once the result is in its place. */
    public void removeCheckpoint() {
        stages.removeCheckpoints();
    }

    private void afterPass() {
        source.requireUnchanged();
        var _ = survey();
    }

    /** A collective, unless the survey is known. It costs nothing once a pass has ended. */
    private MatrixSource.Survey survey() {
        return source.survey().orElseGet(() -> {
            MatrixSource.Survey survey = share.survey(collectives);
            if (Rescaling.factorFor(survey.statistics().norm(), shape.precision()) != 1) {
                throw new ExtremeMagnitude();
            }
            return survey;
        });
    }

    /** All that a method runs on. */
    private record Loaded(
            TransformedMatrix matrix, BatchStreamInputs inputs, Transfer transfer, Monitor monitor, Problem problem) {}

    /** Takes the memory of the plan, and loads the resident tiles. */
    private Loaded load(LayoutPlanner.Layout layout, Workspace workspace, Readers readers) {
        Plan plan = layout.model().plan();
        TransformedMatrix matrix = layout.matrix();
        BatchStreamInputs inputs =
                new BatchStreamInputs(layout.tiles(), layout.groups(), plan, workspace, readers, counter, progress);
        Windows windows = Windows.allocate(workspace, plan.buffers().windowBytes());
        Algebra algebra = new Algebra(windows, collectives);
        Transfer transfer = new Transfer(windows, collectives);
        Monitor monitor = new Monitor(
                request,
                plan.sizes(),
                counter,
                progress,
                stages.checkpoints(),
                transfer,
                state -> matrix.runningFit().ifPresent(fit -> fit.save(state)));
        Operators operators = new Operators(request, inputs, algebra, layout.rows(), matrix);
        Problem problem = new Problem(
                layout.model(), operators, algebra, layout.rows(), monitor, () -> matrix.norm() * matrix.rescaling());
        return new Loaded(matrix, inputs, transfer, monitor, problem);
    }

    private SvdMethod.Solution iterate(Loaded loaded, @Nullable CheckpointState saved) {
        saving.stop().saveFirst(saving.folder() != null);
        Path earlier = stages.start();
        SvdMethod.Solution solution = loaded.problem.solve(
                saved,
                earlier == null
                        ? null
                        : new EarlierVectors(
                                earlier,
                                shape.transposed() && earlier.endsWith("V.npy"),
                                loaded.transfer,
                                shape.precision()));
        saving.stop().saveFirst(false);
        return solution;
    }

    /** Writes the factors. What a search then costs is in its own record, but for the peak of memory. */
    private Outcome finish(
            Loaded loaded, SvdMethod.Solution solution, int needed, @Nullable Path folder, boolean search) {
        long solved = System.nanoTime();
        double inCollectives = collectives.seconds();
        TransformedMatrix matrix = loaded.matrix;
        if (needed > request.k() && solution.converged()) {
            warnings.add("The " + request.k() + " triplets that --k allows explain less than --variance "
                    + request.growth().variance() + ".");
        }
        if (matrix.constantColumns() > 0) {
            warnings.add("Columns that are constant, or constant but for rounding, were not scaled: "
                    + matrix.constantColumns() + " of " + shape.cols() + ".");
        }
        Triplets triplets =
                solution.triplets().leading(Math.min(needed, solution.triplets().values().length));
        double[] values = rescaledBack(triplets.values(), matrix);
        FactorFiles writer = new FactorFiles(shape, loaded.transfer, collectives, loaded.inputs.readers(), folder);
        List<String> files = new ArrayList<>(writer.write(triplets, values));
        files.addAll(matrix.write(folder));
        Summary.Seconds seconds = new Summary.Seconds(
                0,
                (solved - start) * 1e-9,
                counter.waitedSeconds(),
                inCollectives,
                (System.nanoTime() - solved) * 1e-9);
        Summary.Cost cost = cost(loaded.inputs, loaded.monitor, seconds);
        if (search && solution.converged()) {
            files.addAll(search(loaded, solution.triplets(), values.length, writer));
        }
        Summary.Values found = Summary.Values.of(
                boxed(values), boxed(rescaledBack(triplets.residuals(), matrix)), matrix.norm(), shape.rows());
        Plan plan = loaded.inputs.plan();
        return new Outcome(
                survey(),
                verdict(solution, found, plan, loaded.monitor),
                found,
                plan,
                cost,
                loaded.inputs.workspace().allocated(),
                files);
    }

    /** Searches beyond the first {@code k} triplets, whose files are written. Returns the names of the files of its record. */
    private List<String> search(Loaded loaded, Triplets triplets, int k, FactorFiles writer) {
        long began = System.nanoTime();
        long before = counter.passes();
        counter.watch(
                share -> progress.update("pass " + (counter.passes() + 1) + " (search for a missed value)", share));
        RemainderSearch.Finding finding =
                RemainderSearch.run(loaded.problem, triplets, k).orElse(null);
        if (finding == null) {
            return List.of();
        }
        if (collectives.broadcastFromRoot(finding.missed())) {
            warnings.add(
                    "The search met a singular value above the last one of the result. Check it with dsvd validate, and try another --seed.");
            return List.of();
        }
        writer.write(SearchRecord.PROBE_FILE, finding.probe());
        double rescaling = loaded.matrix.rescaling();
        String fingerprint = survey().fingerprint();
        Path folder = writer.folder();
        if (folder != null) {
            SearchRecord record = new SearchRecord(
                    SearchRecord.VERSION,
                    finding.threshold() / rescaling,
                    finding.largest() / rescaling,
                    finding.lanczos(),
                    counter.passes() - before,
                    (System.nanoTime() - began) * 1e-9,
                    "");
            Json.write(folder.resolve(SearchRecord.FILE), record.sealed(folder, shape.transposed(), fingerprint));
        }
        return List.of(SearchRecord.FILE, SearchRecord.PROBE_FILE);
    }

    /** The triplets that the answer has, which for a share of the variance may be more than were found. */
    private int needed(Triplets found, TransformedMatrix matrix) {
        Double share = request.growth().variance();
        if (share == null) {
            return request.k();
        }
        int needed = ExplainedShare.triplets(
                rescaledBack(found.values(), matrix),
                matrix.norm(),
                share,
                100 * shape.precision().epsilon());
        return (int) collectives.broadcastFromRoot(Math.min(needed, shape.triplets()));
    }

    /** Leaves the vectors for a stage with more triplets to start from. */
    private void extend(Triplets found, Transfer transfer, Readers readers) {
        Path vectors =
                collectives.pathFromRoot(() -> resources.scratch().get().resolve("stage-" + request.k() + ".npy"));
        new FactorFiles(shape, transfer, collectives, readers, collectives.isRoot() ? vectors.getParent() : null)
                .writeRight("stage-" + request.k() + ".npy", found);
        progress.note(request.k() + " triplets explain too little; extending them");
        stages.advance(vectors);
    }

    private Summary.Verdict verdict(SvdMethod.Solution solution, Summary.Values found, Plan plan, Monitor monitor) {
        if (request.stopping().epsilon() != null && request.method() != Method.POWER) {
            warnings.add("--epsilon is the stopping test of --method power, and had no effect.");
        }
        if (prelude.start != null
                && plan.sizes().method() == Method.GRAM
                && !plan.sizes().leanGram()) {
            progress.note("the Gram method has no use for --start");
        }
        if (!solution.converged()) {
            List<Double> values = found.singularValues();
            long missing = IntStream.range(0, values.size())
                    .filter(i -> found.residuals().get(i)
                            > Summary.allowedResidual(
                                    values.get(i), values.getFirst(), request.tol(), shape.precision()))
                    .count();
            String why = missing > 0
                    ? missing + " of " + values.size() + " triplets miss the tolerance."
                    : "the residuals are small, but the factors may not be orthonormal or the largest.";
            warnings.add("The result has not converged: " + why + " "
                    + solution.reason().sentence());
        }
        return new Summary.Verdict(
                plan.sizes().method().toString(),
                solution.converged(),
                request.ownStoppingRule(),
                solution.reason(),
                solution.reason().sentence(),
                warnings,
                monitor.history());
    }

    private Summary.Cost cost(BatchStreamInputs inputs, Monitor monitor, Summary.Seconds seconds) {
        long exchanged = collectives.sum(collectives.bytes());
        long read = collectives.sum(counter.bytesRead());
        int batches = (int) collectives.max(
                inputs.groups().stream().filter(group -> group.rows() > 0).count());
        Device device = resources.device();
        long onDevice = collectives.max(device.footprint().sharesHostMemory() ? 0 : device.peakBytes());
        Summary.PeakMemory peak = new Summary.PeakMemory(collectives.max(Host.peakMemory()), onDevice);
        return new Summary.Cost(
                batches,
                inputs.plan().buffers().streams(),
                counter.passes(),
                read,
                exchanged,
                monitor.resumedFromPass(),
                seconds,
                peak);
    }

    private static double[] rescaledBack(double[] values, TransformedMatrix matrix) {
        return Arrays.stream(values).map(value -> value / matrix.rescaling()).toArray();
    }

    private static List<Double> boxed(double[] values) {
        return Arrays.stream(values).boxed().toList();
    }
}
