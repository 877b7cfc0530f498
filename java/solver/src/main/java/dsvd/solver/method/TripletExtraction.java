package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * Turns right vectors V into triplets, and measures them on A.
 *
 * <p>One pass gives {@code Y = A·V} and {@code Z = Aᵀ·Y}. The left vectors are {@code U = Y·M} for a small M, so
 * {@code A·V} and {@code Aᵀ·U = Z·M} are both at hand. Only when Y's columns are far from orthogonal, as those of values at
 * the level of rounding are, is Y orthonormalised and Z measured by a second pass.
 */
final class TripletExtraction {
    /** The least eigenvalue of Y's scaled Gram matrix with which U = Y·M is orthonormal to a few ε. */
    private static final double WELL_CONDITIONED = 0.25;
    /** The share of an allowance that a measurement may use: it is itself rounded, and so are the stored factors. */
    private static final double MARGIN = 0.97;

    private final Problem problem;
    private final Algebra algebra;
    private final DistributedMatrix roomForY;
    private final DistributedMatrix roomForZ;
    private DistributedMatrix y;
    private DistributedMatrix z;
    private int k;

    /** {@code y} and {@code z} are as wide as the widest V. */
    TripletExtraction(Problem problem, DistributedMatrix y, DistributedMatrix z) {
        this.problem = problem;
        this.algebra = problem.algebra;
        this.y = y;
        this.z = z;
        this.roomForY = y;
        this.roomForZ = z;
    }

    private void multiply(DistributedMatrix v) {
        k = problem.k;
        y = roomForY.columns(0, v.cols());
        z = roomForZ.columns(0, v.cols());
        problem.operator.applyAndTranspose(v, y, z);
    }

    /** {@code V = Aᵀ·U}, in one pass. */
    void rightFromLeft(StartVectors u, DistributedMatrix v) {
        u.load(roomForY.columns(0, v.cols()));
        problem.operator.transposed(roomForY.columns(0, v.cols()), roomForZ.columns(0, v.cols()));
        algebra.copy(roomForZ.columns(0, v.cols()), v);
    }

    /** The best k triplets within the span of {@code v}, which is nearly orthonormal: a small SVD of A·V. */
    Triplets rayleighRitz(DistributedMatrix v) {
        multiply(v);
        return rayleighRitz(v, algebra.innerProducts(y, y));
    }

    private Triplets rayleighRitz(DistributedMatrix v, HostMatrix gram) {
        GramFactor ofY = factor(gram);
        HostMatrix ofV = factorOf(algebra.innerProducts(v, v)).inverse();
        Lapack.ThinSvd svd = algebra.svd(ofY.root().times(ofV));
        HostMatrix left = ofY.inverse().times(svd.left().columns(0, k));
        HostMatrix right = ofV.times(svd.right().columns(0, k));
        double[] values = Arrays.copyOf(svd.values(), k);
        // A·v − σ·u, in the orthonormal coordinates of A·V. It is what the small SVD leaves.
        HostMatrix forward = ofY.root()
                .times(right)
                .add(svd.left().columns(0, k).scaleColumns(values).scaled(-1));
        return measured(v, left, values, right, forward, true);
    }

    /** The triplets {@code σ = ‖A·v‖, u = A·v / σ} of each vector as it is, as in the paper's Algorithm 1. */
    Triplets fromEachVector(DistributedMatrix v) {
        multiply(v);
        HostMatrix gram = algebra.innerProducts(y, y);
        double[] norms = GramFactor.power(gram.diagonalEntries(), 0.5);
        int[] order = IntStream.range(0, k)
                .boxed()
                .sorted(Comparator.comparingDouble(column -> -norms[column]))
                .mapToInt(Integer::intValue)
                .toArray();
        double[] values =
                Arrays.stream(order).mapToDouble(column -> norms[column]).toArray();
        if (values[k - 1] <= 100 * problem.epsilon * values[0]) {
            // Such an A·v is rounding error, and gives no left vector.
            return rayleighRitz(v, gram);
        }
        HostMatrix sorting = new HostMatrix(k, k);
        for (int column = 0; column < k; column++) {
            sorting.set(order[column], column, 1);
        }
        double distance = Math.max(
                GramFactor.scaled(gram, norms).distanceFromIdentity(),
                algebra.innerProducts(v, v).distanceFromIdentity());
        HostMatrix left = sorting.copy().scaleColumns(GramFactor.power(values, -1));
        return measured(v, left, values, sorting, new HostMatrix(0, k), distance <= 90 * problem.epsilon);
    }

    /**
     * A decomposition {@code A·V = Q·root} with an orthonormal {@code Q = Y·inverse}. If Y is too
     * ill-conditioned for that, it is overwritten by Q, and the inverse is the identity.
     */
    private GramFactor factor(HostMatrix gram) {
        double[] norms = GramFactor.power(gram.diagonalEntries(), 0.5);
        double largest = Arrays.stream(norms).max().orElse(0);
        if (Arrays.stream(norms).allMatch(norm -> norm > problem.epsilon * largest)) {
            Lapack.Eigen eigen = algebra.eigen(GramFactor.scaled(gram, norms), norms.length);
            if (eigen.values()[norms.length - 1] >= WELL_CONDITIONED) {
                return GramFactor.symmetric(eigen, norms);
            }
        }
        HostMatrix root =
                problem.orthonormaliser.extend(y, y.cols(), 0, largest).onBlock();
        problem.operator.transposed(y, z);
        return new GramFactor(root, HostMatrix.identity(y.cols()));
    }

    private GramFactor factorOf(HostMatrix gram) {
        double[] norms = GramFactor.power(gram.diagonalEntries(), 0.5);
        return GramFactor.symmetric(algebra.eigen(GramFactor.scaled(gram, norms), norms.length), norms);
    }

    /** Measures {@code Aᵀ·u − σ·v}. The columns of {@code forward} are as long as {@code A·v − σ·u}. */
    private Triplets measured(
            DistributedMatrix v,
            HostMatrix left,
            double[] values,
            HostMatrix right,
            HostMatrix forward,
            boolean orthonormal) {
        DistributedMatrix difference = z.columns(0, k);
        algebra.combine(z, left, difference);
        algebra.addCombination(v, right.scaled(-1).scaleColumns(values), difference);
        double[] residuals =
                GramFactor.power(algebra.innerProducts(difference, difference).diagonalEntries(), 0.5);
        Arrays.setAll(residuals, i -> Math.max(residuals[i], forward.columnNorm(i)));
        algebra.collectives().broadcastFromRoot(residuals);
        boolean within = orthonormal;
        double worst = 0;
        int converged = 0;
        for (int i = 0; i < k; i++) {
            double rounding = 8 * problem.epsilon * values[0];
            boolean good = Math.hypot(residuals[i], rounding) <= MARGIN * problem.allowed(values[i], values[0]);
            converged += good ? 1 : 0;
            within &= good;
            worst = Math.max(worst, residuals[i] == 0 ? 0 : residuals[i] / Math.max(values[i], rounding));
        }
        problem.monitor.step(worst, converged);
        return new Triplets(new Triplets.Factor(y, left), values, new Triplets.Factor(v, right), residuals, within);
    }
}
