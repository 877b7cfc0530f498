package dsvd.matrix.parquet;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Parquet's mix of repeated and bit-packed runs, for levels and dictionary ids. Parquet's own decoder gives one value a
 * call and allocates for each run. Damage shows as an unchecked exception from the buffer.
 */
public final class Runs {
    private final ByteBuffer in;
    private final int width;
    private long left;
    private boolean packed;
    private int repeated;
    private long bits;
    private int bitCount;

    /** The runs of numbers up to {@code width} bits in {@code in}. */
    public Runs(ByteBuffer in, int width) {
        if (width < 0 || width > Integer.SIZE) {
            throw new IllegalArgumentException("a width of " + width + " bits");
        }
        this.in = in;
        this.width = width;
        this.left = width == 0 ? Long.MAX_VALUE : 0;
    }

    /** An unsigned number in groups of seven bits. */
    public static long varint(ByteBuffer in) {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            byte next = in.get();
            value |= (long) (next & 0x7f) << shift;
            if (next >= 0) {
                return value;
            }
        }
    }

    /** Puts the next {@code count} numbers at the start of {@code out}. */
    public void read(int[] out, int count) {
        for (int at = 0; at < count; ) {
            if (left == 0) {
                startRun();
            }
            int end = at + (int) Math.min(left, count - at);
            if (packed) {
                unpack(out, at, end);
            } else {
                Arrays.fill(out, at, end, repeated);
            }
            left -= end - at;
            at = end;
        }
    }

    private void startRun() {
        long header = varint(in) & 0xffffffffL;
        packed = (header & 1) == 1;
        left = packed ? 8 * (header >>> 1) : header >>> 1;
        bits = 0;
        bitCount = 0;
        repeated = 0;
        for (int shift = 0; !packed && shift < width; shift += 8) {
            repeated |= (in.get() & 0xff) << shift;
        }
    }

    private void unpack(int[] out, int from, int to) {
        long mask = (1L << width) - 1;
        for (int i = from; i < to; i++) {
            for (; bitCount < width; bitCount += 8) {
                bits |= (in.get() & 0xffL) << bitCount;
            }
            out[i] = (int) (bits & mask);
            bits >>>= width;
            bitCount -= width;
        }
    }
}
