package dsvd.formats.partition;

import java.util.Arrays;

/**
 * Sorts buckets by key and sums their duplicates: by radix in memory, and by distributing again where a bucket is too large for
 * that. Both are stable, so sums are taken in file order whatever the budget and the threads. One thread uses a sorter.
 */
final class BucketSorter {
    /** The memory for each entry of the capacity: two arrays, and the smaller ones that they replaced. */
    static final int BYTES_PER_ENTRY = 4 * EntryPages.ENTRY_BYTES;

    private static final int DIGIT_BITS = 11;
    private static final int FAN_BITS = 5;

    /** Decides what is stored for the sum at a key. */
    @FunctionalInterface
    interface Rounding {
        double stored(long key, double sum);
    }

    private final EntryPages store;
    private final int capacity;
    private final int columnBits;
    private final Rounding rounding;
    private final int[] starts = new int[1 << DIGIT_BITS];
    private long[] pairs = new long[0];
    private long[] spare = new long[0];

    /** A sorter that holds up to {@code capacity} entries, whose keys end in {@code columnBits} for the column. */
    BucketSorter(EntryPages store, int capacity, int columnBits, Rounding rounding) {
        this.store = store;
        this.capacity = capacity;
        this.columnBits = columnBits;
        this.rounding = rounding;
    }

    /** Moves {@code bucket}, whose keys differ in their low {@code keyBits}, to the end of {@code sorted}. */
    void sort(Bucket bucket, int keyBits, Bucket sorted) {
        if (bucket.size() <= capacity) {
            sortInMemory(bucket, keyBits, sorted);
        } else if (keyBits == 0) {
            sumOneKey(bucket, sorted);
        } else {
            Buckets parts = new Buckets(store, keyBits, FAN_BITS);
            bucket.drain(parts::add);
            parts.all().forEach(part -> sort(part, parts.keyBits, sorted));
        }
    }

    private void sortInMemory(Bucket bucket, int keyBits, Bucket sorted) {
        int entries = (int) bucket.size();
        pairs = withRoom(pairs, entries);
        bucket.copyTo(pairs);
        boolean ordered = ordered(entries, -1);
        if (!ordered) {
            // A file that goes column by column needs only its rows sorted.
            int low = keyBits > columnBits && ordered(entries, (1L << columnBits) - 1) ? columnBits : 0;
            int digits = Math.ceilDiv(keyBits - low, DIGIT_BITS);
            int bits = Math.ceilDiv(keyBits - low, digits);
            spare = withRoom(spare, entries);
            for (int digit = 0; digit < digits; digit++) {
                sortByDigit(entries, low + digit * bits, (1 << bits) - 1);
            }
        }
        int kept = sumDuplicates(entries);
        if (ordered && kept == entries) {
            // The values are as they came, and the shard writer rounds them alike.
            sorted.append(bucket);
        } else {
            bucket.release();
            sorted.addAll(pairs, kept);
        }
    }

    private long[] withRoom(long[] array, int entries) {
        return array.length >= 2 * entries ? array : new long[2 * Math.clamp(array.length, entries, capacity)];
    }

    private boolean ordered(int entries, long mask) {
        long[] all = pairs;
        for (int at = 2; at < 2 * entries; at += 2) {
            if ((all[at] & mask) < (all[at - 2] & mask)) {
                return false;
            }
        }
        return true;
    }

    private void sortByDigit(int entries, int shift, int mask) {
        long[] from = pairs;
        long[] to = spare;
        Arrays.fill(starts, 0, mask + 1, 0);
        for (int at = 0; at < 2 * entries; at += 2) {
            starts[(int) (from[at] >>> shift) & mask] += 2;
        }
        for (int digit = 0, next = 0; digit <= mask; digit++) {
            int count = starts[digit];
            starts[digit] = next;
            next += count;
        }
        scatter(from, to, entries, shift, mask);
        pairs = to;
        spare = from;
    }

    private void scatter(long[] from, long[] to, int entries, int shift, int mask) {
        for (int at = 0; at < 2 * entries; at += 2) {
            long key = from[at];
            int digit = (int) (key >>> shift) & mask;
            int place = starts[digit];
            starts[digit] = place + 2;
            to[place] = key;
            to[place + 1] = from[at + 1];
        }
    }

    /** Leaves one entry for each key whose sum is not zero, and returns their number. */
    private int sumDuplicates(int entries) {
        long[] all = pairs;
        int kept = 0;
        for (int at = 0; at < 2 * entries; ) {
            long key = all[at];
            double sum = Double.longBitsToDouble(all[at + 1]);
            for (at += 2; at < 2 * entries && all[at] == key; at += 2) {
                sum += Double.longBitsToDouble(all[at + 1]);
            }
            double value = rounding.stored(key, sum);
            if (value != 0) {
                all[kept++] = key;
                all[kept++] = Double.doubleToRawLongBits(value);
            }
        }
        return kept / 2;
    }

    private void sumOneKey(Bucket bucket, Bucket sorted) {
        long[] key = new long[1];
        double[] sum = new double[1];
        bucket.drain((page, entries) -> {
            for (int at = 0; at < 2 * entries; at += 2) {
                key[0] = page[at];
                sum[0] += Double.longBitsToDouble(page[at + 1]);
            }
        });
        double value = rounding.stored(key[0], sum[0]);
        if (value != 0) {
            sorted.add(key[0], Double.doubleToRawLongBits(value));
        }
    }
}
