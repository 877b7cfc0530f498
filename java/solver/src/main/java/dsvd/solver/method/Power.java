package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.matrix.result.StopReason;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.operator.Operator;
import dsvd.solver.plan.Buffers;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The power method with deflation: Algorithms 1, 2 and 4 of Boureima et al., "Distributed Out-of-Memory SVD on CPU/GPU
 * Architectures" (arXiv 2208.08410).
 *
 * <pre>
 * for each triplet in turn, with X = A − U·Σ·Vᵀ from those before it
 *     v = a random unit vector
 *     repeat v₀ = v; v = XᵀX·v₀ / ‖XᵀX·v₀‖ until |v₀·v| ≥ 1 − ε
 *     σ = ‖A·v‖; u = A·v / σ
 * </pre>
 *
 * X is never formed. As {@code U·Σ = A·V}, the four terms of the paper's Equation 2 are {@code (I − V·Vᵀ)·AᵀA·(I − V·Vᵀ)·v₀},
 * which is applied right to left and needs no U. So every σ and u can wait for the residual pass.
 */
final class Power implements SvdMethod {
    /** Without {@code --iterations}, a triplet whose test is not met by then is taken as it is. */
    private static final int MOST_ITERATIONS = 20_000;

    private static final int GRAM_TILE_SIDE = 4096;
    private static final int LARGEST_GRAM_GRID = 1024;

    /** With Gram tiles, as many a side as batches, as in the paper; otherwise enough for every rank to own one. */
    @Override
    public List<MethodSizes> sizes(Request request, Workload work) {
        int width = work.shape().shortSide();
        int enough = Math.max(Math.ceilDiv(width, GRAM_TILE_SIDE), (int) Math.ceil(Math.sqrt(2.0 * work.ranks() - 1)));
        int grid = Math.min(
                Objects.requireNonNullElse(request.queue().batches(), enough), Math.min(width, LARGEST_GRAM_GRID));
        MethodSizes plain = new MethodSizes(Method.POWER, 1, request.k() + 1, request.k(), 0);
        return work.sparse() ? List.of(plain) : List.of(plain.withGramGrid(grid), plain);
    }

    /** The paper forms the Gram matrix of a dense input, so a plan that cannot do that is priced out. */
    @Override
    public double seconds(CostModel model) {
        Plan plan = model.plan();
        double steps = 100.0 * model.request().k();
        if (plan.sizes().gramGrid() == 0) {
            return steps * model.stepSeconds() * (plan.work().sparse() ? 1 : 1e9);
        }
        int passes = Math.ceilDiv(plan.sizes().gramTasks(), plan.buffers().gramTasksAtOnce());
        return passes * model.productSeconds(1) + steps * (model.stepSeconds() - model.productSeconds(1));
    }

    /** A rank's own Gram tiles, those on their way to other ranks, and a batch of columns that is held. */
    @Override
    public double deviceValues(MethodSizes sizes, Buffers buffers, Request request, Workload work) {
        if (sizes.gramGrid() == 0) {
            return 0;
        }
        double side = Math.ceilDiv(work.shape().shortSide(), sizes.gramGrid());
        int tiles = Math.ceilDiv(sizes.gramTasks(), work.ranks()) + (work.ranks() == 1 ? 0 : buffers.gramTasksAtOnce());
        return side * side * tiles + (request.orthogonal() ? (double) buffers.batchBytes() / work.valueBytes() : 0);
    }

    @Override
    public Solution solve(Problem problem, @Nullable CheckpointState saved) {
        return new Iteration(problem).run(saved);
    }

    private static final class Iteration {
        private final Problem problem;
        private final Operator squared;
        private final int k;
        private int triplet;
        private int iterations;
        private int unsettled;
        private double largest;
        private double length = Double.NaN;

        Iteration(Problem problem) {
            this.problem = problem;
            this.squared = problem.sizes.gramGrid() == 0 ? problem.operator : problem.operators.gramTiles();
            this.k = problem.request.k();
        }

        Solution run(@Nullable CheckpointState saved) {
            if (saved != null) {
                load(saved);
            }
            Integer fixed = problem.request.stopping().iterations();
            while (triplet < k && (squared.passesFor(1) == 0 || !problem.outOfPasses(squared.passesFor(1)))) {
                if (iterations == 0) {
                    problem.orthonormaliser.extendAtRandom(problem.basis.columns(0, triplet + 1), 1);
                }
                boolean settled = iterate();
                if (fixed == null ? settled || iterations == MOST_ITERATIONS : iterations == fixed) {
                    unsettled += fixed == null && !settled ? 1 : 0;
                    triplet++;
                    iterations = 0;
                }
                problem.mayCheckpoint(this::save, started());
            }
            if (started() < k) {
                problem.orthonormaliser.extendAtRandom(problem.basis.columns(0, k), k - started());
            }
            return new Solution(problem.extraction.fromEachVector(problem.basis.columns(0, k)), triplet == k, reason());
        }

        /** One step of Algorithm 2. Returns whether the stopping test holds. */
        private boolean iterate() {
            DistributedMatrix v = problem.basis.columns(triplet, 1);
            DistributedMatrix previous = problem.basis.columns(k, 1);
            problem.algebra.copy(v, previous);
            squared.applyGram(previous, v);
            length = Double.isNaN(length) ? problem.norm.getAsDouble() * problem.norm.getAsDouble() : length;
            double signed = problem.orthonormaliser
                    .extend(problem.basis.columns(0, triplet + 1), 1, triplet, length)
                    .onBlock()
                    .get(0, 0);
            largest = Math.max(largest, Math.sqrt(Math.abs(signed)));
            length = Math.max(Math.abs(signed), problem.noise(0, largest));
            // 1 − |v₀·v| is half the squared distance, which keeps its digits where the dot product has lost them.
            problem.algebra.addCombination(v, HostMatrix.diagonal(signed < 0 ? 1 : -1), previous);
            double distance =
                    Math.sqrt(problem.algebra.innerProducts(previous, previous).get(0, 0));
            iterations++;
            problem.monitor.step(distance, triplet);
            double tol = problem.request.tol();
            double epsilon =
                    Objects.requireNonNullElse(problem.request.stopping().epsilon(), tol * tol / 8);
            // Rounding error keeps v moving, so a test that asks for less movement than that can never hold.
            double top = squared.passesFor(1) == 0 ? largest : Math.sqrt(length);
            boolean onlyRounding = distance * length <= 4 * problem.noise(top, largest);
            return problem.algebra.collectives().broadcastFromRoot(distance * distance / 2 <= epsilon || onlyRounding);
        }

        private int started() {
            return iterations == 0 ? triplet : triplet + 1;
        }

        private StopReason reason() {
            if (triplet < k) {
                return StopReason.PASS_LIMIT;
            }
            return problem.request.stopping().iterations() != null
                    ? StopReason.ITERATIONS_DONE
                    : unsettled == 0 ? StopReason.EPSILON_MET : StopReason.EPSILON_MISSED;
        }

        private void save(CheckpointState state) {
            state.put(triplet).put(iterations).put(unsettled).put(largest).put(length);
        }

        private void load(CheckpointState saved) {
            triplet = saved.takeInt();
            iterations = saved.takeInt();
            unsettled = saved.takeInt();
            largest = saved.take();
            length = saved.take();
        }
    }
}
