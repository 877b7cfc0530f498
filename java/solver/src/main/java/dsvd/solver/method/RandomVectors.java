package dsvd.solver.method;

import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import java.util.SplittableRandom;

/** Random vectors whose entries depend only on the seed, on how many were drawn before, and on the row. */
public final class RandomVectors {
    private static final long GOLDEN_GAMMA = 0x9E3779B97F4A7C15L;

    private final Algebra algebra;
    private final long seed;
    private long drawn;

    RandomVectors(Algebra algebra, long seed) {
        this.algebra = algebra;
        this.seed = seed;
    }

    /** An entry of the vector with this number: a sum of four uniform numbers, which is close to standard normal. */
    public static double entry(long seed, long vector, long row) {
        long bits = mix(mix(mix(seed) + vector * GOLDEN_GAMMA) + row * GOLDEN_GAMMA);
        long sum = (bits & 0xFFFF) + (bits >>> 16 & 0xFFFF) + (bits >>> 32 & 0xFFFF) + (bits >>> 48);
        return (sum - 131069.5) * (Math.sqrt(3) / 65536);
    }

    /** The same, exactly normal and slower. */
    static double gaussian(long seed, long vector, long row) {
        return new SplittableRandom(mix(mix(mix(seed) + vector * GOLDEN_GAMMA) + row * GOLDEN_GAMMA)).nextGaussian();
    }

    /** The finaliser of SplitMix64. */
    private static long mix(long value) {
        long bits = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
        bits = (bits ^ (bits >>> 27)) * 0x94D049BB133111EBL;
        return bits ^ (bits >>> 31);
    }

    void fill(DistributedMatrix vectors) {
        long first = drawn;
        algebra.fill(vectors, (row, column) -> entry(seed, first + column, row));
        drawn += vectors.cols();
    }

    long drawn() {
        return drawn;
    }

    void skipTo(long count) {
        drawn = count;
    }
}
