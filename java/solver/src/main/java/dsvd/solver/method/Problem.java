package dsvd.solver.method;

import dsvd.matrix.result.Summary;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.operator.Operator;
import dsvd.solver.operator.Operators;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** Everything that a method works with. */
public final class Problem {
    final Request request;
    final MethodSizes sizes;
    final CostModel model;
    final Operators operators;
    final Operator operator;
    final TripletExtraction extraction;
    final Algebra algebra;
    final Monitor monitor;
    final DistributedMatrix basis;
    final DoubleSupplier norm;
    final double epsilon;
    final Orthonormaliser orthonormaliser;
    private final RandomVectors random;
    private int columnsRestored;
    private @Nullable StartVectors start;

    /** The triplets that are wanted. For a share of the variance, it is as many as the values so far call for. */
    int k;

    Leftovers leftovers = Leftovers.NONE;

    /** Allocates the matrices of the plan. {@code norm} is the operator's Frobenius norm, which is known after a pass. */
    public Problem(
            CostModel model,
            Operators operators,
            Algebra algebra,
            RowDistribution longRows,
            Monitor monitor,
            DoubleSupplier norm) {
        Plan.Placements places = model.plan().placements();
        RowDistribution shortRows =
                RowDistribution.even(model.plan().work().shape().shortSide(), algebra.collectives());
        this.request = model.request();
        this.k = request.k();
        this.sizes = model.plan().sizes();
        this.model = model;
        this.operators = operators;
        this.operator = operators.operator();
        this.algebra = algebra;
        this.monitor = monitor;
        this.basis = algebra.allocate(shortRows, sizes.basisColumns(), places.basis());
        this.norm = norm;
        this.epsilon = algebra.precision().epsilon();
        this.random = new RandomVectors(algebra, request.seed());
        this.orthonormaliser = new Orthonormaliser(algebra, random);
        this.extraction = new TripletExtraction(
                this,
                algebra.allocate(longRows, sizes.extractionColumns(), places.longFactor()),
                algebra.allocate(shortRows, sizes.extractionColumns(), places.atav()));
    }

    /** Runs the plan's method, after taking the part of a checkpoint that all methods share. */
    public SvdMethod.Solution solve(@Nullable CheckpointState saved, @Nullable StartVectors earlier) {
        start = earlier;
        if (saved != null) {
            monitor.resume(saved);
            random.skipTo((long) saved.take());
            columnsRestored = saved.takeInt();
            monitor.restore(basis.columns(0, columnsRestored));
        }
        return SvdMethod.of(sizes.method()).solve(this, saved);
    }

    /** Puts the earlier result's vectors, if there is one, at the start of the basis, and returns their number. It serves once. */
    int loadStart() {
        StartVectors earlier = start;
        start = null;
        if (earlier == null) {
            return 0;
        }
        DistributedMatrix vectors = basis.columns(0, request.growth().startColumns());
        if (earlier.areLeft()) {
            extraction.rightFromLeft(earlier, vectors);
        } else {
            earlier.load(vectors);
        }
        orthonormaliser.extend(vectors, vectors.cols(), 0, earlier.areLeft() ? norm.getAsDouble() : 1);
        return vectors.cols();
    }

    /** Sets {@link #k} by lower bounds on the singular values, but not under {@code least}. */
    void aimAt(double[] descending, int least) {
        Double share = request.growth().variance();
        if (share != null) {
            int needed = ExplainedShare.triplets(descending, norm.getAsDouble(), share, 0);
            k = (int) algebra.collectives()
                    .broadcastFromRoot(
                            Math.max(least, needed > descending.length ? request.k() : Math.min(needed, request.k())));
        }
    }

    /** Whether the checkpoint held vectors. One from the Gram pass has none. */
    boolean resumedWithVectors() {
        return columnsRestored > 0;
    }

    /** Saves the method's state and the first {@code columns} of the basis, if that is due. */
    void mayCheckpoint(Consumer<CheckpointState> method, int columns) {
        monitor.mayCheckpoint(
                state -> method.accept(state.put((double) random.drawn()).put(columns)), basis.columns(0, columns));
    }

    /** The same, with other values in the place of the basis. */
    void mayCheckpoint(Consumer<CheckpointState> method, Checkpoints.Vectors values) {
        monitor.mayCheckpoint(
                state -> method.accept(state.put((double) random.drawn()).put(0)), values);
    }

    /** The residual with which a triplet has converged. */
    double allowed(double sigma, double largestSigma) {
        return Summary.allowedResidual(sigma, largestSigma, request.tol(), algebra.precision());
    }

    /** The rounding error of a product with AᵀA, on vectors that see no singular value above {@code top}. */
    double noise(double top, double largestSigma) {
        return epsilon * largestSigma * Math.max(top, epsilon * largestSigma);
    }

    /** Whether {@code more} passes and the residual pass would go past the limit. */
    boolean outOfPasses(long more) {
        return monitor.passes() + more + operator.passesFor(k)
                > request.stopping().maxPasses();
    }
}
