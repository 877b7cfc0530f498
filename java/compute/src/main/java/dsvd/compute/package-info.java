/**
 * What a solver asks of hardware: a {@link dsvd.compute.Device} to compute on and a {@link dsvd.compute.Communicator}
 * between ranks, with the values that cross them. Uses {@code dsvd.matrix}.
 */
@NullMarked
package dsvd.compute;

import org.jspecify.annotations.NullMarked;
