package dsvd.solver.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.compute.Communicator;
import dsvd.compute.Device;
import dsvd.compute.cpu.CpuDevice;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.transform.Transform;
import dsvd.solver.Outcome;
import dsvd.solver.Resources;
import dsvd.solver.Solver;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;

/** The settings of one solve, which a test changes field by field. */
public final class Job {
    /** Makes the communicator of one rank. All ranks of a run are given the same new name for a folder. */
    public interface Joining {
        Communicator join(Device device, int rank, Path meetingPlace);
    }

    public int k;
    public Double tol;
    public Method method = Method.AUTO;
    public Integer iterations;
    public Double epsilon;
    public long maxPasses = Request.DEFAULT_MAX_PASSES;
    public long seed;
    public boolean center;
    public boolean search;
    public boolean scale;
    public Integer batches;
    public Integer streams;
    public Batching batching = Batching.COLLINEAR;
    public int ranks = 1;
    public int threads = 1;
    public long memory = 4 * ByteSize.GB;
    public long deviceMemory = 256 * ByteSize.MB;
    public IntFunction<Device> devices = rank -> new CpuDevice(this.threadsOf.applyAsInt(rank));
    public IntUnaryOperator threadsOf = _ -> threads;
    public IntToLongFunction memoryOf = _ -> memory;
    /** Without one, the ranks meet in {@link ThreadRanks}. */
    public Joining joining;

    public Checkpoints.Settings saving = Checkpoints.Settings.NONE;
    public Progress progress = Progress.SILENT;

    public Supplier<MatrixSource> sources;

    private final Sample sample;

    public Job(Sample sample, int k) {
        this.sample = sample;
        this.sources = () -> Shards.open(sample.shards());
        this.k = k;
    }

    public Job with(Consumer<Job> change) {
        change.accept(this);
        return this;
    }

    public Request request() {
        double tolerance = tol != null ? tol : sample.precision().defaultTolerance();
        return new Request(
                k,
                tolerance,
                method,
                seed,
                Transform.of(center, scale),
                new Request.Stopping(iterations, epsilon, maxPasses),
                new Request.BatchQueue(batches, streams, batching));
    }

    /** The least {@link #memory} or {@link #deviceMemory} that the refusal of this job names. */
    public long leastMemory() {
        try {
            var _ = run();
        } catch (Failure refusal) {
            return ByteSize.parse(refusal.getMessage().replaceFirst(".*-memory (\\S+)\\.$", "$1"));
        }
        throw new AssertionError("the job was not refused");
    }

    public Result run() {
        Path folder = Sample.fresh(sample.shards().getParent());
        ThreadRanks world = new ThreadRanks(ranks);
        List<CompletableFuture<Outcome>> runs = new ArrayList<>();
        for (int index = 0; index < ranks; index++) {
            int rank = index;
            runs.add(CompletableFuture.supplyAsync(() -> runRank(world, rank, folder), Thread.ofPlatform()::start));
        }
        Throwable failure = null;
        for (CompletableFuture<Outcome> run : runs) {
            try {
                run.join();
            } catch (CompletionException e) {
                boolean echo = e.getCause() instanceof Failure other && other.exitCode() == Failure.TRANSIENT;
                failure = failure == null || !echo ? e.getCause() : failure;
            }
        }
        if (failure instanceof RuntimeException cause) {
            throw cause;
        }
        if (failure != null) {
            throw new AssertionError(failure);
        }
        return Result.read(sample, request(), folder, runs.getFirst().join());
    }

    private Communicator join(ThreadRanks world, Device device, int rank, Path folder) {
        if (ranks == 1) {
            return Communicator.alone(device);
        }
        return joining == null
                ? world.communicator(rank, device)
                : joining.join(device, rank, folder.resolve("meeting"));
    }

    private Outcome runRank(ThreadRanks world, int rank, Path folder) {
        try (Device device = devices.apply(rank);
                MatrixSource shards = sources.get();
                Communicator communicator = join(world, device, rank, folder)) {
            Path scratch = Sample.fresh(folder);
            Resources resources = new Resources(
                    device,
                    communicator,
                    threadsOf.applyAsInt(rank),
                    memoryOf.applyAsLong(rank),
                    0,
                    deviceMemory,
                    () -> scratch);
            try {
                Outcome outcome = new Solver(
                                shards,
                                request(),
                                Solver.Prelude.NONE,
                                resources,
                                saving,
                                rank == 0 ? progress : Progress.SILENT)
                        .solve(rank == 0 ? folder : null, search);
                Plan.Peak planned = outcome.plan().peak();
                assertThat(outcome.allocated().host())
                        .as("host memory against the plan")
                        .isLessThanOrEqualTo(planned.hostBytes() - planned.overheadBytes());
                assertThat(outcome.allocated().device())
                        .as("device memory against the plan")
                        .isLessThanOrEqualTo(planned.deviceBytes());
                return outcome;
            } catch (RuntimeException | Error e) {
                communicator.abort(1);
                throw e;
            }
        }
    }
}
