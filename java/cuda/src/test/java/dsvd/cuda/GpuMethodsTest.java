package dsvd.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Named.named;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dsvd.compute.Device;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Placement;
import dsvd.solver.plan.Plan;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.MethodSuite;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@GpuTests
class GpuMethodsTest extends MethodSuite {
    private static final int STREAM_ORDERS = 3;

    private int placed;

    @Override
    protected Device open(int rank) {
        return TestGpus.open(rank % TestGpus.count(), false, TestGpus.toolkit(placed));
    }

    /** Each job runs under another order of streams, and on the other toolkit. Ranks meet in NCCL unless they have to share GPUs. */
    @Override
    protected void place(Job job) {
        super.place(job);
        TestGpus.set("SEED", placed++ % STREAM_ORDERS);
        job.joining = TestGpus.count() < 4
                ? null
                : (device, rank, place) ->
                        new NcclCommunicator((CudaDevice) device, rank, job.ranks, place, Duration.ofMinutes(2));
    }

    static Stream<Arguments> awkwardMatrices() {
        double[][] decaying = Matrices.decaying(200, 90, 0.3, 5);
        return Stream.of(
                arguments(named("one entry", new double[][] {{-3}}), 1, 2),
                arguments(named("fewer rows than ranks", new double[][] {{1, 2}, {3, 4}, {5, 7}}), 2, 4),
                arguments(named("zeros", new double[300][100]), 2, 1),
                arguments(named("identity", Matrices.diagonal(300, 300, _ -> 1)), 10, 2),
                arguments(named("rank 3", Matrices.diagonal(400, 150, i -> Math.max(0, 3 - i))), 6, 1),
                arguments(named("huge entries", Matrices.map(decaying, value -> value * 1e30)), 3, 1),
                arguments(named("tiny entries", Matrices.map(decaying, value -> value * 1e-30)), 3, 1),
                arguments(
                        named(
                                "zeros and ones",
                                Matrices.map(Matrices.random(500, 400, 0.1, 6), value -> value == 0 ? 0 : 1)),
                        10,
                        1));
    }

    @ParameterizedTest
    @MethodSource("awkwardMatrices")
    void convergesInFloat32(double[][] a, int k, int ranks) {
        for (Storage storage : Storage.values()) {
            Job job = new Job(Sample.of(folder, a, storage, Precision.FLOAT32), k);
            job.method = Method.LANCZOS;
            job.ranks = ranks;
            job.with(this::place).run().assertConverged();
        }
    }

    /** The budgets go from one that holds everything down to one that leaves the factors on the host. */
    @ParameterizedTest
    @CsvSource({
        "LANCZOS, DENSE, 1", "LANCZOS, SPARSE, 2", "GRAM, DENSE, 2", "GRAM, SPARSE, 1",
        "RANDOMIZED, DENSE, 4", "RANDOMIZED, SPARSE, 1", "POWER, DENSE, 1", "POWER, SPARSE, 4"
    })
    void everyBudgetIsKeptAndGivesTheAnswerOfTheCpu(Method method, Storage storage, int ranks) {
        double[][] a = Matrices.decaying(6000, 200, storage == Storage.DENSE ? 1 : 0.4, 3);
        Job job = new Job(Sample.of(folder, a, storage, Precision.FLOAT64), 3);
        job.method = method;
        job.iterations = method == Method.POWER ? Integer.valueOf(6) : null;
        Result onCpu = job.run();
        job.ranks = ranks;
        long fixed = CudaFootprint.SMALL.deviceBytes();
        List<Plan> plans = new ArrayList<>();
        for (long spare : new long[] {64 * ByteSize.MB, 5 * ByteSize.MB / ranks, 700 * ByteSize.KB}) {
            job.deviceMemory = fixed + spare;
            Result result = job.with(this::place).run();
            result.assertSameAs(onCpu, 1e-6);
            Plan plan = result.outcome().plan();
            long peak = result.outcome().cost().peakMemoryBytes().device();
            assertThat(peak).isLessThanOrEqualTo(job.deviceMemory);
            // Without the fixed part, which at these sizes would hide any error.
            assertThat(peak - fixed).isCloseTo(plan.peak().deviceBytes() - fixed, withinPercentage(10));
            plans.add(plan);
        }
        assertThat(plans.getFirst().degree()).isZero();
        assertThat(plans.getLast().movedBytes()).isPositive();
        assertThat(plans).extracting(plan -> plan.placements().longFactor()).contains(Placement.HOST);
    }
}
