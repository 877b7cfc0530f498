package dsvd.matrix.runtime;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/** The ranks outside the solver. Their sums, which work in place and give every rank the same bits, are all that joins them. */
public record Ranks(int rank, int size, UnaryOperator<double[]> sum, UnaryOperator<long[]> sumOfLongs) {
    public static final Ranks ALONE = new Ranks(0, 1, values -> values, values -> values);

    /** The value of rank 0. Whatever decides a branch goes through here, as nodes may round apart. */
    public double ofRoot(double value) {
        return sum.apply(new double[] {rank == 0 ? value : 0})[0];
    }

    public LongStream ofAll(long value) {
        long[] values = new long[size];
        values[rank] = value;
        return LongStream.of(sumOfLongs.apply(values));
    }

    /** The set that {@code work} gives on rank 0, which alone runs it. */
    public BitSet ofRoot(long length, Supplier<BitSet> work) {
        long[] own = rank == 0 ? work.get().toLongArray() : new long[0];
        return BitSet.valueOf(sumOfLongs.apply(Arrays.copyOf(own, (int) Math.ceilDiv(length, Long.SIZE))));
    }

    /** Sums an array of float64 of any length. */
    public void sum(MemorySegment values) {
        long step = 1 << 16;
        for (long first = 0; size > 1 && first < values.byteSize(); first += Double.BYTES * step) {
            MemorySegment piece = values.asSlice(first, Math.min(Double.BYTES * step, values.byteSize() - first));
            piece.copyFrom(MemorySegment.ofArray(sum.apply(piece.toArray(JAVA_DOUBLE))));
        }
    }
}
