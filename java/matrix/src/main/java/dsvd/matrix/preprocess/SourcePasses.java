package dsvd.matrix.preprocess;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** One rank's tiles of the source, the buffers that they are read through, and the count of what that has cost. */
public final class SourcePasses implements AutoCloseable {
    /** What a preprocessing runs on. {@code scratch} gives a folder of this rank's own. */
    public record Setting(Ranks ranks, int threads, long memory, Supplier<Path> scratch, Progress progress) {}

    /** The buffers of one thread. */
    record Worker(int number, MemorySegment buffer, Line line) {}

    @FunctionalInterface
    interface Visitor {
        void visit(Worker worker, int tile);
    }

    /** The threads' buffers take at most one part in so many of the memory, unless there is only one. */
    private static final int BUDGET_SHARE = 8;

    final MatrixSource source;
    final Setting setting;
    final MatrixSource.Share share;
    final List<Worker> workers = new ArrayList<>();

    private final Arena arena = Arena.ofShared();
    private final BlockingQueue<Worker> idle;
    private final AtomicLong bytesRead = new AtomicLong();
    private long heldBytes;
    private int passes;

    SourcePasses(MatrixSource source, Setting setting) {
        this.source = source;
        this.setting = setting;
        this.share = source.share(setting.ranks);
        this.idle = new ArrayBlockingQueue<>(setting.threads);
    }

    /** Counts memory that is about to be taken. */
    public void hold(long bytes) {
        heldBytes += bytes;
        long least = Host.RUNTIME_BYTES + source.readerBytes() + heldBytes;
        if (least > setting.memory) {
            throw Failure.tooLittleMemory("Transforming this matrix", setting.memory, least);
        }
    }

    private static int lineCapacity(MatrixSource source, long tileBytes) {
        return (int) Math.min(
                source.shape().shortSide(), tileBytes / source.precision().bytes());
    }

    static long workerBytes(MatrixSource source, long tileBytes) {
        return tileBytes + (long) Line.ENTRY_BYTES * lineCapacity(source, tileBytes);
    }

    static int workers(long workerBytes, long memory, int threads) {
        return Math.clamp(memory / BUDGET_SHARE / Math.max(1, workerBytes), 1, threads);
    }

    /** Makes the buffers, unless they are there, and returns the number of threads. */
    public int start() {
        if (workers.isEmpty()) {
            long tileBytes = share.largestBytes();
            long each = workerBytes(source, tileBytes);
            int count = workers(each, setting.memory, setting.threads);
            hold(count * each);
            while (workers.size() < count) {
                workers.add(new Worker(
                        workers.size(),
                        arena.allocate(tileBytes, TileShape.ALIGNMENT),
                        new Line(source.shape(), lineCapacity(source, tileBytes), workers.size())));
            }
            idle.addAll(workers);
        }
        return workers.size();
    }

    /** One pass, in which the workers take the tiles in fixed turns. */
    void run(String purpose, Visitor visitor) {
        int tiles = share.tiles().size();
        passes++;
        Parallel.run(start(), tiles, (worker, index) -> {
            TileShape tile = share.tiles().get((int) index);
            visitor.visit(workers.get(worker), (int) index);
            bytesRead.addAndGet(tile.bytes()
                    + tile.entries()
                            * (source.storedBits()
                                    - Byte.SIZE * tile.precision().bytes())
                            / Byte.SIZE);
            setting.progress.update(purpose, (index + 1.0) / tiles);
        });
        source.requireUnchanged();
    }

    Tile read(Worker worker, int tile) {
        return share.read(tile, worker.buffer());
    }

    /** Lends any worker's buffers to the calling thread. */
    void borrow(int tile, Visitor visitor) {
        Worker worker;
        try {
            worker = idle.take();
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            throw new CancellationException("The thread was interrupted.");
        }
        try {
            visitor.visit(worker, tile);
        } finally {
            idle.add(worker);
        }
    }

    public long heldBytes() {
        return heldBytes;
    }

    public int passes() {
        return passes;
    }

    public long bytesRead() {
        return bytesRead.get();
    }

    @Override
    public void close() {
        if (arena.scope().isAlive()) {
            arena.close();
        }
    }
}
