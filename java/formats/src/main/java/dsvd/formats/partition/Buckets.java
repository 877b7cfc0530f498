package dsvd.formats.partition;

import java.util.Arrays;
import java.util.List;

/** Distributes entries into buckets by the leading bits in which their keys can differ. */
final class Buckets {
    private final Bucket[] buckets;
    /** The low bits in which the keys of one bucket can differ. */
    final int keyBits;

    /** At most 2^{@code fanBits} buckets for keys that differ in their low {@code bits} only. */
    Buckets(EntryPages store, int bits, int fanBits) {
        this.keyBits = Math.max(0, bits - fanBits);
        this.buckets = new Bucket[1 << (bits - keyBits)];
        Arrays.setAll(buckets, _ -> new Bucket(store));
    }

    void add(long[] pairs, int entries) {
        for (int at = 0; at < 2 * entries; at += 2) {
            buckets[(int) (pairs[at] >>> keyBits) & (buckets.length - 1)].add(pairs[at], pairs[at + 1]);
        }
    }

    /** In the order of their keys. */
    List<Bucket> all() {
        return List.of(buckets);
    }
}
