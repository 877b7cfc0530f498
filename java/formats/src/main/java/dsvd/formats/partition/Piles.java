package dsvd.formats.partition;

/** Deals entries into piles by the leading bits in which their keys can differ. */
final class Piles {
    private final Pile[] piles;
    private final int shift;

    /** At most 2^{@code fanBits} piles for keys that differ in their low {@code keyBits} only. */
    Piles(Pages store, int keyBits, int fanBits) {
        this.shift = Math.max(0, keyBits - fanBits);
        this.piles = new Pile[1 << (keyBits - shift)];
        for (int i = 0; i < piles.length; i++) {
            piles[i] = new Pile(store);
        }
    }

    void add(long[] pairs, int entries) {
        for (int at = 0; at < 2 * entries; at += 2) {
            piles[(int) (pairs[at] >>> shift) & (piles.length - 1)].add(pairs[at], pairs[at + 1]);
        }
    }

    int count() {
        return piles.length;
    }

    Pile get(int index) {
        return piles[index];
    }

    /** The low bits in which the keys of one pile can differ. */
    int keyBits() {
        return shift;
    }
}
