package dsvd.solver.method;

import dsvd.matrix.runtime.Progress;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Request;
import java.util.Locale;

/** Tells how far a method has come. It guesses the passes from the sizes at first, and then from the pace of convergence. */
final class TimeLeft {
    /** The part of the Gram method's time that its first pass takes, roughly. */
    private static final double FORMING = 0.8;
    /** Before this share, residuals say little of what is to come. */
    private static final double TELLING = 0.15;

    private final Request request;
    private final MethodSizes sizes;
    private final Progress progress;
    private final long firstPass;
    private double expected;
    private String state = "";

    TimeLeft(Request request, MethodSizes sizes, long firstPass, Progress progress) {
        this.request = request;
        this.sizes = sizes;
        this.progress = progress;
        this.firstPass = firstPass;
        this.expected = Lanczos.usualSteps(request.k(), sizes.block()) + 1;
    }

    void step(long passes, double residual, int converged) {
        double digits =
                Math.clamp(Math.log(Math.max(residual, 1e-17)) / Math.log(Math.max(request.tol(), 1e-16)), 0, 1);
        double share = (digits + (double) converged / request.k()) / 2;
        double spent = (double) (passes - firstPass);
        expected = share > TELLING ? spent / share + 1 : Math.max(expected, 2 * spent);
        state = String.format(Locale.ROOT, ", %d triplets done, residual %.1e", converged, residual);
    }

    void show(long passes, double shareOfPass) {
        double spent = (double) (passes - firstPass) + shareOfPass;
        double done = sizes.gramGrid() > 0 && spent <= 2
                ? Math.min(FORMING * spent, FORMING + (1 - FORMING) * (spent - 1))
                : spent / Math.max(expected, spent + 1);
        progress.update("solving", done, () -> "pass " + (passes + 1) + state);
    }
}
