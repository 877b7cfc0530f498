package dsvd.validate;

import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Residency;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileSource;
import dsvd.matrix.tile.TileStore;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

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

    private Residency.Way way = Residency.Way.READ_AGAIN;
    private TileStore store = new TileStore(MemorySegment.NULL);
    private int passes;

    StripPasses(MatrixShape shape, TileSource source, int workers, NativeBuffers memory, Progress progress) {
        this.source = source;
        this.memory = memory;
        this.progress = progress;
        this.buffers = new MemorySegment[workers];
        this.strips = new Strip[workers];
        long largest = source.largestBytes();
        Arrays.setAll(buffers, _ -> memory.allocate(largest));
        Arrays.setAll(strips, _ -> new Strip(shape, source.tiles(), memory));
    }

    /** Tells whether {@code several} passes are to come, with so many bytes for tiles. Those that stay then do so for good. */
    void expect(boolean several, long bytes) {
        if (way == Residency.Way.READ_AGAIN) {
            way = Residency.of(source, bytes, several ? Integer.MAX_VALUE : 1);
            store = new TileStore(
                    memory.allocate(way == Residency.Way.COPIED ? Math.clamp(bytes, 0, source.bytes()) : 0));
        }
    }

    /** Strips have at most {@code mostRows}. */
    void run(String purpose, int workers, int mostRows, Visitor visitor) {
        int pass = ++passes;
        int tiles = source.tiles().size();
        Parallel.run(workers, tiles, (worker, index) -> {
            Tile tile = way == Residency.Way.MAPPED
                    ? store.map((int) index, source)
                    : store.read((int) index, source, buffers[worker]);
            Strip strip = strips[worker];
            for (int row = 0; row < tile.shape().rows(); row += strip.rows) {
                strip.load(tile, row, mostRows);
                visitor.visit(worker, strip);
            }
            progress.update("pass " + pass + " (" + purpose + ")", (index + 1.0) / tiles);
        });
    }

    int passes() {
        return passes;
    }
}
