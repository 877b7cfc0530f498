package dsvd.solver.stream;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import dsvd.solver.distributed.Workspace;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Looks at the tiles of a source on the host, with one buffer for each reader. */
public final class TileScan {
    private final TileSource source;
    private final Readers readers;
    private final PassCounter counter;
    private final Queue<MemorySegment> buffers;
    private final Semaphore free;

    public TileScan(TileSource source, Readers readers, Workspace workspace, PassCounter counter) {
        this.source = source;
        this.readers = readers;
        this.counter = counter;
        this.buffers = new ConcurrentLinkedQueue<>();
        this.free = new Semaphore(readers.threads());
        long largest = source.largestBytes();
        for (int reader = 0; reader < readers.threads(); reader++) {
            buffers.add(workspace.hostMemory(largest));
        }
    }

    private TileScan(TileSource source, TileScan other) {
        this.source = source;
        this.readers = other.readers;
        this.counter = other.counter;
        this.buffers = other.buffers;
        this.free = other.free;
    }

    /** The same tiles, each changed in place as it is read. The two scans share their buffers. */
    public TileScan through(Consumer<Tile> change) {
        return new TileScan(new ChangedTiles(source, change), this);
    }

    public List<TileShape> tiles() {
        return source.tiles();
    }

    public TileSource source() {
        return source;
    }

    public int threads() {
        return readers.threads();
    }

    /** Sees one tile of a pass, which falls into the run with this number. */
    @FunctionalInterface
    public interface Visitor {
        void visit(int run, int index, Tile tile);
    }

    /** One pass, in which {@code runs} threads take the tiles in fixed turns, so that sums do not depend on which thread is faster. */
    public void pass(int runs, Visitor visitor) {

        readers.run(runs, run -> {
            for (int next = run; next < tiles().size(); next += runs) {
                int index = next;
                visit(index, tile -> visitor.visit(run, index, tile));
                counter.advanced((index + 1.0) / tiles().size());
            }
        });
        counter.ended(1);
    }

    /** Shows at most {@code most} tiles in order, spread evenly over all. That counts as no pass. */
    public void sample(int most, Consumer<Tile> visitor) {
        int count = Math.min(most, tiles().size());
        readers.run(
                1,
                _ -> IntStream.range(0, count)
                        .forEach(at -> visit((int) ((2L * at + 1) * tiles().size() / (2L * count)), visitor)));
    }

    /** Reads one tile. Only the readers' threads call this. */
    void visit(int index, Consumer<Tile> visitor) {
        Failure.ifInterrupted();
        free.acquireUninterruptibly();
        MemorySegment buffer = buffers.remove();
        try {
            visitor.accept(source.read(index, buffer));
        } finally {
            buffers.add(buffer);
            free.release();
        }
    }
}
