package dsvd.solver.method;

import dsvd.matrix.result.StopReason;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.method.RitzConvergence.Strictness;
import dsvd.solver.operator.Operator;
import dsvd.solver.plan.Buffers;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Block Lanczos on AᵀA with full reorthogonalisation (Golub and Underwood, 1977) and thick restart (Wu and Simon, SIAM J.
 * Matrix Anal. Appl. 22, 2000).
 *
 * <pre>
 * repeat
 *     multiply the newest block by AᵀA, and orthogonalise the product against the basis
 *     if the wanted Ritz pairs have converged: lock them if they may hide copies, or else measure them
 *     if small values are hidden by the rounding error of large ones: lock the large ones
 *     if the basis is full and the spectrum flat: lock the outliers, and go on with a {@link ChebyshevFilter}
 *     if the basis is full: keep its leading Ritz vectors
 * </pre>
 *
 * Locking starts a new space from random vectors. The residual pass measures the answer on A, and if that fails the test, the
 * iteration continues with stricter margins.
 */
final class Lanczos implements SvdMethod {
    /** The steps cost at least so many times as much as the eigenproblems that test them for convergence. */
    private static final double STEPS_OVER_EIGENPROBLEMS = 6;

    /** A filter takes more products in all, so it needs steps that cost at least so much more than their product. */
    private static final double STEP_OVER_PRODUCT = 1.5;

    /** Wider blocks than this pay only while a pass waits for the disk. */
    private static final int WIDE_BLOCK = 32;

    private static final int[] STREAMING_BLOCKS = {48, 64, 96, 128};
    private static final int LEAST_STREAMING_BLOCK = 16;
    private static final int RANDOM_BESIDE_START = 16;
    private static final double FLAT_SPECTRUM = 4;

    /** A basis in which a decaying spectrum converges with at most one restart. */
    static int ampleBasis(int k, int block) {
        return 3 * k + (block <= WIDE_BLOCK ? 8 : 6) * block;
    }

    /** Fitted to the dense and zipf workloads. A single vector needs a second run to find copies. */
    static double usualSteps(int k, int block) {
        return (3 + 5.2 * StrictMath.pow((double) k / block, 0.7) + 0.2 * k / block) * (block == 1 ? 2 : 1);
    }

    /** A basis that would span the short side is taken in one step, as a direct method. */
    static MethodSizes sizes(Method method, int block, int columns, int k, int width) {
        return columns >= width
                ? new MethodSizes(method, width, 2 * width, k, 0)
                : new MethodSizes(method, block, columns, k, 0);
    }

    @Override
    public List<MethodSizes> sizes(Request request, Workload work) {
        List<MethodSizes> all = new ArrayList<>();
        int k = request.k();
        int[] blocks = blocks(request);
        if (request.growth().startColumns() == 0) {
            blocks = IntStream.concat(
                            IntStream.of(blocks),
                            IntStream.of(STREAMING_BLOCKS)
                                    .filter(block ->
                                            ampleBasis(k, block) < work.shape().shortSide()))
                    .toArray();
        }
        for (int block : blocks) {
            for (int columns : new int[] {ampleBasis(k, block), k + Math.max(k / 2, 4 * block + 4)}) {
                all.add(sizes(Method.LANCZOS, block, columns, k, work.shape().shortSide()));
            }
        }
        return all;
    }

    /** The vectors of an earlier result all go into the first block, with some random ones that cost no further pass. */
    static int[] blocks(Request request) {
        int given = request.growth().startColumns();
        int spare = Math.floorMod(-given, Buffers.WIDEST_PASS);
        return given == 0
                ? IntStream.iterate(WIDE_BLOCK, block -> block >= 1, block -> block / 2)
                        .toArray()
                : new int[] {
                    given
                            + (spare < RANDOM_BESIDE_START / 2
                                    ? RANDOM_BESIDE_START
                                    : Math.min(spare, RANDOM_BESIDE_START))
                };
    }

