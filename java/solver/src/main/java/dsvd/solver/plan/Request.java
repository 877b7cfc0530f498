package dsvd.solver.plan;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.Transform;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** What the user asks of the solver. {@link RequestFlags} has the range of each value. */
public record Request(
        int k,
        double tol,
        Method method,
        long seed,
        Transform transform,
        Stopping stopping,
        BatchQueue queue,
        Growth growth) {
    /** The limit on k, and on the side of any matrix that LAPACK factorises. */
    public static final int MAX_K = 30_000;

    public static final long DEFAULT_MAX_PASSES = 100_000;

    private static final int MAX_ORTHOGONAL_BATCHES = 1024;
    private static final int DEFAULT_ORTHOGONAL_BATCHES = 4;

    /**
     * When to stop, apart from convergence.
     *
     * @param iterations a fixed number of steps, in place of the method's test
     * @param epsilon the paper's stopping test for the power method
     */
    public record Stopping(
            @Nullable Integer iterations, @Nullable Double epsilon, long maxPasses) {}

    /**
     * How a run goes beyond a fixed k from random vectors.
     *
     * @param variance the share of the squared norm to explain, with as few triplets as will do and at most k
     * @param startColumns the vectors of an earlier result that it starts from
     */
    public record Growth(@Nullable Double variance, int startColumns) {
        public static final Growth NONE = new Growth(null, 0);
    }

    /**
     * The paper's queue of batches. What is absent is the planner's choice.
     *
     * @param batches the batches of each rank, none of which then stays resident
     */
    public record BatchQueue(
            @Nullable Integer batches, @Nullable Integer streams, Batching batching) {
        public static final BatchQueue PLANNED = new BatchQueue(null, null, Batching.COLLINEAR);

        public BatchQueue {
            require(
                    batches == null || batching != Batching.ORTHOGONAL || batches <= MAX_ORTHOGONAL_BATCHES,
                    "--batches",
                    batches,
                    upTo(MAX_ORTHOGONAL_BATCHES) + " with --batching orthogonal");
            if (batches == null && batching == Batching.ORTHOGONAL) {
                batches = DEFAULT_ORTHOGONAL_BATCHES;
            }
        }
    }

    public Request {
        if (growth.variance != null && (!method.testsConvergence() || stopping.iterations != null)) {
            throw Failure.badInput("--variance needs a run that converges: lanczos or gram, without --iterations.");
        }
        if (growth.startColumns > 0 && !method.testsConvergence()) {
            throw Failure.badInput(
                    "--start has no meaning with --method " + method + ", whose vectors are always random.");
        }
    }

    public Request(
            int k, double tol, Method method, long seed, Transform transform, Stopping stopping, BatchQueue queue) {
        this(k, tol, method, seed, transform, stopping, queue, Growth.NONE);
    }

    /** The same for so many triplets, from so many vectors of an earlier result. */
    public Request from(int triplets, int startColumns) {
        return new Request(
                triplets,
                tol,
                method,
                seed,
                transform,
                stopping,
                queue,
                new Growth(growth.variance, Math.min(triplets, startColumns)));
    }

    /** Whether the solver has columns to shift, scale or bound. */
    public boolean standardises() {
        return transform.has(ColumnStep.class);
    }

    /** Refuses what cannot be asked of a matrix of this shape. */
    public Request checked(MatrixShape shape) {
        int most = Math.min(shape.triplets(), MAX_K);
        require(k >= 1 && k <= most, "--k", k, upTo(most) + " for a matrix of " + shape.rows() + " x " + shape.cols());
        if (transform.scales() && shape.rows() < 2) {
            throw Failure.badInput("--scale needs at least two rows to find a standard deviation.");
        }
        return this;
    }

    /** Whether the run stops by a rule other than convergence. */
    public boolean ownStoppingRule() {
        return stopping.iterations != null || !method.testsConvergence();
    }

    public boolean orthogonal() {
        return queue.batching == Batching.ORTHOGONAL;
    }

    /** What decides the answer, as checkpoints hash it. A later option joins it only where it is given, so that older ones resume. */
    public String key() {
        return k + " " + tol + " " + method + " " + stopping.iterations + " " + stopping.epsilon + " " + seed + " "
                + transform.key() + " " + queue.batching + (growth.equals(Growth.NONE) ? "" : " " + growth);
    }

    /** The options by flag name, without those that are off or left to the planner. */
    public Map<String, Object> byFlag() {
        Map<String, Object> flags = new LinkedHashMap<>();
        BiConsumer<String, @Nullable Object> put = (flag, value) -> flags.compute(flag, (_, _) -> value);
        put.accept("k", k);
        put.accept("tol", tol);
        put.accept("method", method.toString());
        put.accept("iterations", stopping.iterations);
        put.accept("epsilon", stopping.epsilon);
        put.accept("max-passes", stopping.maxPasses == DEFAULT_MAX_PASSES ? null : stopping.maxPasses);
        put.accept("seed", seed);
        put.accept("variance", growth.variance);
        transform.steps().forEach(step -> flags.putAll(step.flags()));
        put.accept("batches", queue.batches);
        put.accept("streams", queue.streams);
        put.accept("batching", orthogonal() ? queue.batching.toString() : null);
        return flags;
    }

    private static String upTo(int most) {
        return "from 1 to " + most;
    }

    private static void require(boolean holds, String flag, @Nullable Object value, String range) {
        if (!holds) {
            throw Failure.badInput(flag + " is " + value + ". It must be " + range + ".");
        }
    }
}
