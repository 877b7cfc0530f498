package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.solver.distributed.DistributedMatrix;
import java.util.Arrays;

/**
 * Singular triplets of the tall form, with their residuals as measured on it.
 *
 * @param values in descending order
 * @param withinTolerance whether every residual is allowed, and both factors are orthonormal
 */
@SuppressWarnings("ArrayRecordComponent")
public record Triplets(Factor left, double[] values, Factor right, double[] residuals, boolean withinTolerance) {
    public Triplets leading(int count) {
        return new Triplets(
                new Factor(left.vectors, left.weights.columns(0, count)),
                Arrays.copyOf(values, count),
                new Factor(right.vectors, right.weights.columns(0, count)),
                Arrays.copyOf(residuals, count),
                withinTolerance);
    }

    /** The product {@code vectors · weights}, which is formed only on its way to the file. */
    public record Factor(DistributedMatrix vectors, HostMatrix weights) {}
}
