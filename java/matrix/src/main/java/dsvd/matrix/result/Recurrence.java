package dsvd.matrix.result;

import java.util.Arrays;
import java.util.function.DoublePredicate;

/**
 * The coefficients of a Lanczos run, and what they prove about the largest eigenvalue.
 *
 * <p>They define orthonormal polynomials pᵢ. If one is negative at x, a Ritz value lies above x, and so does an eigenvalue.
 * If none is, the start vector has at most the weight 1 / Σ pᵢ(x)² on the eigenvectors above x (the Christoffel
 * function). A random start has almost never so little weight on a given vector.
 */
public final class Recurrence {
    public static final double CONFIDENCE = 0.999;

    /** The entries that a search may visit when more than its least steps are needed: some seconds of work. */
    private static final double AFFORDABLE_ENTRIES = 4e9;

    public static final int LEAST_STEPS = 60;
    private static final int MOST_STEPS = 1000;

    private final double enough;
    private double[] alphas = {};
    private double[] betas = {};

    /**
     * The weight that a random block of b vectors in n dimensions has on a given vector follows a beta distribution. It is
     * under w with probability at most (w n b / 2)^(b/2) / Γ(b/2 + 1).
     */
    public Recurrence(long dimension, int block) {
        double gamma = block % 2 == 0 ? 1 : Math.sqrt(Math.PI);
        for (int twice = block; twice > 0; twice -= 2) {
            gamma *= twice / 2.0;
        }
        this.enough = dimension * (block / 2.0) / Math.pow((1 - CONFIDENCE) * gamma, 2.0 / block);
    }

    /** The steps after which a search gives up, if each visits so many entries. */
    public static int stepLimit(double entries, int least) {
        return Math.clamp((long) (AFFORDABLE_ENTRIES / entries), least, MOST_STEPS);
    }

    public void add(double alpha, double beta) {
        int step = steps();
        alphas = Arrays.copyOf(alphas, step + 1);
        betas = Arrays.copyOf(betas, step + 1);
        alphas[step] = alpha;
        betas[step] = beta;
    }

    public int steps() {
        return alphas.length;
    }

    /** Whether there is an eigenvalue above {@code x}, for certain. */
    public boolean exceeds(double x) {
        return sumOfSquares(x) < 0;
    }

    /** Whether there is none, with {@link #CONFIDENCE}. */
    public boolean excludes(double x) {
        return sumOfSquares(x) >= enough;
    }

    public boolean settles(double x) {
        return steps() > 0 && (exceeds(x) || excludes(x));
    }

    public double lowerBound() {
        return least(x -> !exceeds(x));
    }

    public double upperBound() {
        return least(this::excludes);
    }

    /** Σ pᵢ(x)², or −1 if some pᵢ(x) is negative. It goes by the ratios pᵢ / pᵢ₋₁, which cannot overflow. */
    private double sumOfSquares(double x) {
        double sum = 1;
        double value = 1;
        double carried = 0;
        for (int i = 0; i < steps(); i++) {
            double pivot = x - alphas[i] - carried;
            if (!(pivot >= 0)) {
                return -1;
            }
            if (betas[i] == 0) {
                return Double.POSITIVE_INFINITY;
            }
            value *= pivot / betas[i];
            sum += value * value;
            carried = betas[i] * (betas[i] / pivot);
        }
        return sum;
    }

    /** The least x ≥ 0 from which a test holds, by bisection on the bits, which are ordered as the numbers are. */
    private static double least(DoublePredicate holds) {
        long low = -1;
        long high = Double.doubleToLongBits(Double.POSITIVE_INFINITY);
        while (high - low > 1) {
            long middle = low + (high - low) / 2;
            if (holds.test(Double.longBitsToDouble(middle))) {
                high = middle;
            } else {
                low = middle;
            }
        }
        return Double.longBitsToDouble(high);
    }
}
