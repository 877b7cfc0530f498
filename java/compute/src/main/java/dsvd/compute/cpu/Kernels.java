package dsvd.compute.cpu;

import dsvd.matrix.Precision;

/** Chooses the kernel for a piece of work. The choice follows from sizes alone, never from timing, so runs repeat. */
record Kernels() {
    Elements elements(Precision precision) {
        return precision == Precision.FLOAT32 ? new Float32Elements() : new Float64Elements();
    }

    DenseKernel dense(Precision precision, long length, int cols, long work) {
        return DenseKernel.BLAS;
    }

    SparseKernel sparse(Precision precision, int cols) {
        return precision == Precision.FLOAT32 ? new Float32Scalar() : new Float64Scalar();
    }

    /** The elements in a line of {@code cols} columns: whole vectors at any width, and no cache line is straddled. */
    static int lineLength(Precision precision, int cols) {
        int perCacheLine = 64 / precision.bytes();
        if (cols >= perCacheLine) {
            return Math.ceilDiv(cols, perCacheLine) * perCacheLine;
        }
        return cols == 1 ? 1 : Math.max(perCacheLine / 4, Integer.highestOneBit(2 * cols - 1));
    }
}
