package dsvd.solver;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.result.Summary;
import dsvd.solver.plan.Plan;
import java.util.List;

/**
 * What a run found and what it cost.
 *
 * @param cost with this rank's seconds, and no total
 * @param allocated the native memory that this rank really took, which the plan must cover
 * @param files the files that rank 0 wrote
 */
public record Outcome(
        MatrixSource.Survey survey,
        Summary.Verdict verdict,
        Summary.Values values,
        Plan plan,
        Summary.Cost cost,
        Summary.PeakMemory allocated,
        List<String> files) {}
