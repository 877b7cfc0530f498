package dsvd.compute.cpu;

import dsvd.compute.Panel;

/** The dense products in float32 on the machine's widest vectors. Unlike gemm they pack nothing. OpenBLAS does the tails. */
final class Float32Dense implements DenseKernel {
    private final Float32Dots dots = new Float32Dots();
    private final Float32Axpys axpys = new Float32Axpys();

    @Override
    public void addInner(Panel a, Panel b, Panel out) {
        int done = dots.add(a, b, out);
        if (done < a.rows()) {
            BLAS.addInner(a.rows(done, a.rows() - done), b.rows(done, a.rows() - done), out);
        }
    }

    @Override
    public void addCombination(Panel a, Panel c, Panel out) {
        int done = axpys.add(a, c, out);
        if (done < a.rows()) {
            BLAS.addCombination(a.rows(done, a.rows() - done), c, out.rows(done, a.rows() - done));
        }
    }
}
