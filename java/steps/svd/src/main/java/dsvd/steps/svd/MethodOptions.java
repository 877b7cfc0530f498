package dsvd.steps.svd;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.transform.Transform;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Request;
import dsvd.steps.cli.HelpGroup;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What to compute and how, as a picocli mixin of {@code svd} and {@code plan}. */
final class MethodOptions {
    private static final String ALL = "all";

    @Option(names = "--k", paramLabel = "K", description = "The number of triplets, or all. With --variance, the most.")
    @Nullable
    String k;

    @Option(
            names = "--variance",
            paramLabel = "SHARE",
            description = "In place of --k: the fewest triplets that explain this share of the variance, such as 0.8.")
    @Nullable
    Double variance;

    @Option(
            names = "--tol",
            paramLabel = "T",
            description = "The residual of each triplet, relative to its singular value."
                    + " Default: 1e-4 in float32 and 1e-8 in float64.")
    @Nullable
    Double tol;

    @Option(
            names = "--method",
            paramLabel = "METHOD",
            description = "auto, lanczos, gram, randomized or power. Default: auto, which picks lanczos or gram.")
    Method method = Method.AUTO;

    @HelpGroup(HelpGroup.Title.EXPERIMENTS)
    @Option(
            names = "--iterations",
            paramLabel = "I",
            description = "A fixed number of steps in place of the stopping test; for power, of each triplet.")
    @Nullable
    Integer iterations;

    @HelpGroup(HelpGroup.Title.EXPERIMENTS)
    @Option(
            names = "--epsilon",
            paramLabel = "E",
            description = "The power method ends a triplet when |v0 . v1| >= 1 - E. Default: tol^2 / 8.")
    @Nullable
    Double epsilon;

    @Option(
            names = "--max-passes",
            paramLabel = "P",
            description = "Stop at P sweeps over the matrix. Default: 100000.")
    long maxPasses = Request.DEFAULT_MAX_PASSES;

    @Option(names = "--seed", paramLabel = "S", description = "The seed of the starting vectors. Default: 0.")
    long seed;

    @HelpGroup(HelpGroup.Title.EXPERIMENTS)
    @Option(
            names = "--batches",
            paramLabel = "NB",
            description =
                    "Cut each rank's share into NB batches, and keep none resident. Default: the planner's choice.")
    @Nullable
    Integer batches;

    @HelpGroup(HelpGroup.Title.EXPERIMENTS)
    @Option(
            names = "--streams",
            paramLabel = "QS",
            description = "The batches that are on their way or in use at once. Default: the planner's choice.")
    @Nullable
    Integer streams;

    @HelpGroup(HelpGroup.Title.EXPERIMENTS)
    @Option(
            names = "--batching",
            paramLabel = "KIND",
            description = "collinear (batches along the long side) or orthogonal (across it). Default: collinear.")
    Batching batching = Batching.COLLINEAR;

    /** Refuses what is wrong whatever the matrix, before any time is spent on reading it. */
    void check() {
        if (k == null && variance == null) {
            throw Failure.badInput(
                    "--k is required: the number of triplets, or all. --variance can stand in its place.");
        }
        if (k != null && !k.equalsIgnoreCase(ALL) && !k.matches("[+-]?\\d{1,9}")) {
            throw Failure.badInput("--k is \"" + k + "\". It must be a number from 1 to the shorter side, or all.");
        }
        var _ = request(1, Objects.requireNonNullElse(tol, 0.0), new Transform(List.of()));
    }

    Request request(MatrixShape shape, Transform transform) {
        check();
        return request(
                        k == null
                                ? Math.min(shape.triplets(), Request.MAX_K)
                                : k.equalsIgnoreCase(ALL) ? shape.triplets() : Integer.parseInt(k),
                        Objects.requireNonNullElse(tol, shape.precision().defaultTolerance()),
                        transform)
                .checked(shape);
    }

    private Request request(int triplets, double tolerance, Transform transform) {
        return new Request(
                triplets,
                tolerance,
                method,
                seed,
                transform,
                new Request.Stopping(iterations, epsilon, maxPasses),
                new Request.BatchQueue(batches, streams, batching),
                new Request.Growth(variance, 0));
    }
}
