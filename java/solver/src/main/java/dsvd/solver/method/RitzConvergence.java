package dsvd.solver.method;

import org.jspecify.annotations.Nullable;

/**
 * What the Ritz pairs of a Krylov space say: how many belong among the top k, how far they are from converged, and whether
 * this space can get them there.
 */
final class RitzConvergence {
    /** A space has to take so many steps before it can converge. A random vector alone can pass for converged. */
    private static final int LEAST_STEPS = 3;
    /** Under so many ε·σ₁, whatever is left of the matrix passes the test with any orthonormal vectors. */
    private static final double ROUNDING_LEVEL = 25;

    /** After a start from an earlier result, a value whose square is this far above the next Ritz value is missed by this chance. */
    private static final double LEAST_GAP = 0.3;

    private static final double MISS_CHANCE = 1e-4;

    /** The most that the next Ritz vector may then hold of any vector above the last wanted one. */
    private static final double SETTLED = 0.1;

    /** A spectrum is flat if a block's worth of Ritz values past the wanted ones are within this factor of the top. */
    private static final double FLAT_WITHIN = 1.25;

    /** A filter starts a new space, which is worth it only while the residuals are so large, and so many times too large. */
    private static final double FAR_RESIDUAL = 1e-3;

    private static final double FAR_OVER_TOLERANCE = 30;

    /**
     * How much is trusted. Each residual pass that fails makes the next try stricter.
     *
     * @param margin the share of the allowed residual that the recurrence has to reach
     * @param noise the rounding error of a product, in units of {@link Problem#noise}
     * @param lockRatio values down to the largest over this are locked together
     */
    record Strictness(double margin, double noise, double lockRatio) {
        /**
         * The first try leaves a fifth of the tolerance for what the recurrence cannot see, and allows for the rounding
         * error of two products. Each later one is three to four times as cautious, which costs a few steps.
         */
        static final Strictness[] TRIES = {
            new Strictness(0.8, 2, 16), new Strictness(0.25, 8, 4), new Strictness(0.08, 24, 2)
        };

        /** Steps on a Gram matrix take no pass, so they leave nearly all of the tolerance to the rounding of its sum. */
        static final Strictness ON_GRAM = new Strictness(0.1, 2, 16);
    }

    private final Problem problem;
    private final KrylovSpace krylov;
    private final Strictness strictness;
    private final double[] values;
    private final double[] residuals;
    private final double largest;
    private final double noise;
    private final int entering;
    private final int wanted;

    RitzConvergence(Problem problem, KrylovSpace krylov, KrylovSpace.Ritz ritz, Strictness strictness) {
        this.problem = problem;
        this.krylov = krylov;
        this.strictness = strictness;
        this.values = ritz.values();
        this.residuals = ritz.residuals();
        this.largest = krylov.largest(values[0]);
        this.noise = problem.noise(values[0], largest);
        this.entering = countEntering();
        int open = problem.k - krylov.locked().length;
        this.wanted = Math.clamp(entering, 1, Math.max(open, krylov.blockSize()));
    }

    /** The open places among the top k, and those of locked values that a Ritz value clearly exceeds. */
    private int countEntering() {
        double[] locked = krylov.locked();
        int k = problem.k;
        int count = k - locked.length;
        while (count < Math.min(k, values.length) && values[count] > locked[k - 1 - count] + allowed(count) / 4) {
            count++;
        }
        return count;
    }

    /** The leading Ritz pairs that matter, as far as the space has them. */
    int wanted() {
        return Math.min(wanted, values.length);
    }

    boolean complete() {
        return done() && !mayHideCopies();
    }

    boolean done() {
        return hasMinimumSteps() && searched() && (roundingOnly() || (aboveRoundingFloor() && converged(1) == wanted));
    }

    /**
     * The Ritz pairs to lock now, or 0. The rounding error of AᵀA hides values far under the largest. The large ones are
     * then converged as far as they go and locked, and a new space sees the rest with an error that is as much smaller.
     */
    int toLock() {
        if (!hasMinimumSteps() || aboveRoundingFloor()) {
            return 0;
        }
        int count = large();
        for (int i = 0; i < count; i++) {
            if (residuals[i] > noise) {
                return 0;
            }
        }
        return count;
    }

    /**
     * Whether a value among the top k may have copies that this space cannot see. A block of b vectors finds at most b
     * copies, so the sign is b values that their residuals cannot tell apart. Copies of the last value change nothing.
     */
    private boolean mayHideCopies() {
        if (krylov.direct() || roundingOnly() || entering == 0) {
            return false;
        }
        double[] locked = krylov.locked();
        int lastLocked = problem.k - 1 - wanted;
        double last = Math.min(values[wanted - 1], lastLocked >= 0 ? locked[lastLocked] : Double.MAX_VALUE);
        int copies = krylov.randomVectors();
        for (int first = 0, end = copies - 1; end < wanted && values[end] > last + allowed(end); first++, end++) {
            double blur = 0;
            for (int i = first; i <= end; i++) {
                // An eigenvalue lies within its residual of a Ritz value. The factors are generous, since a false alarm
                // costs a few passes and a missed copy is a wrong answer.
                blur = Math.max(blur, (4 * residuals[i] + 50 * noise) / values[i]);
            }
            if (values[first] - values[end] <= blur) {
                return true;
            }
        }
        return entering > wanted;
    }

