package dsvd.solver.method;

import dsvd.compute.Lapack;
import dsvd.compute.Small;
import dsvd.solver.checkpoint.Numbers;
import dsvd.solver.operator.GramPass;
import dsvd.solver.tall.Tall;
import org.jspecify.annotations.Nullable;

/**
 * One pass forms AᵀA, LAPACK finds its leading eigenvectors, and the closing measures them. Squaring loses the values
 * far under the largest. If k reaches down to those, Lanczos takes over.
 */
public record Gram(Problem problem, Closing closing, GramPass pass, Lanczos refinement) {
    public Answer solve(@Nullable Numbers saved) {
        if (problem.resumedWithVectors()) {
            return refinement.solve(saved);
        }
        int k = problem.request.k();
        Lapack.Eigen eigen = problem.algebra.eigen(form(saved), k);
        boolean mustStop = problem.request.ownStoppingRule() || problem.outOfPasses(2 * problem.operator.passesFor(k));
        boolean visible = visible(eigen.values());
        if (visible || mustStop) {
            Tall v = problem.basis.columns(0, k);
            problem.algebra.fill(v, (row, column) -> eigen.vectors().get((int) row, column));
            Triplets triplets = closing.within(v);
            if (visible && triplets.withinTolerance()) {
                return new Answer(triplets, true, Answer.CONVERGED);
            }
            if (mustStop) {
                return new Answer(triplets, visible, "It stopped after the Gram pass, as the options ask.");
            }
        }
        problem.monitor.note("the Gram matrix cannot give the smallest values to the tolerance; going on with Lanczos");
        return refinement.solve(null);
    }

    private Small form(@Nullable Numbers saved) {
        GramPass.Partial from = saved == null ? null : new GramPass.Partial(saved.takeSmall(), saved.takeArray());
        return pass.run(
                from,
                sumSoFar -> problem.mayCheckpoint(
                        numbers -> {
                            GramPass.Partial partial = sumSoFar.get();
                            numbers.put(partial.sum()).put(partial.done());
                        },
                        0));
    }

    /** Whether the last eigenvalue stands far enough above the rounding error for the closing to have a chance. */
    private boolean visible(double[] eigenvalues) {
        double largest = Math.sqrt(Math.max(0, eigenvalues[0]));
        double last = Math.sqrt(Math.max(0, eigenvalues[eigenvalues.length - 1]));
        return problem.noise(largest, largest) <= 2 * last * problem.allowed(last, largest);
    }
}
