package dsvd.formats.source;

import dsvd.formats.array.NumericArray;
import dsvd.matrix.Selection;
import java.lang.foreign.MemorySegment;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;

/** Readers of one array, which threads take in turn. Their number bounds the memory. */
final class ReaderPool {
    private static final int MOST_READERS = 8;

    private final NumericArray array;
    private final NumericArray.Target target;
    private final int count;
    private final Semaphore permits;
    private final Deque<NumericArray.Reader> idle = new ConcurrentLinkedDeque<>();

    ReaderPool(NumericArray array, NumericArray.Target target, int threads) {
        this.array = array;
        this.target = target;
        this.count = Math.min(threads, MOST_READERS);
        this.permits = new Semaphore(count);
    }

    long bytes() {
        return array.sharedBytes() + count * array.readerBytes();
    }

    void read(long first, MemorySegment to) {
        read(first, Selection.ALL, to);
    }

    void read(long first, Selection selection, MemorySegment to) {
        permits.acquireUninterruptibly();
        try {
            NumericArray.Reader reader = Objects.requireNonNullElseGet(idle.poll(), () -> array.reader(target));
            reader.only(selection).read(first, to);
            idle.push(reader);
        } finally {
            permits.release();
        }
    }
}
