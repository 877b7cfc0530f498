package dsvd.solver.plan;

import static dsvd.matrix.option.Topic.EXPERIMENTS;
import static dsvd.matrix.option.Topic.RESULT;

import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.option.Rule;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.transform.Transform;
import java.util.List;

/** The options that say what to compute and how, and the {@link Request} that they make. */
public final class RequestFlags {
    public static final Flag<String> K = RESULT.flag(
            "k",
            "K",
            new Rule.Text("[+-]?[0-9]{1,9}|all", "a whole number from 1 to the shorter side, or all"),
            "The number of triplets, or all. With --variance, the most.");
    public static final Flag<Double> VARIANCE = RESULT.flag(
            "variance",
            "SHARE",
            Rule.Real.above(0).upTo(1),
            "In place of --k: the fewest triplets that explain this share of the variance, such as 0.8.");
    public static final Flag<Double> TOL = RESULT.flag(
            "tol",
            "T",
            Rule.Real.from(0).under(1),
            "The residual of each triplet, relative to its singular value. Default: 1e-4 in float32 and 1e-8 in float64.");
    public static final Flag<Method> METHOD = RESULT.flag(
            "method",
            "METHOD",
            Rule.Choice.of(Method.values()),
            "The algorithm. Default: auto, which picks lanczos or gram.");
    public static final Flag<Long> MAX_PASSES = RESULT.flag(
            "max-passes",
            "P",
            new Rule.Whole(1, Long.MAX_VALUE),
            "Stop at P sweeps over the matrix. Default: " + Request.DEFAULT_MAX_PASSES + ".");
    public static final Flag<Long> SEED =
            RESULT.flag("seed", "S", Rule.Whole.ANY, "The seed of the starting vectors. Default: 0.");
    static final Flag<Long> ITERATIONS = EXPERIMENTS.flag(
            "iterations",
            "I",
            Rule.Whole.from(1),
            "A fixed number of steps in place of the stopping test; for power, of each triplet.");
    static final Flag<Double> EPSILON = EXPERIMENTS.flag(
            "epsilon",
            "E",
            Rule.Real.from(0).under(1),
            "The power method ends a triplet when two iterates have an inner product of 1 - E. Default: tol^2 / 8.");
    static final Flag<Long> BATCHES = EXPERIMENTS.flag(
            "batches",
            "NB",
            new Rule.Whole(1, 1 << 20),
            "Cut each rank's share into NB batches, and keep none resident. Default: the planner's choice.");
    static final Flag<Long> STREAMS = EXPERIMENTS.flag(
            "streams",
            "QS",
            new Rule.Whole(1, 64),
            "The batches that are on their way or in use at once. Default: the planner's choice.");
    static final Flag<Batching> BATCHING = EXPERIMENTS.flag(
            "batching",
            "KIND",
            Rule.Choice.of(Batching.values()),
            "Whether batches run along the long side, or across it. Default: collinear.");

    public static final List<Flag<?>> ALL =
            List.of(K, VARIANCE, TOL, METHOD, MAX_PASSES, SEED, ITERATIONS, EPSILON, BATCHES, STREAMS, BATCHING);

    private RequestFlags() {}

    /** Refuses what is wrong whatever the matrix, before any time is spent on reading it. */
    public static void check(Flags flags) {
        if (flags.get(K) == null && !flags.has(VARIANCE)) {
            throw Failure.badInput(
                    "--k is required: the number of triplets, or all. --variance can stand in its place.");
        }
        var _ = request(flags, 1, 0, new Transform(List.of()));
    }

    public static Request request(Flags flags, MatrixShape shape, Transform transform) {
        check(flags);
        String k = flags.get(K);
        int triplets = k == null
                ? Math.min(shape.triplets(), Request.MAX_K)
                : k.equalsIgnoreCase("all") ? shape.triplets() : Integer.parseInt(k);
        return request(flags, triplets, shape.precision().defaultTolerance(), transform)
                .checked(shape);
    }

    private static Request request(Flags flags, int triplets, double usualTolerance, Transform transform) {
        return new Request(
                triplets,
                flags.get(TOL, usualTolerance),
                flags.get(METHOD, Method.AUTO),
                flags.get(SEED, 0L),
                transform,
                new Request.Stopping(
                        flags.count(ITERATIONS), flags.get(EPSILON), flags.get(MAX_PASSES, Request.DEFAULT_MAX_PASSES)),
                new Request.BatchQueue(
                        flags.count(BATCHES), flags.count(STREAMS), flags.get(BATCHING, Batching.COLLINEAR)),
                new Request.Growth(flags.get(VARIANCE), 0));
    }
}
