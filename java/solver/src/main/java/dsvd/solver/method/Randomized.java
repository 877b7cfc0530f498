package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.matrix.result.StopReason;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Randomized subspace iteration (Halko, Martinsson and Tropp, SIAM Review 53, 2011, Algorithms 4.4 and 5.1), on the fused
 * product, so that an iteration is one pass and not two.
 *
 * <pre>
 * V = an orthonormal basis of k + 10 random vectors
 * repeat a fixed number of times: V = an orthonormal basis of AᵀA·V
 * take the top k triplets of the SVD of A·V
 * </pre>
 */
final class Randomized implements SvdMethod {
    private static final int DEFAULT_ITERATIONS = 7;
    private static final int OVERSAMPLING = 10;

    @Override
    public List<MethodSizes> sizes(Request request, Workload work) {
        int sketch = Math.min(work.shape().triplets(), request.k() + OVERSAMPLING);
        return List.of(new MethodSizes(Method.RANDOMIZED, sketch, 2 * sketch, sketch, 0));
    }

    @Override
    public double seconds(CostModel model) {
        return iterations(model.request()) * model.stepSeconds();
    }

    /** Its projected problems are as large as the sketch, which is half of the basis. */
    @Override
    public long projectedEntries(MethodSizes sizes, Workload work) {
        return PROJECTED_COPIES * sizes.block() * sizes.block();
    }

    private static int iterations(Request request) {
        return Objects.requireNonNullElse(request.stopping().iterations(), DEFAULT_ITERATIONS);
    }

    @Override
    public Solution solve(Problem problem, @Nullable CheckpointState saved) {
        int sketch = problem.sizes.block();
        DistributedMatrix v = problem.basis.columns(0, sketch);
        int iterations = iterations(problem.request);
        int done = saved == null ? 0 : saved.takeInt();
        if (saved == null) {
            problem.orthonormaliser.extendAtRandom(v, sketch);
        }
        while (done < iterations && !problem.outOfPasses(problem.operator.passesFor(sketch))) {
            iterate(problem, v, problem.basis.columns(sketch, sketch));
            int count = ++done;
            problem.mayCheckpoint(state -> state.put(count), sketch);
        }
        StopReason reason = done < iterations ? StopReason.PASS_LIMIT : StopReason.ITERATIONS_DONE;
        return new Solution(
                problem.extraction.rayleighRitz(v),
                done >= 2 || sketch == v.rows().total(),
                reason);
    }

    private static void iterate(Problem problem, DistributedMatrix v, DistributedMatrix product) {
        int sketch = v.cols();
        Algebra algebra = problem.algebra;
        problem.operator.applyGram(v, product);
        var ritz = algebra.eigen(algebra.innerProducts(v, product), sketch);
        // Along the Ritz vectors the products are nearly orthogonal already, and so are the columns of A·V in the
        // residual pass.
        algebra.combine(product, ritz.vectors(), v);
        HostMatrix root = problem.orthonormaliser
                .extend(v, sketch, 0, Math.abs(ritz.values()[0]))
                .onBlock();
        double worst = 0;
        for (int i = 0; i < problem.request.k(); i++) {
            // For a Ritz pair (θ, v) with the residual r, ‖AᵀA·v‖² = θ² + ‖r‖², since r is orthogonal to v.
            double cosine = ritz.values()[i] / root.columnNorm(i);
            worst = Math.max(worst, Math.sqrt(Math.max(problem.epsilon, 1 - cosine * cosine)));
        }
        problem.monitor.step(worst, 0);
    }
}
