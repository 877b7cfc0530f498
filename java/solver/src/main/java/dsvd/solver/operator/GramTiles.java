package dsvd.solver.operator;

import dsvd.compute.Batch;
import dsvd.compute.Collectives;
import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.matrix.tile.TileShape;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;
import dsvd.solver.stream.BatchStream;
import dsvd.solver.stream.ColumnRanges;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The Gram matrix {@code B = AᵀA} of a dense A, in tiles spread over the ranks: Algorithm 3 of Boureima et al.
 *
 * <p>A task is one tile of the lower triangle. Every rank adds its own rows of A to it, and the sum is reduced to the
 * rank that owns it. Once formed, B stands in for a sweep over A.
 */
public final class GramTiles implements Sweep {
    private record Task(int row, int column, int owner, Panel tile) {}

    private final Workspace workspace;
    private final Device device;
    private final Collectives collectives;
    private final Plan plan;
    private final ColumnRanges grid;
    private final List<Task> tasks = new ArrayList<>();

    public GramTiles(Plan plan, Workspace workspace, Collectives collectives) {
        this.workspace = workspace;
        this.device = workspace.device();
        this.collectives = collectives;
        this.plan = plan;
        this.grid =
                new ColumnRanges(plan.work().shape().shortSide(), plan.sizes().gramGrid());
        int side = Math.ceilDiv(grid.width(), grid.count());
        int atOnce = plan.buffers().gramTasksAtOnce();
        Panel inTransit = workspace.panel((long) side * side, collectives.size() == 1 ? 0 : atOnce);
        for (int row = 0; row < grid.count(); row++) {
            // The diagonal comes first: with orthogonal batching it brings the batch that the whole row needs.
            for (int column = row; column >= 0; column--) {
                int owner = tasks.size() % collectives.size();
                Panel tile = owner == collectives.rank()
                        ? workspace.panel(grid.size(row), grid.size(column))
                        : inTransit.columns(tasks.size() % atOnce, 1).reshape(grid.size(row), grid.size(column));
                tasks.add(new Task(row, column, owner, tile));
            }
        }
    }

    /** A dense tile, which is stored row by row, is its own transpose as a panel. */
    static Panel transposed(Batch.Placed tile, boolean onHost) {
        TileShape shape = tile.shape();
        return new Panel(shape.precision(), onHost, tile.address(), shape.cols(), shape.rows(), shape.cols());
    }

    /** Forms B from batches of rows: in one pass, if every task has room for its sum. */
    public void formFromRows(BatchStream batches, Products products) {
        int atOnce = plan.buffers().gramTasksAtOnce();
        for (int first = 0; first < tasks.size(); first += atOnce) {
            List<Task> some = tasks.subList(first, Math.min(tasks.size(), first + atOnce));
            some.forEach(task -> device.zero(task.tile()));
            batches.run((batch, _) -> products.inPieces(batch, placed -> {
                for (Task task : some) {
                    Panel all = transposed(placed, task.tile().onHost());
                    add(grid.part(all, task.row()), grid.part(all, task.column()), task);
                }
            }));
            some.forEach(task -> collectives.reduce(task.tile(), task.owner()));
        }
    }

    /** Forms B from batches of columns. Each task takes one batch from the queue, and the row's own batch is held. */
    public void formFromColumns(BatchStream batches) {
        Panel held = workspace.panel(
                plan.buffers().batchBytes() / workspace.precision().bytes(), 1);
        int[] next = {0};
        batches.run(tasks.stream().mapToInt(Task::column).toArray(), (batch, _) -> {
            Task task = tasks.get(next[0]++);
            device.zero(task.tile());
            long offset = 0;
            for (Batch.Placed placed : batch.tiles()) {
                Panel right = transposed(placed, held.onHost());
                long elements = (long) grid.size(task.row()) * right.cols();
                Panel left = held.rows(offset, elements).reshape(grid.size(task.row()), right.cols());
                if (task.row() == task.column()) {
                    device.copy(right, left);
                }
                add(left, right, task);
                offset += elements;
            }
            collectives.reduce(task.tile(), task.owner());
        });
    }

    private void add(Panel left, Panel right, Task task) {
        device.addProduct(left, false, right, true, task.tile());
    }

    /** This rank's term of {@code Z = B·X}. A tile below the diagonal serves for its mirror image too. */
    @Override
    public void apply(@Nullable Panel x, @Nullable DistributedMatrix y, Panel z) {
        Panel whole = Objects.requireNonNull(x, "the Gram matrix gives only AᵀA·X");
        device.zero(z);
        for (Task task : tasks) {
            if (task.owner() == collectives.rank()) {
                device.addProduct(task.tile(), false, grid.part(whole, task.column()), false, grid.part(z, task.row()));
                if (task.row() != task.column()) {
                    device.addProduct(
                            task.tile(), true, grid.part(whole, task.row()), false, grid.part(z, task.column()));
                }
            }
        }
    }

    @Override
    public int passes() {
        return 0;
    }
}
