package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.matrix.result.StopReason;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.operator.GramPass;
import dsvd.solver.operator.LeanGram;
import dsvd.solver.operator.Operator;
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
 *
 * <p>The lean form runs Lanczos on one square of the device instead. Dense tiles are summed in that square, and the sum of sparse ones is copied to it.
 */
final class Gram implements SvdMethod {
    /** The block size of Lanczos, should it have to take over. */
    private static final int REFINING_BLOCK = 8;

    /** The sum, the copies in a checkpoint, and LAPACK's copy and workspace. */
    private static final int HOST_COPIES = 5;

    /** The most columns in a strip of the lean form. */
    private static final int STRIP = 512;

    /** Its Lanczos runs are counted as those of a spectrum that is so much slower than one that decays. */
    private static final double FLAT_SPECTRUM = 3;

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
        MethodSizes sizes = Lanczos.sizes(Method.GRAM, block, columns, request.k(), width);
        if (request.orthogonal()) {
            return List.of(sizes);
        }
        return width <= STRIP || columns >= width
                ? List.of(sizes.withGramGrid(1))
                : List.of(sizes.withGramGrid(1), sizes.withGramGrid(Math.ceilDiv(width, STRIP)));
    }

    @Override
    public double seconds(CostModel model) {
        Workload work = model.plan().work();
        int width = work.shape().shortSide();
        // syrk does half the multiplications of gemm.
        double forming = !work.sparse()
                ? (double) work.entries() * width / model.flops()
                : model.plan().tiles().sparseGramBytes() > 0 ? model.sparseGramSeconds() : model.computeSeconds(width);
        MethodSizes sizes = model.plan().sizes();
        double eigenpairs = sizes.leanGram()
                ? FLAT_SPECTRUM * Lanczos.usualSteps(model.request().k(), sizes.block()) * model.gramStepSeconds()
                        + 4 * FLAT_SPECTRUM * CostModel.eigenSeconds(sizes.basisColumns())
                : model.threadedEigenSeconds(width);
        return model.withDisk(forming) + model.busSeconds() + eigenpairs;
    }

    @Override
    public long projectedEntries(MethodSizes sizes, Workload work) {
        long width = work.shape().shortSide();
        return Math.max(
                SvdMethod.super.projectedEntries(sizes, work),
                sizes.leanGram() && !work.sparse() ? STRIP * STRIP : HOST_COPIES * width * width);
    }

    @Override
    public double deviceValues(MethodSizes sizes, Buffers buffers, Request request, Workload work) {
        double width = work.shape().shortSide();
        return Math.min(1, sizes.gramGrid()) * width * (work.sparse() ? 2 * width + buffers.passColumns() : width);
    }

    @Override
    public Solution solve(Problem problem, @Nullable CheckpointState saved) {
        if (problem.sizes.gramGrid() == 0 || problem.resumedWithVectors()) {
            return new Lanczos().solve(problem, saved);
        }
        double[] values = !problem.sizes.leanGram()
                ? byLapack(problem, sumOnHost(problem, saved))
                : problem.model.plan().work().sparse()
                        ? byLanczos(problem, sumOnHost(problem, saved))
                        : inOneSquare(problem, saved);
        int k = problem.k;
        boolean fixed = problem.request.ownStoppingRule();
        boolean mustStop = fixed || problem.outOfPasses(2 * problem.operator.passesFor(k));
        boolean visible = values.length >= k && aboveRounding(problem, values[0], values[k - 1]);
        if (visible || mustStop) {
            Triplets triplets = problem.extraction.rayleighRitz(problem.basis.columns(0, k));
            if (visible && triplets.withinTolerance()) {
                return new Solution(triplets, true, StopReason.CONVERGED);
            }
            if (mustStop) {
                return new Solution(triplets, visible, fixed ? StopReason.ITERATIONS_DONE : StopReason.PASS_LIMIT);
            }
        }
        problem.monitor.note(
                "the Gram matrix cannot give the smallest values to the tolerance; continuing with Lanczos");
        problem.leftovers = Leftovers.NONE;
        return new Lanczos().solve(problem, null);
    }

    private static HostMatrix sumOnHost(Problem problem, @Nullable CheckpointState saved) {
        return problem.operators
                .gramPass()
                .run(partial(saved), sumSoFar -> problem.mayCheckpoint(state -> put(state, sumSoFar.get()), 0));
    }

    /** Leaves the leading eigenvectors at the start of the basis, and returns the singular values. So do the next two. */
    private static double[] byLapack(Problem problem, HostMatrix gram) {
        Lapack.Eigen eigen = problem.algebra.eigen(gram, problem.request.k());
        double[] values = DoubleStream.of(eigen.values())
                .map(value -> Math.sqrt(Math.max(0, value)))
                .toArray();
        problem.aimAt(values, 1);
        problem.algebra.fill(
                problem.basis.columns(0, problem.k),
                (row, column) -> eigen.vectors().get((int) row, column));
        problem.leftovers = new Leftovers(0, null, gram);
        return values;
    }

    private static double[] byLanczos(Problem problem, HostMatrix gram) {
        Operator product = problem.operators.productWith(gram);
        double[] values = Lanczos.leading(problem, product);
        problem.leftovers = new Leftovers(problem.leftovers.ritzVectors(), product, gram);
        return values;
    }

    private static double[] inOneSquare(Problem problem, @Nullable CheckpointState saved) {
        LeanGram gram = problem.operators.leanGram();
        if (saved != null) {
            problem.monitor.restore(gram::restore);
        }
        Operator product = problem.operators.form(
                gram,
                partial(saved),
                sumSoFar -> problem.mayCheckpoint(
                        state -> put(state, sumSoFar.get()),
                        new Checkpoints.Vectors(gram.savedBytes(), gram::save, null)));
        double[] values = Lanczos.leading(problem, product);
        problem.leftovers = new Leftovers(problem.leftovers.ritzVectors(), product, null);
        return values;
    }

    private static GramPass.@Nullable Partial partial(@Nullable CheckpointState saved) {
        return saved == null ? null : new GramPass.Partial(saved.takeMatrix(), saved.takeArray());
    }

    private static void put(CheckpointState state, GramPass.Partial partial) {
        state.put(partial.sum()).put(partial.done());
    }

    /** Whether the last eigenvalue stands far enough above the rounding error for its triplet to have a chance. */
    private static boolean aboveRounding(Problem problem, double largest, double last) {
        return problem.noise(largest, largest) <= 2 * last * problem.allowed(last, largest);
    }
}
