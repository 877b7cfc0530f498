package dsvd.solver.operator;

import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.matrix.tile.ValueBuffer;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.distributed.Windows;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;
import dsvd.solver.stream.ColumnRanges;
import dsvd.solver.transform.RunningFit;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * AᵀA of one rank's batches, as the lower triangle of a single square on the device. It never comes to the host whole,
 * and is never summed over the ranks: once formed, it stands in for that rank's sweep.
 */
public final class LeanGram implements GramSum, Sweep {
    private final Device device;
    private final Algebra algebra;
    private final Products products;
    private final ColumnRanges strips;
    private final Panel square;

    LeanGram(Plan plan, Workspace workspace, Algebra algebra, Products products) {
        this.products = products;
        int width = plan.work().shape().shortSide();
        this.device = workspace.device();
        this.algebra = algebra;
        this.strips = new ColumnRanges(width, plan.sizes().gramGrid());
        this.square = workspace.panel(width, width);
        device.zero(square);
    }

    /** The sum travels by {@link #save} and {@link #restore} instead. */
    @Override
    public void startFrom(HostMatrix sum) {}

    @Override
    public HostMatrix value() {
        return new HostMatrix(0, 0);
    }

    @Override
    public void add(Batch batch) {
        products.inPieces(batch, tile -> device.addGram(GramTiles.transposed(tile, square.onHost()), square));
    }

    public long savedBytes() {
        return square.rows() * (square.rows() + 1) / 2 * square.precision().bytes();
    }

    /** Shows rank 0 the sum over all ranks, each column from the diagonal down. */
    public void save(Consumer<MemorySegment> sink) {
        Windows windows = algebra.windows();
        inPieces((piece, _, _) -> {
            Panel sum = windows.output().reshape(piece.rows(), 1);
            device.copy(piece, sum);
            algebra.collectives().reduce(sum, 0);
            if (algebra.collectives().isRoot()) {
                Panel host = windows.host().reshape(piece.rows(), 1);
                device.copy(sum, host);
                sink.accept(host.segment());
            }
        });
    }

    /** Rank 0 alone takes what was saved. */
    public void restore(Consumer<MemorySegment> source) {
        if (algebra.collectives().isRoot()) {
            inPieces((piece, _, _) -> {
                Panel host = algebra.windows().host().reshape(piece.rows(), 1);
                source.accept(host.segment());
                device.copy(host, piece);
            });
        }
    }

    /** Rank 0 alone takes a sum over all ranks. */
    void load(HostMatrix lower) {
        if (algebra.collectives().isRoot()) {
            rewrite((values, count, row, col) ->
                    System.arraycopy(lower.values(), col * lower.rows() + row, values, 0, count));
        }
    }

    @Override
    public void correct(HostMatrix total, RunningFit.Correction correction) {
        boolean root = algebra.collectives().isRoot();
        rewrite((values, count, row, col) -> correction.apply(values, 0, count, row, col, root));
    }

    private interface Rewrite {
        void apply(double[] values, int count, int row, int col);
    }

    private void rewrite(Rewrite rewrite) {
        ValueBuffer buffer = new ValueBuffer(square.precision(), square.cols());
        inPieces((piece, row, col) -> {
            Panel host = algebra.windows().host().reshape(piece.rows(), 1);
            int count = (int) piece.rows();
            device.copy(piece, host);
            rewrite.apply(buffer.load(host.segment(), 0, count), count, row, col);
            buffer.store(host.segment(), 0, count);
            device.copy(host, piece);
        });
    }

    private interface PieceAction {
        void run(Panel piece, int row, int col);
    }

    private void inPieces(PieceAction action) {
        int most = (int) Math.min(square.rows(), algebra.windows().host().rows());
        for (int col = 0; col < square.cols(); col++) {
            for (int row = col; row < square.rows(); row += most) {
                action.run(square.columns(col, 1).rows(row, Math.min(most, square.rows() - row)), row, col);
            }
        }
    }

    /** Makes the tiles on the diagonal whole, once the sum is. */
    void mirror() {
        for (int strip = 0, first = 0; strip < strips.count(); first += strips.size(strip++)) {
            Panel tile = square.columns(first, strips.size(strip)).rows(first, strips.size(strip));
            HostMatrix lower = algebra.download(tile);
            algebra.fill(tile, (row, col) -> lower.get(Math.max((int) row, col), Math.min((int) row, col)));
        }
    }

    @Override
    public void apply(@Nullable Panel x, @Nullable DistributedMatrix y, Panel z) {
        Panel whole = Objects.requireNonNull(x, "the Gram matrix gives only AᵀA·X");
        device.zero(z);
        for (int strip = 0, first = 0; strip < strips.count(); first += strips.size(strip++)) {
            int size = strips.size(strip);
            long rest = square.rows() - first;
            Panel column = square.columns(first, size).rows(first, rest);
            device.addProduct(column, false, whole.rows(first, size), false, z.rows(first, rest));
            if (rest > size) {
                device.addProduct(
                        column.rows(size, rest - size),
                        true,
                        whole.rows(first + size, rest - size),
                        false,
                        z.rows(first, size));
            }
        }
    }

    @Override
    public int passes() {
        return 0;
    }
}
