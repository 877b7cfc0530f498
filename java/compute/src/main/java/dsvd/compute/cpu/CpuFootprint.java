package dsvd.compute.cpu;

import dsvd.compute.Footprint;
import dsvd.compute.Products;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Storage;

/** The memory that a {@link CpuDevice} takes for itself. */
record CpuFootprint(int threads) implements Footprint {
    /** The pages of OpenBLAS that a run touches. */
    private static final long LIBRARY_BYTES = 10 * ByteSize.MB;
    /** A thread's stack, and the buffer into which OpenBLAS packs its operands. */
    private static final long THREAD_BYTES = 3 * ByteSize.MB;
    /** Past this, a Z for each thread costs more to merge than it saves. */
    private static final long MOST_PRIVATE_BYTES = 4096 * ByteSize.MB;

    @Override
    public boolean sharesHostMemory() {
        return true;
    }

    @Override
    public long hostBytes() {
        return LIBRARY_BYTES + threads * THREAD_BYTES;
    }

    @Override
    public long deviceBytes() {
        return threads * PanelAlgebra.SCRATCH_BYTES;
    }

    @Override
    public long productsBytes(Products.Size size) {
        if (size.storage() == Storage.DENSE) {
            return CallProducts.serves(size) ? CallProducts.bytes(size) : DenseProducts.bytes(size, threads);
        }
        return sharesSums(size) ? LeanSparseProducts.bytes(size) : SparseProducts.bytes(size, threads);
    }

    @Override
    public long sparseGramBytes(Products.Size size) {
        return size.storage() == Storage.SPARSE && !size.lean() ? CpuSparseGram.bytes(size, threads) : 0;
    }

    /** Whether the threads of a sparse pass sum into one Z. */
    boolean sharesSums(Products.Size size) {
        return size.lean() || (threads > 8 && SparseProducts.bytes(size, threads) > MOST_PRIVATE_BYTES);
    }
}
