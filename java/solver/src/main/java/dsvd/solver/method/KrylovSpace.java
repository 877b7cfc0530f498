package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.operator.Operator;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A block Krylov space of AᵀA, orthogonal to the vectors that are locked. The basis holds the locked vectors, then the
 * space, then the block that is multiplied next.
 *
 * <p>A block as wide as the short side makes the space whole in one step, and there is no next block.
 */
final class KrylovSpace {
    /**
     * The best approximations within the space, in descending order.
     *
     * @param values the square roots of the Ritz values
     * @param residuals {@code ‖AᵀA·v − σ²·v‖}, from the recurrence
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Ritz(double[] values, HostMatrix vectors, double[] residuals) {}

    private final Problem problem;
    private final Operator operator;
    private final Algebra algebra;
    private final DistributedMatrix basis;
    private final int block;
    private final boolean direct;
    private double[] locked = {};
    private HostMatrix projected = new HostMatrix(0, 0);
    private HostMatrix coupling = new HostMatrix(0, 0);
    private int coupled;
    private int steps;

    /** A bound on the largest singular value within the space. Before the first step there is none. */
    private double top;

    /** With one, the space is that of the filtered matrix. Ritz pairs are still given in the terms of AᵀA. */
    private @Nullable ChebyshevFilter filter;

    KrylovSpace(Problem problem, Operator operator, int block) {
        this.problem = problem;
        this.operator = operator;
        this.algebra = problem.algebra;
        this.basis = problem.basis;
        this.block = block;
        this.direct = block == basis.rows().total();
    }

    /** Forgets everything, and starts from the identity or from a random block. The first time, an earlier result may lead the block. */
    void start() {
        locked = new double[0];
        top = Double.NaN;
        if (direct) {
            algebra.fill(basis.columns(0, block), (row, column) -> row == column ? 1 : 0);
        }
        beginSpace(direct ? 0 : problem.loadStart());
    }

    private void beginSpace() {
        beginSpace(0);
    }

    private void beginSpace(int given) {
        projected = new HostMatrix(0, 0);
        filter = null;
        coupled = 0;
        steps = 0;
        if (!direct) {
            problem.orthonormaliser.extendAtRandom(basis.columns(0, locked.length + block), block - given);
        }
    }

    /** One step: multiplies the next block, and orthogonalises the product against the whole basis. */
    void expand() {
        int width = blockSize();
        int known = locked.length + size() + width;
        DistributedMatrix product = basis.columns(known, width);
        DistributedMatrix newest = basis.columns(known - width, width);
        if (filter == null) {
            operator.applyGram(newest, product);
        } else {
            filter.apply(operator, algebra, newest, basis.columns(basis.cols() - scratch(), scratch()), product);
        }
        top = Double.isNaN(top) ? problem.norm.getAsDouble() : top;
        HostMatrix onKnown;
        if (direct) {
            onKnown = algebra.innerProducts(basis.columns(0, known), product);
            coupling = new HostMatrix(0, width);
        } else {
            Orthonormaliser.Coefficients parts = problem.orthonormaliser.extend(
                    basis.columns(0, known + width), width, coupled + width, filter == null ? top * top : 1);
            onKnown = parts.onKnown();
            coupling = parts.onBlock();
        }
        int size = size();
        projected = new HostMatrix(size + width, size + width)
                .put(0, 0, projected)
                .put(
                        size,
                        0,
                        onKnown.block(locked.length, size + width, 0, width).transposed());
        coupled = width;
        steps++;
    }

    /** The leading Ritz pairs: at most {@code count}, and in a direct run all. */
    Ritz ritz(int count) {
        int size = size();
        Lapack.Eigen eigen = algebra.eigen(projected, direct ? size : Math.min(size, count));
        double[] values = Arrays.stream(eigen.values())
                .map(value -> Math.sqrt(filter == null ? Math.max(0, value) : filter.inverse(value)))
                .toArray();
        HostMatrix tails = coupling.times(eigen.vectors().block(size - coupled, coupled, 0, values.length));
        double[] residuals = new double[values.length];
        Arrays.setAll(
                residuals,
                i -> filter == null ? tails.columnNorm(i) : filter.residual(eigen.values()[i], tails.columnNorm(i)));
        top = Math.max(values[0], problem.epsilon * largest(values[0]));
        return new Ritz(values, eigen.vectors(), algebra.collectives().broadcastFromRoot(residuals));
    }

    /** The thick restart: shrinks the space to its leading Ritz vectors, and keeps the next block. */
    void restart(Ritz ritz, int keep) {
        DistributedMatrix space = basis.columns(locked.length, size());
        algebra.combine(space, ritz.vectors().columns(0, keep), basis.columns(locked.length, keep));
        algebra.copy(basis.columns(locked.length + size(), block), basis.columns(locked.length + keep, block));
        projected = HostMatrix.diagonal(Arrays.stream(GramFactor.power(Arrays.copyOf(ritz.values(), keep), 2))
                .map(value -> filter == null ? value : filter.at(value))
                .toArray());
        coupled = keep;
    }

