/** The {@link dsvd.compute.Communicator} on MPI, for CPU ranks. Uses {@code dsvd.compute} and {@code dsvd.matrix}. */
@NullMarked
package dsvd.compute.mpi;

import org.jspecify.annotations.NullMarked;
