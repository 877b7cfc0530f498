package dsvd.steps.svd;

import dsvd.compute.Collectives;
import dsvd.compute.Launch;
import dsvd.compute.cpu.CpuDevice;
import dsvd.formats.Inputs;
import dsvd.formats.ReadOptions;
import dsvd.formats.result.Outputs;
import dsvd.formats.result.ResultFormat;
import dsvd.formats.source.Sources;
import dsvd.job.Hardware;
import dsvd.job.SvdJob;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.file.LazyScratch;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.prepare.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.steps.cli.HelpGroup;
import dsvd.steps.cli.ResourceOptions;
import dsvd.steps.ingest.PartitionOptions;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code dsvd svd}. */
@Command(
        header = {
            "Computes the top k singular triplets of a matrix, and measures their residuals.",
            "",
            "Examples:",
            "  dsvd svd matrix.mtx --k 32 --memory 2GB --out result",
            "  mpirun -n 4 dsvd svd shards --center --variance 0.8 --checkpoint saved --out result",
            ""
        })
public class SvdCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "SHARDS|FILE",
            arity = "1..*",
            description =
                    "A folder of shards, or any input of dsvd partition. Several array files, their folder or a pattern are one matrix.")
    List<Path> given = List.of();

    @Option(names = "--out", required = true, paramLabel = "RESULT", description = "The folder of the result.")
    protected Path out;

    @Mixin
    MethodOptions method;

    @Option(
            names = "--start",
            paramLabel = "RESULT",
            description = "Begin from an earlier result: for a larger k, a tighter tolerance or added rows.")
    @Nullable
    Path start;

    @Option(
            names = "--search",
            description =
                    "Look for a missed value as well, on the tiles that are loaded, so that validate takes one pass. dsvd run always does.")
    protected boolean search;

    @Mixin
    TransformOptions transform;

    @Option(
            names = "--formats",
            paramLabel = "FORMAT",
            split = ",",
            description =
                    "Any of npy, parquet, csv, netcdf and, for genotypes, plink. The npy files are always written. Default: npy,parquet.")
    List<ResultFormat> formats = List.of(ResultFormat.NPY, ResultFormat.PARQUET);

    @Option(
            names = "--typed-labels",
            description = "In Parquet, keep labels that are integers, numbers or dates as such, and not as text.")
    boolean typedLabels;

    @HelpGroup(HelpGroup.Title.RESOURCES)
    @Option(
            names = "--checkpoint",
            paramLabel = "DIR",
            description = "Save the state here now and then. The same command then resumes where it was stopped.")
    @Nullable
    Path checkpoint;

    @HelpGroup(HelpGroup.Title.RESOURCES)
    @Option(
            names = "--checkpoint-every",
            paramLabel = "SECONDS",
            description = "The work between checkpoints. Default: 60, or 20 times what saving takes if that is more.")
    @Nullable
    Double checkpointEvery;

    @Mixin
    HardwareOptions hardwareOptions;

    @Mixin
    protected ResourceOptions resources;

    @Mixin
    PartitionOptions partition;

    /** The libraries load on another core while the command line is still being parsed. */
    public SvdCommand() {
        CpuDevice.warmUp();
    }

    @Override
    public Integer call() {
        method.check();
        SvdJob.Order order = new SvdJob.Order(transform.flags(), start, method::request, search);
        new Outputs(formats, typedLabels).requireFit(order.transform().transform(MissingRule.ERROR));
        Checkpoints.Settings saving = new Checkpoints.Settings(checkpoint, checkpointEvery);
        Launch launch = Launch.of(System.getenv()).expecting(hardwareOptions.ranks);
        Progress progress = launch.rank() == 0 ? resources.progress() : Progress.SILENT;
        Inputs inputs = Inputs.of(given);
        CtrlC interrupt = new CtrlC(saving.stop(), progress);
        try (StagedFolder staged = launch.rank() == 0 ? Summary.stage(out) : null) {
            if (staged != null) {
                staged.sparing(inputs.files(), "U.npy", "S.npy", "V.npy").requireRoomFor(laterFiles());
                order.transform().files().forEach(staged::sparing);
            }
            return solve(inputs, order, saving, launch, staged, progress);
        } catch (RuntimeException e) {
            throw interrupt.explain(e);
        }
    }

    /** The files that {@link #afterwards} adds to the result. */
    protected List<String> laterFiles() {
        return List.of();
    }

    /** Runs on every rank once the result is in place, and returns whether all is well with it. The entry steps made {@code prepared} of the input. */
    protected boolean afterwards(MatrixSource input, MatrixSource prepared, SourcePasses.Setting setting) {
        return true;
    }

    private int solve(
            Inputs inputs,
            SvdJob.Order order,
            Checkpoints.Settings saving,
            Launch launch,
            @Nullable StagedFolder staged,
            Progress progress) {
        int threads = resources.threads(launch.localRanks());
        long memory = resources.memory(launch.localRanks());
        try (Hardware hardware = Hardware.open(hardwareOptions.options(), launch, threads, memory, out, progress);
                LazyScratch scratch = new LazyScratch(out)) {
            ReadOptions reading = partition
                    .options(memory - hardware.hostBytes(), threads)
                    .serving(order.transform().transform(MissingRule.ERROR));
            List<String> command = new ArrayList<>(List.of("svd"));
            given.forEach(path -> command.add(path.toString()));
            command.addAll(List.of("--out", out.toString()));
            command.addAll(reading.arguments());
            if (start != null) {
                command.addAll(List.of("--start", start.toString()));
            }
            long began =
                    System.nanoTime() - ManagementFactory.getRuntimeMXBean().getUptime() * 1_000_000;
            Map<String, Object> flags = hardwareOptions.tf32 ? Map.of("tf32", true) : Map.of();
            SvdJob job = new SvdJob(
                    hardware.resources(threads, memory, scratch::path),
                    saving,
                    new Outputs(formats, typedLabels),
                    flags,
                    command,
                    began,
                    progress);
            Collectives ranks = new Collectives(hardware.communicator());
            try (MatrixSource source = Sources.open(
                    inputs,
                    reading,
                    scratch::path,
                    ranks.size() == 1 ? null : new Sources.Together(ranks::pathFromRoot, ranks::any),
                    progress)) {
                try {
                    return job.runInto(
                            source,
                            order,
                            () -> needs(job, source, order),
                            staged,
                            (end, prepared) -> complete(job, end, prepared));
                } catch (Failure e) {
                    throw e.restating(shortage -> shortage.within(
                                    memory, memory - job.setting().memory())
                            .covering(Sources.withReader(inputs.first(), reading, source, needs(job, source, order))));
                }
            } catch (Failure e) {
                hardware.communicator().abort(e.exitCode());
                throw e.restating(shortage -> shortage.within(memory, hardware.hostBytes()));
            } catch (RuntimeException | Error e) {
                hardware.communicator().abort(1);
                throw e;
            }
        }
    }

    private int complete(SvdJob job, SvdJob.Completion end, MatrixSource prepared) {
        if (end.summary() != null) {
            tell(end.summary(), job.progress());
        }
        if (job.saving().stop().made()) {
            throw new Failure(Failure.INTERRUPTED, "interrupted, but the factors are complete.");
        }
        boolean well = afterwards(end.input(), prepared, job.setting());
        return end.done() && well ? 0 : Failure.NOT_VERIFIED;
    }

    /** What this command needs under a budget, beyond the reader's memory. */
    protected LongUnaryOperator needs(SvdJob job, MatrixSource source, SvdJob.Order order) {
        return job.needs(source, order);
    }

    private void tell(Summary summary, Progress progress) {
        progress.note(String.format(
                Locale.ROOT,
                "%s after %d passes and %.1f s; singular values %.6g to %.6g; the result is in %s",
                summary.verdict().converged() ? "converged" : "stopped",
                summary.cost().passes(),
                summary.cost().seconds().total(),
                summary.values().singularValues().getFirst(),
                summary.values().singularValues().getLast(),
                out));
    }
}
