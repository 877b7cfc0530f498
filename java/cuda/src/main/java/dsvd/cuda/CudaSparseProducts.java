package dsvd.cuda;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import org.jspecify.annotations.Nullable;

/** The products of sparse batches, by cuSPARSE, on the transposes of X, Y and Z that {@link Sparse} wants. */
final class CudaSparseProducts extends CudaProducts {
    /** The partial sum goes to Z once it has taken this many rows, and enough entries to outweigh that addition. */
    private static final int SUM_ROWS = 2048;

    private final Blas blas;
    private final Sparse sparse;
    private final CudaMemory memory;
    private final SparseTransposes transposes = new SparseTransposes();
    private long summedRows;
    private long summedEntries;

    CudaSparseProducts(Size size, CudaMemory memory, Copies copies, Blas blas, Sparse sparse) {
        super(size, memory, copies);
        this.blas = blas;
        this.sparse = sparse;
        this.memory = memory;
    }

    @Override
    public void keep(Batch a) {
        transposes.offer(a);
    }

    @Override
    void start(@Nullable Panel x, @Nullable Panel z) {
        transposes.make(memory, sparse);
        if (x != null && x.cols() > 1) {
            blas.assign(x, true, transposedX());
        }
        summedRows = 0;
        summedEntries = 0;
    }

    @Override
    void apply(Batch.Placed a, boolean forward, @Nullable Panel y, boolean back) {
        if (a.shape().entries() == 0) {
            if (forward && y != null) {
                copies.zero(y);
            }
            return;
        }
        int vectors = (forward ? x() : z()).cols();
        int length = a.shape().rows();
        Panel transposedY = work(0, vectors, length);
        if (forward) {
            sparse.multiply(a, false, transposedX(), false, transposedY);
        }
        if (y != null) {
            blas.assign(forward ? transposedY : y, true, forward ? y : transposedY);
        }
        if (back) {
            addToSum(a, transposedY);
        }
    }

    @Override
    public void finish() {
        if (summedRows > 0) {
            addSumToZ();
        }
    }

    @Override
    public void close() {
        transposes.close();
        super.close();
    }

    /** Never straight into Z, whose columns need not have the alignment that cuSPARSE wants of a result. */
    private void addToSum(Batch.Placed a, Panel transposedY) {
        if (summedRows == 0) {
            copies.zero(transposedSum());
        }
        addTransposed(a, transposedY, transposedSum());
        summedRows += a.shape().rows();
        summedEntries += a.shape().entries();
        if (summedRows >= SUM_ROWS && summedEntries >= 2 * z().rows()) {
            addSumToZ();
        }
    }

    private void addTransposed(Batch.Placed a, Panel transposedY, Panel sum) {
        Batch.Placed copy = transposes.of(a);
        sparse.multiply(copy != null ? copy : a, copy == null, transposedY, true, sum);
    }

    private void addSumToZ() {
        Panel z = z();
        if (z.cols() == 1) {
            blas.add(transposedSum().reshape(z.rows(), 1), false, z);
        } else {
            blas.add(transposedSum(), true, z);
        }
        summedRows = 0;
        summedEntries = 0;
    }

    private Panel transposedX() {
        Panel x = x();
        return x.cols() == 1 ? asRow(x) : work(layout.rowsOfXAt(), x.cols(), (int) x.rows());
    }

    private Panel transposedSum() {
        return work(layout.sumsAt(), z().cols(), (int) z().rows());
    }

    /** One column is its own transpose in memory. */
    private static Panel asRow(Panel column) {
        return column.reshape(1, (int) column.rows());
    }
}
