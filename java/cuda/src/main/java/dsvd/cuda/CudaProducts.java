package dsvd.cuda;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.matrix.tile.Precision;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the products of dense and of sparse batches share: the workspace, and the walk over the pieces of a batch. */
abstract sealed class CudaProducts implements Products permits CudaDenseProducts, CudaSparseProducts {
    final ProductsLayout layout;
    final Copies copies;

    private final Allocation workspace;
    private final Precision precision;
    private @Nullable Panel x;
    private @Nullable Panel z;

    CudaProducts(Size size, CudaMemory memory, Copies copies) {
        this.layout = ProductsLayout.of(size);
        this.copies = copies;
        this.precision = size.precision();
        this.workspace = memory.onDevice(layout.bytes());
    }

    /** Starts a pass. Z is zero. */
    abstract void start(@Nullable Panel x, @Nullable Panel z);

    /** {@code Y = A·X} if {@code forward}, and then {@code Z += Aᵀ·Y} if {@code back}. Y is absent only with both. */
    abstract void apply(Batch.Placed a, boolean forward, @Nullable Panel y, boolean back);

    @Override
    public final void begin(@Nullable Panel x, @Nullable Panel z) {
        this.x = x;
        this.z = z;
        if (z != null) {
            copies.zero(z);
        }
        start(x, z);
    }

    @Override
    public final void multiply(Batch a, Panel y) {
        applyToPieces(a, true, y, false);
    }

    @Override
    public final void addTransposed(Batch a, Panel y) {
        applyToPieces(a, false, y, true);
    }

    @Override
    public final void addNormal(Batch a, @Nullable Panel y) {
        applyToPieces(a, true, y, true);
    }

    @Override
    public void close() {
        workspace.close();
    }

    final Panel x() {
        return Objects.requireNonNull(x, "this pass has no X");
    }

    final Panel z() {
        return Objects.requireNonNull(z, "this pass has no Z");
    }

    /** A panel without gaps, {@code offset} bytes into the workspace. */
    final Panel work(long offset, long rows, int cols) {
        Objects.checkFromIndexSize(offset, rows * cols * precision.bytes(), workspace.bytes());
        return new Panel(precision, false, workspace.address() + offset, rows, cols, rows);
    }

    private void applyToPieces(Batch a, boolean forward, @Nullable Panel y, boolean back) {
        inPieces(a, piece -> {
            long first = piece.shape().firstRow() - a.firstRow();
            apply(piece, forward, y == null ? null : y.rows(first, piece.shape().rows()), back);
        });
    }
}