    /** Locks the leading Ritz vectors, and starts a new space that is orthogonal to them. */
    void lock(Ritz ritz, int count) {
        if (direct) {
            DistributedMatrix space = basis.columns(locked.length, size());
            algebra.combine(space, ritz.vectors(), space);
            locked = Arrays.copyOf(locked, locked.length + count);
            System.arraycopy(ritz.values(), 0, locked, locked.length - count, count);
            beginSpace();
            return;
        }
        keepLargest(ritz, count, 0);
        beginSpace();
    }

    /** Locks the leading Ritz vectors, and starts a new space of the filtered matrix. */
    void filter(Ritz ritz, int count, ChebyshevFilter polynomial) {
        if (count > 0) {
            keepLargest(ritz, count, 0);
        }
        beginSpace();
        filter = polynomial;
    }

    boolean filtered() {
        return filter != null;
    }

    /** The products with AᵀA in a step. */
    int degree() {
        return filter == null ? 1 : filter.degree();
    }

    /** The columns at the end of the basis that the filter works in. */
    private int scratch() {
        return filter == null ? 0 : ChebyshevFilter.SCRATCH_BLOCKS * block;
    }

    /**
     * Puts the k best vectors at the start of the basis, and up to {@code spare} more after them. Returns whether the space can still
     * be expanded.
     */
    boolean gather(Ritz ritz, int count, int spare) {
        int k = problem.k;
        int kept = locked.length + count < k ? 0 : Math.min(spare, ritz.values().length - count);
        problem.leftovers = new Leftovers(kept, null, null);
        if (!direct && locked.length == 0 && count == k) {
            restart(ritz, k + kept);
            return true;
        }
        keepLargest(ritz, count, kept);
        if (locked.length < k) {
            problem.orthonormaliser.extendAtRandom(basis.columns(0, k), k - locked.length);
        }
        return false;
    }

    /** Makes the locked vectors the k largest of themselves and {@code count} Ritz vectors. The next {@code spare} follow them. */
    private void keepLargest(Ritz ritz, int count, int spare) {
        double[] values = new double[Math.min(problem.k, locked.length + count)];
        HostMatrix choice = new HostMatrix(locked.length + size(), values.length + spare);
        int fresh = 0;
        for (int column = 0, old = 0; column < values.length; column++) {
            if (fresh == count || (old < locked.length && locked[old] >= ritz.values()[fresh])) {
                choice.set(old, column, 1);
                values[column] = locked[old++];
            } else {
                choice.put(locked.length, column, ritz.vectors().columns(fresh, 1));
                values[column] = ritz.values()[fresh++];
            }
        }
        choice.put(locked.length, values.length, ritz.vectors().columns(fresh, spare));
        algebra.combine(basis.columns(0, choice.rows()), choice, basis.columns(0, choice.cols()));
        locked = values;
    }

    /** The vectors that the next step multiplies. */
    int blockSize() {
        return direct ? block - locked.length : block;
    }

    int size() {
        return projected.rows();
    }

    /** The largest size of the space. */
    int capacity() {
        return direct ? blockSize() : basis.cols() - locked.length - block - scratch();
    }

    boolean full() {
        return size() + blockSize() > capacity();
    }

    boolean direct() {
        return direct;
    }

    /** The vectors of the first block that were random, or a lower bound on them. */
    int randomVectors() {
        return locked.length > 0 || direct
                ? blockSize()
                : Math.max(1, block - problem.request.growth().startColumns());
    }

    /** The steps since the space began. */
    int steps() {
        return steps;
    }

    /** The singular values of the locked vectors, in descending order. */
    double[] locked() {
        return locked;
    }

    /** The largest singular value known, given the largest within the space. */
    double largest(double inSpace) {
        return locked.length == 0 ? inSpace : Math.max(inSpace, locked[0]);
    }

    int columnsInUse() {
        return locked.length + size() + blockSize();
    }

    void save(CheckpointState state) {
        state.put(locked).put(projected).put(coupled).put(steps).put(top);
        state.put(filter == null ? 0 : filter.cut()).put(degree());
    }

    void load(CheckpointState saved) {
        locked = saved.takeArray();
        projected = saved.takeMatrix();
        coupled = saved.takeInt();
        steps = saved.takeInt();
        top = saved.take();
        // Version 1 ends here.
        if (saved.hasMore()) {
            ChebyshevFilter stored = new ChebyshevFilter(saved.take(), saved.takeInt());
            filter = stored.degree() > 1 ? stored : null;
        }
    }
}
