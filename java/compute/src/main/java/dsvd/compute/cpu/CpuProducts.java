package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.kernels.Tier;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.TileShape;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The state of a pass, and the checks that stand between a wrong call and kernels that check nothing. */
abstract class CpuProducts implements Products {
    /** Their values stay in the second cache level. */
    private static final int WIDENED_ENTRIES = 1 << 15;

    final Size size;
    final Workers workers;
    final Kernels kernels;
    final CodeLoops codes;
    final PanelAlgebra algebra;

    final HostAllocation workspace;

    @Nullable
    Panel x;

    @Nullable
    Panel z;
    /** The rows of X and Z. */
    long width;
    /** The columns of X, Y and Z. */
    int cols;

    CpuProducts(Size size, Workers workers, PanelAlgebra algebra, long workspaceBytes) {
        this.size = size;
        this.workers = workers;

        this.algebra = algebra;
        kernels = algebra.kernels(size.precision());
        codes = new CodeLoops(Tier.chosen(), size.precision());
        workspace = algebra.allocator.allocate(workspaceBytes);
    }

    abstract void start();

    /** With an X, Y is its product, or else it is given. With a Z, {@code AᵀY} is added to the sums. */
    abstract void apply(Batch batch, @Nullable Panel x, @Nullable Panel y, @Nullable Panel z);

    /** Writes the sums. */
    abstract void complete(Panel z);

    @Override
    public final void begin(@Nullable Panel x, @Nullable Panel z) {
        Panel either = x != null ? x : Objects.requireNonNull(z);
        if (either.rows() > size.width() || either.cols() > size.cols() || either.precision() != size.precision()) {
            throw new IllegalArgumentException(either + " is beyond " + size);
        }
        if (z != null) {
            PanelAlgebra.require(z.rows() == either.rows() && z.cols() == either.cols(), either, z);
        }
        this.x = x;
        this.z = z;
        width = either.rows();
        cols = either.cols();
        start();
    }

    @Override
    public final void multiply(Batch a, Panel y) {
        checked(a, Objects.requireNonNull(x), y, null);
    }

    @Override
    public final void addTransposed(Batch a, Panel y) {
        checked(a, null, y, Objects.requireNonNull(z));
    }

    @Override
    public final void addNormal(Batch a, @Nullable Panel y) {
        checked(a, Objects.requireNonNull(x), y, Objects.requireNonNull(z));
    }

    private void checked(Batch a, @Nullable Panel x, @Nullable Panel y, @Nullable Panel z) {
        for (Batch.Placed tile : a.tiles()) {
            TileShape shape = tile.shape();
            if (shape.cols() != width || shape.storage() != size.storage() || shape.precision() != size.precision()) {
                throw new IllegalArgumentException(shape + " does not fit a pass of width " + width + " in " + size);
            }
        }
        if (y != null && (y.rows() != a.rows() || y.cols() != cols || y.precision() != size.precision())) {
            throw new IllegalArgumentException(y + " is not " + a.rows() + " x " + cols + " in " + size.precision());
        }
        apply(a, x, y, z);
    }

    @Override
    public final void finish() {
        if (z != null) {
            complete(z);
        }
        x = null;
        z = null;
    }

    @Override
    public void close() {
        workspace.close();
    }

    /** Gives {@code visitor} sparse rows with their values. Codes are widened a piece at a time, into the scratch of this part, which holds any row. */
    final SparseRuns.CsrVisitor widening(int part, SparseRuns.CsrVisitor visitor) {
        return (rows, row) -> {
            if (!rows.encoding().isCompact()) {
                visitor.on(rows, row);
                return;
            }
            for (int done = 0; done < rows.count(); ) {
                CsrRows piece = rows.part(done, rows.count() - done).leading(WIDENED_ENTRIES);
                visitor.on(piece.widened(codes, size.precision().bytes(), algebra.scratch(part)), row + done);
                done += piece.count();
            }
        };
    }

    static @Nullable Panel rowsOf(@Nullable Panel y, long first, long count) {
        return y == null ? null : y.rows(first, count);
    }

    static long aligned(long bytes) {
        return TileShape.align(bytes);
    }
}
