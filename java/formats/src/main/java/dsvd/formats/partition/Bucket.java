package dsvd.formats.partition;

import dsvd.formats.partition.EntryPages.Page;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;

/** Sparse entries in the order of their arrival: pages, and then a tail that does not fill one yet. */
final class Bucket {
    private final EntryPages store;
    private final List<Page> pages = new ArrayList<>();
    private long paged;
    private long[] tail = new long[64];
    private int filled;

    Bucket(EntryPages store) {
        this.store = store;
    }

    long size() {
        return paged + filled / 2;
    }

    void add(long key, long valueBits) {
        if (filled == tail.length) {
            makeRoom();
        }
        tail[filled] = key;
        tail[filled + 1] = valueBits;
        filled += 2;
    }

    private void makeRoom() {
        if (filled < 2 * store.capacity) {
            tail = Arrays.copyOf(tail, 2 * filled);
        } else {
            flush();
        }
    }

    void addAll(long[] pairs, int entries) {
        for (int done = 0; done < 2 * entries; ) {
            if (filled == tail.length) {
                makeRoom();
            }
            int count = Math.min(2 * entries - done, tail.length - filled);
            System.arraycopy(pairs, done, tail, filled, count);
            filled += count;
            done += count;
        }
    }

    /** Takes over the entries of {@code other}, leaving its pages where they are. */
    void append(Bucket other) {
        if (other.paged > 0) {
            flush();
            pages.addAll(other.pages);
            paged += other.paged;
        }
        addAll(other.tail, other.filled / 2);
    }

    void copyTo(long[] pairs) {
        int at = 0;
        for (Page page : pages) {
            store.read(page, pairs, at);
            at += page.entries();
        }
        System.arraycopy(tail, 0, pairs, 2 * at, filled);
    }

    /** Hands on the entries a page at a time, with their number, and gives the pages up as it goes. */
    void drain(ObjIntConsumer<long[]> consumer) {
        long[] pairs = new long[2 * store.capacity];
        for (Page page : pages) {
            store.read(page, pairs, 0);
            store.release(page);
            consumer.accept(pairs, page.entries());
        }
        consumer.accept(tail, filled / 2);
    }

    void release() {
        pages.forEach(store::release);
    }

    /** All the entries as pages. */
    List<Page> finish() {
        flush();
        return pages;
    }

    private void flush() {
        if (filled > 0) {
            pages.add(store.write(tail, filled / 2));
            paged += filled / 2;
            filled = 0;
        }
    }
}
