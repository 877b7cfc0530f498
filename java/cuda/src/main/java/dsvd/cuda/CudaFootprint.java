package dsvd.cuda;

import static dsvd.matrix.runtime.ByteSize.MB;

import dsvd.compute.Footprint;
import dsvd.compute.Products;
import dsvd.matrix.tile.Storage;
import org.jspecify.annotations.Nullable;

/**
 * What a GPU takes for itself. It needs no GPU and loads no native library.
 *
 * @param workspaceBytes the workspace that cuBLAS and cuSPARSE use in turn
 */
public record CudaFootprint(long workspaceBytes) implements Footprint {
    /** Enough for cuBLAS's fastest kernels before Hopper. */
    static final CudaFootprint SMALL = new CudaFootprint(4 * MB);
    /** What they want from Hopper on. */
    private static final CudaFootprint FULL = new CudaFootprint(32 * MB);

    private static final long LEAST_BUDGET_FOR_FULL = 512 * MB;
    /** Coefficients and partial sums: one buffer on the device and one on the host. */
    static final long SMALL_BYTES = 2 * MB;
    /** Each of the two pinned buffers that copies from and to pageable memory go through. */
    static final long STAGE_BYTES = 4 * MB;
    /** An allowance for the resident pages of the driver and of NVIDIA's libraries. */
    private static final long LIBRARY_BYTES = 512 * MB;
    /** The part of that for the kernels that they load after their first. */
    private static final long LATER_KERNELS_BYTES = 128 * MB;

    /** That under a {@code --device-memory}, if one is given. */
    public static CudaFootprint within(@Nullable Long budget) {
        return budget == null || budget >= LEAST_BUDGET_FOR_FULL ? FULL : SMALL;
    }

    /** The host memory to set aside beyond {@link #hostBytes}, when starting the libraries has taken so much. */
    public static long excessBytes(long taken) {
        return Math.max(0, taken + LATER_KERNELS_BYTES - LIBRARY_BYTES);
    }

    @Override
    public boolean sharesHostMemory() {
        return false;
    }

    @Override
    public long hostBytes() {
        return LIBRARY_BYTES + 2 * STAGE_BYTES + SMALL_BYTES;
    }

    @Override
    public long deviceBytes() {
        return workspaceBytes + SMALL_BYTES;
    }

    @Override
    public long productsBytes(Products.Size size) {
        return ProductsLayout.of(size).bytes();
    }

    @Override
    public long sortedCopyBytes(Products.Size size, long tileBytes, double rowEntries) {
        long entries = (long) (rowEntries * (double) joinedRows(size));
        return size.storage() == Storage.SPARSE && !size.lean() && SparseTransposes.repays(entries, size.width())
                ? SparseTransposes.bytes(tileBytes)
                : 0;
    }

    @Override
    public long joinedRows(Products.Size size) {
        return size.storage() == Storage.SPARSE ? ProductsLayout.of(size).pieceRows() : 0;
    }
}
