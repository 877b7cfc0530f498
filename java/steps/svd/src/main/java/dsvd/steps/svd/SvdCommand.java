package dsvd.steps.svd;

import dsvd.compute.Collectives;
import dsvd.compute.Launch;
import dsvd.compute.cpu.CpuDevice;
import dsvd.formats.Inputs;
import dsvd.formats.ReadOptions;
import dsvd.formats.source.Sources;
import dsvd.job.DeviceOptions;
import dsvd.job.Hardware;
import dsvd.job.JobFlags;
import dsvd.job.JobOptions;
import dsvd.job.SvdJob;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.LazyScratch;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.steps.cli.FlagCommand;
import dsvd.steps.cli.ResourceOptions;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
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
public class SvdCommand extends FlagCommand {
    @Parameters(
            paramLabel = "SHARDS|FILE",
            arity = "1..*",
            description =
                    "A folder of shards, or any input of dsvd partition. Several array files, their folder or a pattern are one matrix.")
    List<Path> paths = List.of();

    @Option(names = "--out", required = true, paramLabel = "RESULT", description = "The folder of the result.")
    protected Path out;

    @Mixin
    protected ResourceOptions resources;

    /** The libraries load on another core while the command line is still being parsed. */
    public SvdCommand() {
        CpuDevice.warmUp();
    }

    @Override
    public List<Flag<?>> flags() {
        return JobFlags.SVD;
    }

    @Override
    public Integer call() {
        Flags flags = given();
        JobOptions options = new JobOptions(flags);
        Launch launch = Launch.of(System.getenv()).expecting(flags.count(JobFlags.RANKS));
        Progress progress = launch.rank() == 0 ? resources.progress() : Progress.SILENT;
        Inputs inputs = Inputs.of(paths);
        CtrlC interrupt = new CtrlC(options.saving().stop(), progress);
        try (StagedFolder staged = launch.rank() == 0 ? Summary.stage(out) : null) {
            if (staged != null) {
                staged.sparing(inputs.files(), "U.npy", "S.npy", "V.npy").requireRoomFor(laterFiles());
                options.order().transform().files().forEach(staged::sparing);
            }
            return solve(inputs, flags, options, launch, staged, progress);
        } catch (RuntimeException e) {
            throw interrupt.explain(e);
        }
    }

    /** The files that {@link #afterwards} adds to the result. */
    protected List<String> laterFiles() {
        return List.of();
    }

    /** Runs on every rank once the result is in place, and returns whether all is well with it. The entry steps made {@code preprocessed} of the input. */
    protected boolean afterwards(MatrixSource input, MatrixSource preprocessed, SourcePasses.Setting setting) {
        return true;
    }

    private int solve(
            Inputs inputs,
            Flags flags,
            JobOptions options,
            Launch launch,
            @Nullable StagedFolder staged,
            Progress progress) {
        int threads = resources.threads(launch.localRanks());
        long memory = resources.memory(launch.localRanks());
        try (Hardware hardware = Hardware.open(DeviceOptions.of(flags), launch, threads, memory, out, progress);
                LazyScratch scratch = new LazyScratch(out)) {
            ReadOptions reading = options.reading(memory - hardware.hostBytes(), threads);
            SvdJob.Order order = options.order();
            long began =
                    System.nanoTime() - ManagementFactory.getRuntimeMXBean().getUptime() * 1_000_000;
            SvdJob job = options.job(
                    hardware.resources(threads, memory, scratch::path),
                    JobOptions.outputs(flags),
                    paths,
                    out,
                    began,
                    progress);

            try (MatrixSource source =
                    Sources.open(inputs, reading, scratch::path, new Collectives(hardware.communicator()), progress)) {
                try {
                    return job.runInto(
                            source,
                            order,
                            () -> needs(job, source, order),
                            staged,
                            (end, preprocessed) -> complete(job, end, preprocessed));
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

    private int complete(SvdJob job, SvdJob.Completion end, MatrixSource preprocessed) {
        if (end.summary() != null) {
            tell(end.summary(), job.progress());
        }
        if (job.saving().stop().made()) {
            throw new Failure(Failure.INTERRUPTED, "interrupted, but the factors are complete.");
        }
        boolean well = afterwards(end.input(), preprocessed, job.setting());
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
