package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.operator.Operator;
import org.jspecify.annotations.Nullable;

/**
 * The Chebyshev polynomial p that keeps the eigenvalues of AᵀA under {@code cut} within ±1, and spreads those above it (Fang and
 * Saad, SIAM J. Sci. Comput. 34, 2012). It has the same leading eigenvectors. On a flat spectrum, Lanczos on p(AᵀA) takes about as
 * many products as on AᵀA, but orthogonalises only once in {@code degree} of them.
 */
record ChebyshevFilter(double cut, int degree) {
    /** The blocks of the basis that the recurrence works in. */
    static final int SCRATCH_BLOCKS = 3;

    static final int LEAST_DEGREE = 3;
    private static final int MOST_DEGREE = 5;

    /** The most that the rounding error along a locked vector may grow to, within a product. */
    private static final double MOST_LEAK = 0.03;

    /**
     * The filter of the highest degree whose rounding error leaves the tolerance within reach, if there is one.
     *
     * @param last a lower bound, above the cut, on the last eigenvalue that is wanted
     * @param top about the largest eigenvalue that is not locked
     */
    static @Nullable ChebyshevFilter of(
            double cut, double last, double top, double largest, double epsilon, double tol) {
        for (int degree = MOST_DEGREE; degree >= LEAST_DEGREE; degree--) {
            ChebyshevFilter filter = new ChebyshevFilter(cut, degree);
            if (epsilon * filter.at(largest) <= MOST_LEAK
                    && 8 * degree * epsilon * filter.at(top) <= tol * (filter.at(last) - 1)) {
                return filter;
            }
        }
        return null;
    }

    /** p(λ). */
    double at(double eigenvalue) {
        double x = 2 * eigenvalue / cut - 1;
        return x > 1 ? StrictMath.cosh(degree * arcosh(x)) : StrictMath.cos(degree * StrictMath.acos(Math.max(-1, x)));
    }

    /** The largest λ with p(λ) = μ. */
    double inverse(double filtered) {
        double x = filtered > 1
                ? StrictMath.cosh(arcosh(filtered) / degree)
                : StrictMath.cos(StrictMath.acos(Math.max(-1, filtered)) / degree);
        return cut * (1 + x) / 2;
    }

    /**
     * A bound on {@code ‖AᵀA·v − λ·v‖}, from {@code ‖p(AᵀA)·v − μ·v‖}. Every other eigenvalue is at most λ/(μ − 1) times as far
     * from λ as its image is from μ. Under the cut, the image says nothing.
     */
    double residual(double filtered, double filteredResidual) {
        return inverse(filtered) * (filtered > 1 ? Math.min(1, filteredResidual / (filtered - 1)) : 1);
    }

    private static double arcosh(double x) {
        return StrictMath.log(x + Math.sqrt(x * x - 1));
    }

    /**
     * {@code Out = p(AᵀA)·X}, by the recurrence {@code T(j+1) = 2x·T(j) − T(j−1)}. The scratch blocks are the even term, the
     * product, and the odd term. Terms are held with the signs + + − −, so that each is one addition to the last but one.
     */
    void apply(
            Operator operator, Algebra algebra, DistributedMatrix x, DistributedMatrix scratch, DistributedMatrix out) {
        int width = x.cols();
        DistributedMatrix product = scratch.columns(width, width);
        algebra.copy(x, scratch.columns(0, width));
        for (int j = 0; j < degree; j++) {
            int current = j % 2 * 2;
            int other = 2 - current;
            operator.applyGram(scratch.columns(current * width, width), product);
            double twice = j == 0 ? 1 : j % 2 == 0 ? 2 : -2;
            HostMatrix identity = HostMatrix.identity(width);
            HostMatrix weights = new HostMatrix(SCRATCH_BLOCKS * width, width)
                    .put(current * width, 0, identity.scaled(-twice))
                    .put(width, 0, identity.scaled(2 * twice / cut))
                    .put(other * width, 0, identity);
            DistributedMatrix pair = scratch.columns(j % 2 * width, 2 * width);
            HostMatrix ofPair = weights.block(j % 2 * width, 2 * width, 0, width);
            if (j == degree - 1) {
                algebra.combine(scratch, weights.scaled(degree % 4 < 2 ? 1 : -1), out);
            } else if (j == 0) {
                algebra.combine(pair, ofPair, scratch.columns(other * width, width));
            } else {
                algebra.addCombination(pair, ofPair, scratch.columns(other * width, width));
            }
        }
    }
}
