package dsvd.matrix.runtime;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** The collectives on host values, which all ranks call together. Sums work in place, and give every rank the same bits. */
public interface Ranks {
    Ranks ALONE = new Ranks() {
        @Override
        public int rank() {
            return 0;
        }

        @Override
        public int size() {
            return 1;
        }

        @Override
        public double[] sum(double... values) {
            return values;
        }

        @Override
        public long[] sum(long[] values) {
            return values;
        }

        @Override
        public Path pathFromRoot(Supplier<Path> work) {
            return work.get();
        }
    };

    int rank();

    int size();

    double[] sum(double... values);

    long[] sum(long[] values);

    /** The path that {@code work} gives on rank 0, which alone runs it. */
    Path pathFromRoot(Supplier<Path> work);

    /** Whether this is rank 0, which writes the files and settles what must not differ. */
    default boolean isRoot() {
        return rank() == 0;
    }

    default long sum(long value) {
        return sum(new long[] {value})[0];
    }

    /** Sums an array of float64 of any length. */
    default void sum(MemorySegment values) {
        long step = 1 << 16;
        for (long first = 0; size() > 1 && first < values.byteSize(); first += Double.BYTES * step) {
            MemorySegment piece = values.asSlice(first, Math.min(Double.BYTES * step, values.byteSize() - first));
            piece.copyFrom(MemorySegment.ofArray(sum(piece.toArray(JAVA_DOUBLE))));
        }
    }

    default boolean any(boolean holds) {
        return sum(holds ? 1L : 0L) > 0;
    }

    /** Returns once all ranks have called it. */
    default void barrier() {
        var _ = sum(0L);
    }

    default LongStream allGather(long value) {
        long[] values = new long[size()];
        values[rank()] = value;
        return LongStream.of(sum(values));
    }

    /** The value of rank 0. Whatever decides a branch goes through here, as nodes may round apart. */
    default long broadcastFromRoot(long value) {
        return sum(isRoot() ? value : 0);
    }

    default double broadcastFromRoot(double value) {
        return Double.longBitsToDouble(broadcastFromRoot(Double.doubleToRawLongBits(value)));
    }

    default boolean broadcastFromRoot(boolean holds) {
        return broadcastFromRoot(holds ? 1 : 0) == 1;
    }

    /** The set that {@code work} gives on rank 0, which alone runs it. */
    default BitSet setFromRoot(long length, Supplier<BitSet> work) {
        long[] own = isRoot() ? work.get().toLongArray() : new long[0];
        return BitSet.valueOf(sum(Arrays.copyOf(own, (int) Math.ceilDiv(length, Long.SIZE))));
    }
}