    @Override
    public double seconds(CostModel model) {
        MethodSizes sizes = model.plan().sizes();
        Request request = model.request();
        if (sizes.block() == model.plan().work().shape().shortSide()) {
            return model.stepSeconds() + 3 * CostModel.eigenSeconds(sizes.block());
        }
        double steps = usualSteps(request.k(), sizes.block());
        // A tight basis loses much at each restart, and has no room for a filter.
        double restarts = sizes.basisColumns() < ampleBasis(request.k(), sizes.block()) ? 2.5 : 1;
        // A disk is often slower than its rate says, and shared. So passes over one are worth saving even at some cost.
        boolean outOfMemory = model.plan().diskBytes() > 0
                && request.queue().batches() == null
                && !model.plan().work().unpacked();
        double risk = outOfMemory && sizes.block() < LEAST_STREAMING_BLOCK ? 2 : 1;
        // Standardised columns are mostly noise of one size, in which the last triplets converge slowly.
        risk *= request.transform().scales() ? FLAT_SPECTRUM : 1;

        return risk * restarts * (steps * model.stepSeconds() + 3 * CostModel.eigenSeconds(sizes.basisColumns()));
    }

    @Override
    public Solution solve(Problem problem, @Nullable CheckpointState saved) {
        return new Iteration(problem, problem.operator, problem.model.stepSeconds()).run(saved);
    }

    /**
     * Leaves the leading eigenvectors of a Gram matrix that is at hand at the start of the basis, with no pass over A.
     *
     * @return the singular values that they stand for, or fewer than k if they were not all found
     */
    static double[] leading(Problem problem, Operator gram) {
        long width = problem.basis.rows().total();
        return new Iteration(problem, gram, problem.model.gramStepSeconds()).leading(4 * width / problem.sizes.block());
    }

    private static final class Iteration {
        private final Problem problem;
        private final KrylovSpace krylov;
        private final double stepSeconds;
        private int attempt;
        private int iterations;
        private int untestedSteps;

        Iteration(Problem problem, Operator operator, double stepSeconds) {
            this.problem = problem;
            this.stepSeconds = stepSeconds;
            this.krylov = new KrylovSpace(problem, operator, problem.sizes.block());
        }

        double[] leading(long mostSteps) {
            krylov.start();
            while (true) {
                step();
                if (iterations >= mostSteps || krylov.full() || worthTesting()) {
                    KrylovSpace.Ritz ritz = ritz();
                    RitzConvergence state = new RitzConvergence(problem, krylov, ritz, Strictness.ON_GRAM);
                    if (state.complete() || iterations >= mostSteps) {
                        double[] values = state.complete() ? descending(ritz) : new double[0];
                        var _ = krylov.gather(ritz, state.wanted(), spare(ritz, state));
                        return values;
                    }
                    if (!lock(ritz, state) && krylov.full()) {
                        restart(ritz, state);
                    }
                }
            }
        }

        private void step() {
            krylov.expand();
            iterations++;
            untestedSteps++;
        }

        Solution run(@Nullable CheckpointState saved) {
            if (saved == null) {
                krylov.start();
            } else {
                load(saved);
            }
            while (true) {
                step();
                StopReason limit = limitReached();
                if (limit != null || krylov.full() || worthTesting()) {
                    Solution answer = testConvergence(limit);
                    if (answer != null) {
                        return answer;
                    }
                }
                problem.mayCheckpoint(this::save, krylov.columnsInUse());
            }
        }

        /** Looks at the Ritz pairs and acts on them. Returns the answer once there is one. */
        private @Nullable Solution testConvergence(@Nullable StopReason limit) {
            KrylovSpace.Ritz ritz = ritz();
            RitzConvergence state = new RitzConvergence(problem, krylov, ritz, Strictness.TRIES[attempt]);
            problem.monitor.step(state.worstResidual(), state.triplets());
            boolean complete = state.complete();
            if (limit != null || (complete && (problem.request.stopping().iterations() == null || krylov.direct()))) {
                return extract(ritz, state, complete, limit);
            }
            if (!lock(ritz, state) && krylov.full() && !startFiltering(ritz, state)) {
                restart(ritz, state);
            }
            return null;
        }

        private KrylovSpace.Ritz ritz() {
            untestedSteps = 0;
            int most = problem.request.k();
            KrylovSpace.Ritz ritz = krylov.ritz(Math.max(most + 1, keptFor(most)));
            problem.aimAt(descending(ritz), krylov.locked().length);
            return ritz;
        }

        /** The locked values and those of the space. */
        private double[] descending(KrylovSpace.Ritz ritz) {
            return DoubleStream.concat(DoubleStream.of(krylov.locked()), DoubleStream.of(ritz.values()))
                    .map(value -> -value)
                    .sorted()
                    .map(value -> -value)
                    .toArray();
        }

