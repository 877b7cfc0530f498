package dsvd.solver.stream;

import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.DoubleConsumer;

/** What one rank has spent on reading the matrix. Only the classes that sweep over tiles add to it. */
public final class PassCounter {
    private final AtomicLong bytesRead = new AtomicLong();
    private final Runnable afterPass;
    private volatile DoubleConsumer watcher = _ -> {};
    private long passes;
    private long waitedNanos;

    public PassCounter(Runnable afterPass) {
        this.afterPass = afterPass;
    }

    /** From now on {@code shareOfPass} is told how far each pass has come. Any thread may call it. */
    public void watch(DoubleConsumer shareOfPass) {
        watcher = shareOfPass;
    }

    void advanced(double shareOfPass) {
        watcher.accept(shareOfPass);
    }

    void ended(long count) {
        passes += count;
        afterPass.run();
    }

    /** Adds what was read before: by the run that saved a checkpoint, or in preprocessing the source. */
    public void add(long earlierPasses, long earlierBytes) {
        passes += earlierPasses;
        bytesRead.addAndGet(earlierBytes);
    }

    public long passes() {
        return passes;
    }

    public long bytesRead() {
        return bytesRead.get();
    }

    /** The time in which the device had no batch to work on. */
    public double waitedSeconds() {
        return waitedNanos * 1e-9;
    }

    void waitFor(Runnable arrival) {
        long start = System.nanoTime();
        arrival.run();
        waitedNanos += System.nanoTime() - start;
    }

    /** The same tiles, with every read counted. Their values take {@code storedBits} each where they are stored. */
    public TileSource counting(TileSource source, int storedBits) {
        return new TileSource() {
            @Override
            public List<TileShape> tiles() {
                return source.tiles();
            }

            @Override
            public Tile read(int tile, MemorySegment buffer) {
                return counted(source.read(tile, buffer));
            }

            @Override
            public boolean mappable() {
                return source.mappable();
            }

            @Override
            public boolean plain() {
                return source.plain();
            }

            @Override
            public Tile map(int tile) {
                return counted(source.map(tile));
            }

            @Override
            public Encoding.Codes exactCodes() {
                return source.exactCodes();
            }

            @Override
            public Optional<TileSource> compact() {
                return source.compact().map(compact -> counting(compact, storedBits));
            }

            private Tile counted(Tile tile) {
                TileShape shape = tile.shape();
                bytesRead.addAndGet((shape.encoding().isCompact() ? 0 : shape.bytes() - shape.valueBytes())
                        + shape.entries() * storedBits / Byte.SIZE);
                return tile;
            }
        };
    }
}
