package dsvd.formats.partition;

import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;

/** Pages of sparse entries in a spool. In an array, an entry is two longs: its key and the bits of its value. */
final class EntryPages {
    static final int ENTRY_BYTES = 2 * Long.BYTES;

    /** A page that holds {@code entries}, which may be fewer than fit. */
    record Page(int slot, int entries, long firstKey) {}

    private final Spool spool;
    /** The entries that fit in a page. */
    final int capacity;

    private final Deque<Page> released = new ArrayDeque<>();
    private int slots;

    EntryPages(Spool spool, int capacity) {
        this.spool = spool;
        this.capacity = capacity;
    }

    Page write(long[] pairs, int entries) {
        Page page = new Page(freeSlot(), entries, pairs[0]);
        spool.write(position(page), slice(pairs, 0, entries));
        return page;
    }

    void read(Page page, long[] pairs, int from) {
        spool.read(position(page), slice(pairs, from, page.entries()));
    }

    synchronized void release(Page page) {
        released.push(page);
    }

    private synchronized int freeSlot() {
        return released.isEmpty() ? slots++ : released.pop().slot();
    }

    private long position(Page page) {
        return (long) page.slot() * capacity * ENTRY_BYTES;
    }

    private static MemorySegment slice(long[] pairs, int from, int entries) {
        return MemorySegment.ofArray(pairs).asSlice((long) from * ENTRY_BYTES, (long) entries * ENTRY_BYTES);
    }
}
