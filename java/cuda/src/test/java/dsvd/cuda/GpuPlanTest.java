package dsvd.cuda;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.transform.Transform;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Rates;
import dsvd.solver.plan.Request;
import dsvd.solver.planner.Forecast;
import dsvd.solver.planner.Planner;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The plans of the paper's problems for one GPU of 80 GB. */
class GpuPlanTest {
    private static Plan plan(long rows, long cols, double density) {
        MatrixShape shape =
                new MatrixShape(rows, cols, density < 1 ? Storage.SPARSE : Storage.DENSE, Precision.FLOAT32);
        Request request = new Request(
                32,
                1e-4,
                Method.LANCZOS,
                0,
                Transform.of(false, false),
                new Request.Stopping(null, null, Request.DEFAULT_MAX_PASSES),
                new Request.BatchQueue(null, null, Batching.COLLINEAR));
        Machine machine = new Machine(CudaFootprint.within(null), 64 * ByteSize.GB, 80 * ByteSize.GB, Rates.gpu(), 16);
        return Planner.plan(request, Forecast.workload(shape, density, request, 1, 16, 0), machine, null);
    }

    @Test
    void aResidentMatrixOf32GbGoesInCallsOf1Gb() {
        Plan plan = plan(262_144, 32_768, 1);
        assertThat(plan.degree()).isZero();
        assertThat(plan.buffers().batchBytes()).isEqualTo(ByteSize.GB);
        ProductsLayout layout = ProductsLayout.of(plan.buffers().products(plan.work()));
        assertThat(layout.pieceRows()).isEqualTo(8192);
        assertThat(layout.sums() * PartialSums.RUN).isEqualTo(8192);
    }

    @Test
    void onlyACopyThatWillBeMadeIsPlannedFor() {
        assertThat(plan(33_554_432, 33_554_432, 1e-6).tiles().sortedCopyBytes()).isZero();
        assertThat(plan(33_554_432, 100_000, 3e-4).tiles().sortedCopyBytes()).isPositive();
    }

    @Test
    void theWorkspaceIsHoppersUnlessTheBudgetIsSmall() {
        assertThat(Stream.of(null, ByteSize.GB, 100 * ByteSize.MB)
                        .map(budget -> CudaFootprint.within(budget).workspaceBytes() / ByteSize.MB))
                .containsExactly(32L, 32L, 4L);
    }
}
