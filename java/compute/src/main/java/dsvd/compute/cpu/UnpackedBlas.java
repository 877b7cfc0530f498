package dsvd.compute.cpu;

import dsvd.compute.Panel;

/**
 * The dense products in pieces so small that OpenBLAS does not pack them. Its kernels for that exist only for AVX-512, and
 * its limits are from {@code kernel/x86_64/sgemm_small_kernel_permit_skylakex.c}.
 */
final class UnpackedBlas implements DenseKernel {
    private static final int MOST_MULTIPLICATIONS = 1_000_000;
    /** As many columns as the hardware prefetches at once. */
    private static final int GROUP = 16;

    @Override
    public void addInner(Panel a, Panel b, Panel out) {
        int run = run(b.cols());
        for (int i = 0; i < a.cols(); i += GROUP) {
            int count = Math.min(GROUP, a.cols() - i);
            for (long row = 0; row < a.rows(); row += run) {
                long rows = Math.min(run, a.rows() - row);
                BLAS.addInner(a.columns(i, count).rows(row, rows), b.rows(row, rows), out.rows(i, count));
            }
        }
    }

    @Override
    public void addCombination(Panel a, Panel c, Panel out) {
        int run = run(c.cols());
        for (int i = 0; i < a.cols(); i += GROUP) {
            int count = Math.min(GROUP, a.cols() - i);
            for (long row = 0; row < a.rows(); row += run) {
                long rows = Math.min(run, a.rows() - row);
                BLAS.addCombination(a.columns(i, count).rows(row, rows), c.rows(i, count), out.rows(row, rows));
            }
        }
    }

    private static int run(int cols) {
        return Integer.highestOneBit(MOST_MULTIPLICATIONS / GROUP / Math.max(1, cols));
    }
}
