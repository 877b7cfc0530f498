package dsvd.solver.method;

import dsvd.matrix.result.StopReason;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.plan.Buffers;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A way to find the triplets, with what the planner has to know of it. Each is one file. */
public interface SvdMethod {
    /** The copies of a projected problem that can be alive at once, on the heap and in LAPACK. */
    long PROJECTED_COPIES = 12;

    /**
     * How a method ended.
     *
     * @param searched whether it ran long enough to have met any larger singular value
     */
    record Solution(Triplets triplets, boolean searched, StopReason reason) {
        public boolean converged() {
            return searched && triplets.withinTolerance();
        }
    }

    static SvdMethod of(Method name) {
        return switch (name) {
            case AUTO, LANCZOS -> new Lanczos();
            case GRAM -> new Gram();
            case RANDOMIZED -> new Randomized();
            case POWER -> new Power();
        };
    }

    /** The methods among which the planner may choose. */
    static List<SvdMethod> candidates(Request request) {
        boolean free = request.method() == Method.AUTO && request.stopping().iterations() == null;
        return free ? List.of(new Lanczos(), new Gram()) : List.of(of(request.method()));
    }

    /** The sizes with which it could serve a request. */
    List<MethodSizes> sizes(Request request, Workload work);

    /** The time of a run on a spectrum that decays, without the residual pass. Plans are compared by it. */
    double seconds(CostModel model);

    /** The float64 values that its projected problems take on the host. */
    default long projectedEntries(MethodSizes sizes, Workload work) {
        long side = Math.min(work.shape().shortSide(), sizes.basisColumns());
        return PROJECTED_COPIES * side * side;
    }

    /** The values that it holds on the device, beside the basis. */
    default double deviceValues(MethodSizes sizes, Buffers buffers, Request request, Workload work) {
        return 0;
    }

    /** Runs from the start, or resumes from the state that it has {@code saved}. */
    Solution solve(Problem problem, @Nullable CheckpointState saved);
}
