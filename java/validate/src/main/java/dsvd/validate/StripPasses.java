package dsvd.validate;

import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Passes over one rank's tiles. Each worker reads its own, and hands them on strip by strip. */
final class StripPasses {
    @FunctionalInterface
    interface Visitor {
        void visit(int worker, Strip strip);
    }

    private final TileSource source;
    private final NativeBuffers memory;
    private final Progress progress;
    private final MemorySegment[] buffers;
    private final Strip[] strips;

    /** Where each tile that is kept starts in {@link #store}, and then the end. */
    private final long[] places;

    private @Nullable Tile[] resident = {};
    private boolean mapped;
    private MemorySegment store = MemorySegment.NULL;
    private int passes;

    StripPasses(MatrixShape shape, TileSource source, int workers, NativeBuffers memory, Progress progress) {
        this.source = source;
        this.memory = memory;
        this.progress = progress;
        this.buffers = new MemorySegment[workers];
        this.strips = new Strip[workers];
        List<TileShape> tiles = source.tiles();
        long largest = tiles.stream().mapToLong(TileShape::bytes).max().orElse(0);
        Arrays.setAll(buffers, _ -> memory.allocate(largest));
        Arrays.setAll(strips, _ -> new Strip(shape, tiles, memory));
        this.places = new long[tiles.size() + 1];
    }

    /** From the next pass on, the tiles that fit into so many bytes stay. Only the first call counts. */
    void keepTiles(long bytes) {
        if (resident.length > 0) {
            return;
        }
        List<TileShape> tiles = source.tiles();
        int kept = 0;
        for (; kept < tiles.size() && places[kept] + tiles.get(kept).bytes() <= bytes; kept++) {
            places[kept + 1] = places[kept] + tiles.get(kept).bytes();
        }
        resident = new Tile[kept];
        // Mapped pages are page cache, which the reads of the other tiles would push out.
        mapped = kept == tiles.size() && source.mappable();
        store = memory.allocate(mapped ? 0 : places[kept]);
    }

    /** Strips have at most {@code mostRows}. */
    void run(String purpose, int workers, int mostRows, Visitor visitor) {
        int pass = ++passes;
        int tiles = source.tiles().size();
        Parallel.run(workers, tiles, (worker, index) -> {
            Tile tile = tile((int) index, worker);
            Strip strip = strips[worker];
            for (int row = 0; row < tile.shape().rows(); row += strip.rows) {
                strip.load(tile, row, mostRows);
                visitor.visit(worker, strip);
            }
            progress.update("pass " + pass + " (" + purpose + ")", (index + 1.0) / tiles);
        });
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