        /** Returns whether there was anything to lock. */
        private boolean lock(KrylovSpace.Ritz ritz, RitzConvergence state) {
            int count = state.done() ? (!state.complete() && state.fitToLock() ? state.wanted() : 0) : state.toLock();
            if (count > 0) {
                krylov.lock(ritz, count);
            }
            return count > 0;
        }

        private void restart(KrylovSpace.Ritz ritz, RitzConvergence state) {
            krylov.restart(ritz, Math.min(ritz.values().length, keptFor(state.wanted())));
        }

        /** Only in the first try of a plain run, with room in the basis, and where a filter saves more than it loses. */
        private boolean startFiltering(KrylovSpace.Ritz ritz, RitzConvergence state) {
            Request request = problem.request;
            int block = krylov.blockSize();
            boolean pays = attempt == 0
                    && !krylov.direct()
                    && !krylov.filtered()
                    && request.stopping().iterations() == null
                    && request.growth().equals(Request.Growth.NONE)
                    && problem.basis.cols() >= ampleBasis(problem.k, block)
                    && problem.model.stepSeconds() >= STEP_OVER_PRODUCT * problem.model.productSeconds(block)
                    && !problem.outOfPasses(4 * problem.monitor.passes());
            ChebyshevFilter filter = pays ? state.filter() : null;
            if (filter != null) {
                problem.monitor.note("the spectrum is flat; filtering with a polynomial of degree " + filter.degree());
                krylov.filter(ritz, state.outliers(), filter);
            }
            return filter != null;
        }

        private @Nullable Solution extract(
                KrylovSpace.Ritz ritz, RitzConvergence state, boolean complete, @Nullable StopReason limit) {
            boolean expandable = krylov.gather(ritz, state.wanted(), spare(ritz, state));
            Triplets triplets = problem.extraction.rayleighRitz(problem.basis.columns(0, problem.k));
            if (complete && triplets.withinTolerance()) {
                return new Solution(triplets, true, limit == StopReason.ITERATIONS_DONE ? limit : StopReason.CONVERGED);
            }
            StopReason reason = limit != null ? limit : limitReached();
            if (reason != null) {
                return new Solution(triplets, complete, reason);
            }
            if (++attempt == Strictness.TRIES.length) {
                return new Solution(triplets, true, StopReason.ROUNDING_FLOOR);
            }
            problem.monitor.note("the measured residuals miss the tolerance; continuing with stricter margins");
            if (!expandable || attempt > 1) {
                krylov.start();
            }
            return null;
        }

        /** The further Ritz vectors that are worth keeping for the search, within the room that a restart leaves. */
        private int spare(KrylovSpace.Ritz ritz, RitzConvergence state) {
            int useful = RemainderSearch.usefulSpare(problem, descending(ritz));
            return Math.min(useful, keptFor(state.wanted()) - state.wanted());
        }

        private @Nullable StopReason limitReached() {
            Integer fixed = problem.request.stopping().iterations();
            if (fixed != null && iterations >= fixed) {
                return StopReason.ITERATIONS_DONE;
            }
            return problem.outOfPasses(krylov.degree() * problem.operator.passesFor(krylov.blockSize()))
                    ? StopReason.PASS_LIMIT
                    : null;
        }

        /** By the planner's estimate of a step, so that no decision depends on a clock. */
        private boolean worthTesting() {
            return untestedSteps * stepSeconds >= STEPS_OVER_EIGENPROBLEMS * CostModel.eigenSeconds(krylov.size());
        }

        /** A restart keeps the wanted vectors and a third of the room beyond them, and leaves room for whole blocks. */
        private int keptFor(int wanted) {
            int width = krylov.blockSize();
            int room = krylov.capacity() - wanted;
            return Math.max(wanted, krylov.capacity() - Math.max(1, 2 * room / (3 * width)) * width);
        }

        private void save(CheckpointState state) {
            krylov.save(state.put(attempt).put(iterations).put(untestedSteps));
        }

        private void load(CheckpointState saved) {
            attempt = saved.takeInt();
            iterations = saved.takeInt();
            untestedSteps = saved.takeInt();
            krylov.load(saved);
        }
    }
}
