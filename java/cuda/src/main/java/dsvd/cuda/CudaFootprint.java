package dsvd.cuda;

import static dsvd.matrix.runtime.ByteSize.MB;

import dsvd.compute.Footprint;
import dsvd.compute.Products;
import dsvd.matrix.tile.Storage;

/** What a GPU takes for itself. It needs no GPU and loads no native library. */
public record CudaFootprint() implements Footprint {
    /** The workspace that cuBLAS and cuSPARSE use in turn. */
    static final long WORKSPACE_BYTES = 4 * MB;
    /** Coefficients and partial sums: one buffer on the device and one on the host. */
    static final long SMALL_BYTES = 2 * MB;
    /** Each of the two pinned buffers that copies from and to pageable memory go through. */
    static final long STAGE_BYTES = 4 * MB;
    /** An allowance for the resident pages of the driver and of NVIDIA's libraries. */
    private static final long LIBRARY_BYTES = 512 * MB;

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
        return WORKSPACE_BYTES + SMALL_BYTES;
    }

    @Override
    public long productsBytes(Products.Size size) {
        return ProductsLayout.of(size).bytes();
    }

    @Override
    public long sortedCopyBytes(Products.Size size, long tileBytes) {
        long entries = tileBytes / (Integer.BYTES + size.precision().bytes());
        return size.storage() == Storage.SPARSE && !size.lean() && entries >= size.width()
                ? SparseTransposes.bytes(tileBytes)
                : 0;
    }

    @Override
    public long joinedRows(Products.Size size) {
        return size.storage() == Storage.SPARSE ? ProductsLayout.of(size).pieceRows() : 0;
    }
}
