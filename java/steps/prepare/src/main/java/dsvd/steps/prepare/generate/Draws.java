package dsvd.steps.prepare.generate;

import java.util.random.RandomGenerator;

/** Counter-based random numbers: draw {@code i} of a key is SplitMix64's finaliser applied to the key and {@code i}. */
final class Draws implements RandomGenerator {
    private static final long GOLDEN = 0x9e3779b97f4a7c15L;

    private final long key;
    private long next;

    Draws(long key) {
        this.key = key;
    }

    /** Draw {@code index} of {@code key}. It serves as a key in its turn. */
    static long at(long key, long index) {
        long z = key + (index + 1) * GOLDEN;
        z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }

    /** Uniform in (0, 1), both ends left out. */
    static double uniform(long bits) {
        return Double.longBitsToDouble(bits >>> 12 | 0x3ff0000000000001L) - 1;
    }

    static double sign(long bits) {
        return 1 | (int) (bits >> 63);
    }

    @Override
    public long nextLong() {
        return at(key, next++);
    }
}
