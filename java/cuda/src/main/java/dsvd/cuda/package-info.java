/**
 * The {@link dsvd.compute.Device} on one NVIDIA GPU, through JCuda's driver API, cuBLAS and cuSPARSE, and the
 * {@link dsvd.compute.Communicator} on NCCL. Uses {@code dsvd.compute} and {@code dsvd.matrix}.
 *
 * <p>All arithmetic and all collectives of a device run on one stream, in the order of their calls. Only the uploads of
 * batches have streams of their own.
 */
@NullMarked
package dsvd.cuda;

import org.jspecify.annotations.NullMarked;
