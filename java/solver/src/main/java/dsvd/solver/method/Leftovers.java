package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.solver.operator.Operator;
import org.jspecify.annotations.Nullable;

/**
 * What a method has at its end, beside the triplets, that shortens the {@link RemainderSearch}.
 *
 * @param ritzVectors the next best vectors, which follow those of the triplets in the basis
 * @param gram the product with a Gram matrix that is still on the device
 * @param gramMatrix the lower triangle of one on the host
 */
record Leftovers(
        int ritzVectors, @Nullable Operator gram, @Nullable HostMatrix gramMatrix) {
    static final Leftovers NONE = new Leftovers(0, null, null);
}
