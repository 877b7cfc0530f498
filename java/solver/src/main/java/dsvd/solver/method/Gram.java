package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.matrix.StopReason;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.operator.GramPass;
import dsvd.solver.plan.Buffers;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;
import java.util.List;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * One pass forms AᵀA, LAPACK finds its leading eigenvectors, and the residual pass measures them. Squaring loses the
 * values far under the largest. If k reaches down to those, Lanczos takes over.
 */
final class Gram implements SvdMethod {
    /** The block size of Lanczos, should it have to take over. */
    private static final int REFINING_BLOCK = 8;

    /** The sum, the copies in a checkpoint, and LAPACK's copy and workspace. */
    private static final int HOST_COPIES = 5;

    @Override
    public List<MethodSizes> sizes(Request request, Workload work) {
        int width = work.shape().shortSide();
        if (width > Request.MAX_K) {
            return List.of();
        }
        // Column batches cannot be added up one at a time, so there AᵀA is Lanczos's product with the identity.
        int block = request.orthogonal()
                ? width
                : request.growth().startColumns() > 0 ? Lanczos.blocks(request)[0] : REFINING_BLOCK;
        int columns = request.orthogonal() ? width : Lanczos.ampleBasis(request.k(), block);
        return List.of(Lanczos.sizes(Method.GRAM, block, columns, request.k(), width)
                .withGramGrid(request.orthogonal() ? 0 : 1));
    }

    @Override
    public double seconds(CostModel model) {
        Workload work = model.plan().work();
        int width = work.shape().shortSide();
        // syrk does half the multiplications of gemm, and runs nearer the peak than a narrow pass.
        double forming = !work.sparse()
                ? (double) work.entries() * width / (1.5 * model.flops())
                : model.plan().tiles().sparseGramBytes() > 0 ? model.sparseGramSeconds() : model.computeSeconds(width);
        return forming + model.diskSeconds() + model.busSeconds() + model.threadedEigenSeconds(width);
    }

    @Override
    public long projectedEntries(MethodSizes sizes, Workload work) {
        long width = work.shape().shortSide();
        return Math.max(SvdMethod.super.projectedEntries(sizes, work), HOST_COPIES * width * width);
    }

    @Override
    public double deviceValues(MethodSizes sizes, Buffers buffers, Request request, Workload work) {
        double width = work.shape().shortSide();
        return sizes.gramGrid() * width * (work.sparse() ? 2 * width + buffers.passColumns() : width);
    }

    @Override
    public Solution solve(Problem problem, @Nullable CheckpointState saved) {
        if (problem.sizes.gramGrid() == 0 || problem.resumedWithVectors()) {
            return new Lanczos().solve(problem, saved);
        }
        Lapack.Eigen eigen = problem.algebra.eigen(form(problem, saved), problem.request.k());
        double[] values = DoubleStream.of(eigen.values())
                .map(value -> Math.sqrt(Math.max(0, value)))
                .toArray();
        problem.aimAt(values, 1);
        int k = problem.k;
        boolean fixed = problem.request.ownStoppingRule();
        boolean mustStop = fixed || problem.outOfPasses(2 * problem.operator.passesFor(k));
        boolean visible = aboveRounding(problem, values[0], values[k - 1]);
        if (visible || mustStop) {
            DistributedMatrix v = problem.basis.columns(0, k);
            problem.algebra.fill(v, (row, column) -> eigen.vectors().get((int) row, column));
            Triplets triplets = problem.extraction.rayleighRitz(v);
            if (visible && triplets.withinTolerance()) {
                return new Solution(triplets, true, StopReason.CONVERGED);
            }
            if (mustStop) {
                return new Solution(triplets, visible, fixed ? StopReason.ITERATIONS_DONE : StopReason.PASS_LIMIT);
            }
        }
        problem.monitor.note(
                "the Gram matrix cannot give the smallest values to the tolerance; continuing with Lanczos");
        return new Lanczos().solve(problem, null);
    }

    private static HostMatrix form(Problem problem, @Nullable CheckpointState saved) {
        GramPass.Partial from = saved == null ? null : new GramPass.Partial(saved.takeMatrix(), saved.takeArray());
        return problem.operators
                .gramPass()
                .run(
                        from,
                        sumSoFar -> problem.mayCheckpoint(
                                state -> {
                                    GramPass.Partial partial = sumSoFar.get();
                                    state.put(partial.sum()).put(partial.done());
                                },
                                0));
    }

    /** Whether the last eigenvalue stands far enough above the rounding error for its triplet to have a chance. */
    private static boolean aboveRounding(Problem problem, double largest, double last) {
        return problem.noise(largest, largest) <= 2 * last * problem.allowed(last, largest);
    }
}
