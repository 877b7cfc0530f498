package dsvd.cuda;

import dsvd.matrix.tile.Precision;

/** One handle of cuBLAS, and the functions that dsvd calls on it. Each returns its status. */
interface Cublas {
    /**
     * A matrix in device memory.
     *
     * @param op whether it is transposed, as cuBLAS says that
     * @param step the elements from one matrix of a batch to the next
     */
    record Operand(int op, long at, int ld, long step) {}

    /** {@code C = alpha·op(A)·op(B) + beta·C}, or what a function makes of the same, with C of m by n. */
    record Call(Precision precision, int m, int n, double alpha, Operand a, Operand b, double beta, Operand c) {}

    int create();

    int setStream(Stream stream);

    int setWorkspace(long address, long bytes);

    int setMathMode(int mode);

    int gemm(Call call, int k);

    int gemmStridedBatched(Call call, int k, int count);

    /** It has no B. */
    int syrk(Call call, int fill, int k);

    /** {@code C = alpha·op(A) + beta·op(B)}. */
    int geam(Call call);

    int destroy();
}
