package dsvd.cuda;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.matrix.tile.TileShape;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The products of dense batches, by cuBLAS. A tile lies row by row, so cuBLAS sees its transpose. */
final class CudaDenseProducts extends CudaProducts {
    private final Blas blas;
    private final Widening widening;
    private final boolean compact;
    private @Nullable PartialSums sums;

    CudaDenseProducts(Size size, CudaMemory memory, Copies copies, Blas blas, Widening widening) {
        super(size, memory, copies);
        this.widening = widening;
        this.compact = size.compact();
        this.blas = blas;
    }

    @Override
    void start(@Nullable Panel x, @Nullable Panel z) {
        sums = z == null || layout.sums() == 0
                ? null
                : new PartialSums(
                        blas,
                        copies,
                        work(layout.sumsAt(), z.rows(), z.cols()),
                        layout.sums(),
                        all -> PartialSums.fold(blas, all, z));
    }

    @Override
    public void inPieces(Batch a, Consumer<Batch.Placed> action) {
        if (compact) {
            widening.inPieces(
                    a, layout.pieceRows(), work(layout.widenedAt(), 0, 0).address(), action);
        } else {
            a.joined(layout.pieceRows()).forEach(action);
        }
    }

    @Override
    void apply(Batch.Placed a, boolean forward, @Nullable Panel given, boolean back) {
        TileShape shape = a.shape();
        Panel transposed = new Panel(
                shape.precision(),
                false,
                a.address(),
                /* rows= */ shape.cols(),
                /* cols= */ shape.rows(),
                shape.cols());
        Panel y = given != null ? given : work(0, shape.rows(), x().cols());
        if (forward) {
            blas.multiply(transposed, true, x(), false, false, y);
        }
        if (back && sums != null) {
            sums.add(transposed, false, y);
        } else if (back) {
            blas.multiply(transposed, false, y, false, true, z());
        }
    }

    @Override
    public void finish() {
        if (sums != null) {
            sums.handOn();
        }
    }
}
