package dsvd.validate;

import dsvd.matrix.MatrixShape;
import dsvd.matrix.Parallel;
import dsvd.matrix.Progress;
import dsvd.matrix.Tile;
import dsvd.matrix.TileShape;
import dsvd.matrix.TileSource;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Passes over one rank's tiles. Each worker reads its own, keeps those that fit, and hands them on strip by strip. */
final class StripPasses {
    @FunctionalInterface
    interface Visitor {
        void visit(int worker, Strip strip);
    }

    private final TileSource source;
    private final Progress progress;
    private final MemorySegment[] buffers;
    private final Strip[] strips;

    /** Where each tile that is kept starts in {@link #store}, and then the end. */
    private final long[] places;

    private final @Nullable Tile[] resident;
    private final boolean mapped;

    /** For each worker, if strips are sorted. */
    private final ColumnOrder[] orders;

    /** For the resident tiles that have been sorted. */
    private final @Nullable MemorySegment[] sortedRows;

    private final MemorySegment store;
    private int passes;

    StripPasses(MatrixShape shape, TileSource source, ValidationPlan plan, NativeBuffers memory, Progress progress) {
        this.source = source;
        this.progress = progress;
        this.buffers = new MemorySegment[plan.workers()];
        this.strips = new Strip[plan.workers()];
        List<TileShape> tiles = source.tiles();
        long largest = tiles.stream().mapToLong(TileShape::bytes).max().orElse(0);
        Arrays.setAll(buffers, _ -> memory.allocate(largest));
        Arrays.setAll(strips, _ -> new Strip(shape, tiles, memory));
        boolean sorts = ColumnOrder.pays(shape);
        this.orders = new ColumnOrder[sorts ? plan.workers() : 0];
        Arrays.setAll(orders, worker -> new ColumnOrder(shape, strips[worker].values.length));
        this.places = new long[tiles.size() + 1];
        int kept = 0;
        for (; kept < tiles.size(); kept++) {
            TileShape tile = tiles.get(kept);
            places[kept + 1] =
                    places[kept] + tile.bytes() + (sorts ? TileShape.align(ColumnOrder.ROW_BYTES * tile.entries()) : 0);
            if (places[kept + 1] > plan.residentBytes()) {
                break;
            }
        }
        this.sortedRows = new MemorySegment[tiles.size()];
        this.resident = new Tile[kept];
        // Mapped pages are page cache, which the reads of the other tiles would push out.
        this.mapped = kept == tiles.size() && !sorts && source.mappable();
        this.store = memory.allocate(mapped ? 0 : places[kept]);
    }

    /** Strips have at most {@code mostRows}. Once a pass has taken entries in {@code anyOrder}, all later ones must. */
    void run(String purpose, int workers, int mostRows, boolean anyOrder, Visitor visitor) {
        int pass = ++passes;
        int tiles = source.tiles().size();
        Parallel.run(workers, tiles, (worker, index) -> {
            Tile tile = tile((int) index, worker);
            Strip strip = strips[worker];
            for (int row = 0; row < tile.shape().rows(); row += strip.rows) {
                strip.load(tile, row, mostRows, sortedRows[(int) index]);
                if (anyOrder && orders.length > 0 && strip.byRow) {
                    sort((int) index, tile, worker);
                }
                visitor.visit(worker, strip);
            }
            progress.update("pass " + pass + " (" + purpose + ")", (index + 1.0) / tiles);
        });
    }

    private void sort(int index, Tile tile, int worker) {
        orders[worker].sort(strips[worker]);
        if (index < resident.length) {
            MemorySegment rows = store.asSlice(places[index] + tile.shape().bytes());
            orders[worker].keep(strips[worker], tile, rows);
            sortedRows[index] = rows;
        }
    }

    private Tile tile(int index, int worker) {
        if (index >= resident.length) {
            return source.read(index, buffers[worker]);
        }
        Tile tile = resident[index];
        if (tile == null) {
            tile = mapped ? source.map(index) : source.read(index, store.asSlice(places[index]));
            resident[index] = tile;
        }
        return tile;
    }

    int passes() {
        return passes;
    }
}