    /** The leading pairs that have converged as far as they go. */
    int outliers() {
        int count = 0;
        while (count < wanted() - 1 && residuals[count] <= noise) {
            count++;
        }
        return count;
    }

    /**
     * The filter for a new space beside the {@link #outliers}, or null unless the rest is flat and far from converged. Its cut is
     * under a Ritz value, so all wanted eigenvalues lie above it.
     */
    @Nullable
    ChebyshevFilter filter() {
        int beyond = wanted + krylov.blockSize() - 1;
        double[] locked = krylov.locked();
        boolean open = wanted == problem.k - locked.length
                && (locked.length == 0 || locked[locked.length - 1] > FLAT_WITHIN * values[0]);
        if (!open
                || beyond >= values.length
                || !aboveRoundingFloor()
                || worstResidual() < Math.max(FAR_RESIDUAL, FAR_OVER_TOLERANCE * problem.request.tol())) {
            return null;
        }
        double top = values[outliers()];
        double last = values[wanted - 1];
        return top > FLAT_WITHIN * values[beyond]
                ? null
                : ChebyshevFilter.of(
                        0.97 * last * last,
                        last * last,
                        top * top + residuals[outliers()],
                        largest * largest,
                        problem.epsilon,
                        allowed(wanted - 1) / last);
    }

    /** Whether the pairs are tight enough to be locked for good: later spaces will add their errors to these. */
    boolean fitToLock() {
        return converged(0.25) == wanted;
    }

    /** The triplets that are done, locked ones included. */
    int triplets() {
        return Math.min(problem.k, krylov.locked().length + converged(1));
    }

    /** The worst residual of a wanted triplet, relative to its value. */
    double worstResidual() {
        double worst = 0;
        for (int i = 0; i < wanted(); i++) {
            worst = Math.max(worst, residuals[i] == 0 ? 0 : residuals[i] / Math.max(values[i] * values[i], noise));
        }
        return worst;
    }

    /** The residual pass may mix values that are equal to rounding, so such a run has to pass as one. */
    private int converged(double share) {
        int count = 0;
        double squares = 0;
        for (int i = 0; i < wanted(); i++) {
            boolean joined = i > 0 && (values[i - 1] - values[i]) * values[i] <= 4 * noise;
            squares = (joined ? squares : 0) + residuals[i] * residuals[i];
            count += Math.sqrt(squares) <= share * strictness.margin() * values[i] * allowed(i) ? 1 : 0;
        }
        return count;
    }

    /**
     * Vectors of an earlier result converge at once, before the random ones beside them have met a larger value. That takes
     * enough steps for the bound of Kuczyński and Woźniakowski (SIAM J. Matrix Anal. Appl. 13, 1992), and a next Ritz pair that
     * has settled under the last wanted one.
     */
    private boolean searched() {
        if (krylov.randomVectors() == krylov.blockSize() || roundingOnly()) {
            return true;
        }
        if (values.length <= wanted) {
            return false;
        }
        double last = values[wanted - 1] * values[wanted - 1];
        double gap = last - values[wanted] * values[wanted];
        double reach = Math.sqrt(Math.max(LEAST_GAP, last == 0 ? 1 : gap / last)) * (2 * krylov.steps() - 1);
        double needed = Math.log(1.648 * Math.sqrt((double) problem.basis.rows().total()))
                - Math.log(MISS_CHANCE) / krylov.randomVectors();
        boolean settled = residuals[wanted]
                <= Math.max(SETTLED * gap, values[wanted] * allowed(wanted) + strictness.noise() * noise);
        return problem.algebra.collectives().broadcastFromRoot(reach >= needed && settled);
    }

    private boolean hasMinimumSteps() {
        return krylov.direct() || krylov.steps() >= LEAST_STEPS;
    }

    private boolean roundingOnly() {
        return values[0] <= ROUNDING_LEVEL * problem.epsilon * largest;
    }

    private boolean aboveRoundingFloor() {
        int last = wanted() - 1;
        return large() > last || strictness.noise() * noise <= 0.5 * values[last] * allowed(last);
    }

    private int large() {
        int count = 0;
        while (count < values.length && values[count] * strictness.lockRatio() >= values[0]) {
            count++;
        }
        return count;
    }

    private double allowed(int index) {
        return problem.allowed(values[index], largest);
    }
}
