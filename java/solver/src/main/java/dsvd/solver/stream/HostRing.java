package dsvd.solver.stream;

import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A ring of host buffers that the readers fill from disk, as far ahead as it has free ones. */
final class HostRing {
    private record Filling(MemorySegment buffer, CompletableFuture<Void> done) {}

    private final TileSource source;
    private final Readers readers;
    private final PassCounter counter;
    private final Deque<MemorySegment> free;
    private final Deque<BatchSpec> waiting = new ArrayDeque<>();
    private final Deque<Filling> filling = new ArrayDeque<>();

    HostRing(TileSource source, Readers readers, PassCounter counter, List<MemorySegment> buffers) {
        this.source = source;
        this.readers = readers;
        this.counter = counter;
        this.free = new ArrayDeque<>(buffers);
    }

    /** Starts to read a group into {@code buffer}. */
    CompletableFuture<Void> read(BatchSpec group, MemorySegment buffer) {
        List<TileShape> shapes = group.shapes();
        long[] offsets = new long[shapes.size() + 1];
        for (int i = 0; i < shapes.size(); i++) {
            offsets[i + 1] = offsets[i] + shapes.get(i).bytes();
        }
        return readers.start(shapes.size(), i -> source.read(group.firstTile() + i, buffer.asSlice(offsets[i])));
    }

    void request(BatchSpec group) {
        waiting.add(group);
        refill();
    }

    /** The buffer of the oldest request, once it is full. */
    MemorySegment take() {
        Filling oldest = filling.remove();
        counter.waitFor(() -> Readers.await(oldest.done()));
        return oldest.buffer();
    }

    /** A buffer for the caller's own use, before any request. */
    MemorySegment borrow() {
        return free.remove();
    }

    void giveBack(MemorySegment buffer) {
        free.add(buffer);
        refill();
    }

    private void refill() {
        while (!free.isEmpty() && !waiting.isEmpty()) {
            MemorySegment buffer = free.remove();
            filling.add(new Filling(buffer, read(waiting.remove(), buffer)));
        }
    }
}
