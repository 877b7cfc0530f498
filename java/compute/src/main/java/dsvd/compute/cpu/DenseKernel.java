package dsvd.compute.cpu;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;

/**
 * The two products of a tall panel with a few columns, on one thread. They serve the basis and dense tiles alike: a tile,
 * being stored row by row, is the panel of its transpose.
 */
interface DenseKernel {
    /** For shapes that OpenBLAS does well, and for work too small to be worth compiling a kernel. */
    DenseKernel BLAS = new DenseKernel() {
        @Override
        public void addInner(Panel a, Panel b, Panel out) {
            OpenBlas.gemm(a, true, b, false, out, true);
        }

        @Override
        public void addCombination(Panel a, Panel c, Panel out) {
            OpenBlas.gemm(a, false, c, false, out, true);
        }
    };

    /** {@code Out += AᵀB}. */
    void addInner(Panel a, Panel b, Panel out);

    /** {@code Out += A·C}. */
    void addCombination(Panel a, Panel c, Panel out);
}
