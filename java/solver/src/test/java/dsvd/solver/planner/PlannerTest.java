package dsvd.solver.planner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.compute.cpu.CpuDevice;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.transform.Transform;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Placement;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Rates;
import dsvd.solver.plan.Request;
import java.util.SplittableRandom;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class PlannerTest {
    private static Plan plan(long rows, long cols, double density, int k, Method method, int ranks, long memory) {
        MatrixShape shape =
                new MatrixShape(rows, cols, density == 1 ? Storage.DENSE : Storage.SPARSE, Precision.FLOAT32);
        Request request = new Request(
                k,
                1e-4,
                method,
                0,
                Transform.of(false, false),
                new Request.Stopping(null, null, 1000),
                Request.BatchQueue.PLANNED);
        Machine machine = new Machine(CpuDevice.footprint(2), memory, 0, Rates.cpu(2), 2);
        return Planner.plan(request, Forecast.workload(shape, density, request, ranks, 2, 0), machine, null);
    }

    @Property(tries = 60, seed = "1")
    void aRefusalNamesTheLeastThatWorksAndAnyMoreWorksToo(@ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        long rows = (long) Math.pow(10, random.nextDouble(0, 9));
        long cols = (long) Math.pow(10, random.nextDouble(0, 7.5));
        double density = random.nextBoolean() ? 1 : Math.pow(10, random.nextDouble(-6, -1));
        int k = (int) Math.min(Math.min(rows, cols), random.nextInt(1, 300));
        Method method = new Method[] {Method.AUTO, Method.LANCZOS, Method.RANDOMIZED, Method.POWER}[random.nextInt(4)];
        int ranks = random.nextBoolean() ? 1 : random.nextInt(2, 130);
        long[] least = {0};
        assertThatThrownBy(() -> plan(rows, cols, density, k, method, ranks, ByteSize.MB))
                .isInstanceOfSatisfying(Failure.class, refusal -> {
                    assertThat(refusal.exitCode()).isEqualTo(Failure.NO_RESOURCES);
                    least[0] = ByteSize.parse(refusal.getMessage().replaceFirst(".*--memory (\\S+)\\.$", "$1"));
                });
        assertThatThrownBy(() -> plan(rows, cols, density, k, method, ranks, (long) (0.98 * (double) least[0])))
                .isInstanceOf(Failure.class);
        for (double times : new double[] {1, 1.1, 2, 30}) {
            long memory = (long) (times * (double) least[0]);
            Plan plan = plan(rows, cols, density, k, method, ranks, memory);
            assertThat(plan.peak().hostBytes()).isLessThanOrEqualTo(memory);
            assertThat(plan.diskBytes()).isBetween(0L, plan.work().bytes());
        }
    }

    @Example
    void aMatrixThatFitsIsResidentAndOneThatStreamsGetsAWideBlock() {
        Plan resident = plan(65_536, 4096, 1, 32, Method.LANCZOS, 1, 4 * ByteSize.GB);
        Plan streamed = plan(65_536, 4096, 1, 32, Method.LANCZOS, 1, 256 * ByteSize.MB);
        assertThat(resident.degree()).isZero();
        assertThat(streamed.degree()).isEqualTo(2);
        assertThat(streamed.sizes().block())
                .isGreaterThanOrEqualTo(16)
                .isGreaterThan(resident.sizes().block());
    }

    @Example
    void aMatrixThatFitsIsOneBatchWhateverItsHeight() {
        for (long rows : new long[] {100_000, 10_000_000}) {
            for (double density : new double[] {1, 1e-3}) {
                Plan plan = plan(rows, 25_000, density, 32, Method.LANCZOS, 1, 2048 * ByteSize.GB);
                assertThat(plan.buffers().batchBytes()).isEqualTo(plan.work().bytes());
                assertThat(plan.buffers().batchRows()).isEqualTo(rows);
            }
        }
    }

    @Example
    void autoFormsTheGramMatrixOfANarrowSparseOne() {
        assertThat(plan(400_000, 2000, 0.08, 50, Method.AUTO, 1, 8 * ByteSize.GB)
                        .sizes()
                        .method())
                .isEqualTo(Method.GRAM);
    }

    @Example
    void autoFormsTheGramMatrixOnlyOfAShortSide() {
        assertThat(plan(10_000_000, 200, 1, 10, Method.AUTO, 1, ByteSize.GB)
                        .sizes()
                        .method())
                .isEqualTo(Method.GRAM);
        assertThat(plan(100_000, 20_000, 1, 10, Method.AUTO, 1, 64 * ByteSize.GB)
                        .sizes()
                        .method())
                .isEqualTo(Method.LANCZOS);
    }

    @Example
    void ranksShareTheBasisOfALongShortSide() {
        long side = 1 << 25;
        assertThat(plan(side, side, 1e-6, 32, Method.AUTO, 1, 8 * ByteSize.GB)
                        .placements()
                        .basis())
                .isEqualTo(Placement.DISK);
        assertThat(plan(side, side, 1e-6, 32, Method.AUTO, 32, 8 * ByteSize.GB)
                        .placements()
                        .basis())
                .isEqualTo(Placement.DEVICE);
    }
}
