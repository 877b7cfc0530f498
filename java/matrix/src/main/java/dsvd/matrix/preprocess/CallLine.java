package dsvd.matrix.preprocess;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** The calls of one variant for some of the samples, 32 to a word. For one thread. */
public final class CallLine {
    private static final long LOW_BITS = 0x5555555555555555L;

    private final long lineBytes;
    /** Both bits of each sample that is wanted. */
    private final long[] mask;

    private final int samples;
    private final boolean all;
    private final long[] words;
    /** The same as bytes. Buffers, unlike segments, cost the compiler little. */
    private final byte[] bytes;

    private final LongBuffer view;

    public CallLine(int allSamples, @Nullable BitSet wanted) {
        this.lineBytes = bytes(allSamples);
        this.mask = new long[Math.ceilDiv(allSamples, 32)];
        this.samples = wanted == null ? allSamples : wanted.cardinality();
        this.all = samples == allSamples;

        this.words = new long[mask.length + 1];
        this.bytes = new byte[Long.BYTES * words.length];
        this.view = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer();
        for (int sample = 0; sample < allSamples; sample++) {
            mask[sample >>> 5] |= wanted == null || wanted.get(sample) ? 3L << (2 * (sample & 31)) : 0;
        }
    }

    public static long bytes(long samples) {
        return Math.ceilDiv(samples, 4);
    }

    /** Takes a variant from the calls of a tile. */
    public void load(ByteBuffer calls, int variant) {
        calls.get((int) (variant * lineBytes), bytes, 0, (int) lineBytes);
        view.get(0, words);
    }

    /** How often each code occurs. */
    public int[] countLoop() {
        int low = 0;
        int high = 0;
        int both = 0;
        for (int i = 0; i < mask.length; i++) {
            long word = words[i] & mask[i];
            low += Long.bitCount(word & LOW_BITS);
            high += Long.bitCount(word & ~LOW_BITS);
            both += Long.bitCount(word & word >>> 1 & LOW_BITS);
        }
        return new int[] {samples - low - high + both, low - both, high - both, both};
    }

    /**
     * Writes the codes of the wanted samples for some variants of a tile, one after another.
     *
     * @return if they are {@code counted}, how often each code occurs in each
     */
    public int[] select(MemorySegment calls, int[] variants, MemorySegment to, boolean counted) {
        ByteBuffer in = calls.asByteBuffer();
        ByteBuffer out = to.asByteBuffer();
        int[] counts = new int[counted ? 4 * variants.length : 0];
        for (int at = 0; at < variants.length; at++) {
            load(in, variants[at]);
            if (counted) {
                System.arraycopy(countLoop(), 0, counts, 4 * at, 4);
            }
            if (!all) {
                compressLoop();
                view.put(0, words);
            }
            out.put(bytes, 0, (int) bytes(samples));
        }
        return counts;
    }

    /** Moves the wanted samples to the front. */
    private void compressLoop() {
        long pending = 0;
        int filled = 0;
        int written = 0;
        for (int i = 0; i < mask.length; i++) {
            long bits = Long.compress(words[i], mask[i]);
            int count = Long.bitCount(mask[i]);
            pending |= bits << filled;
            if (filled + count >= Long.SIZE) {
                words[written++] = pending;
                pending = filled == 0 ? 0 : bits >>> (Long.SIZE - filled);
            }
            filled = (filled + count) % Long.SIZE;
        }
        words[written] = pending;
    }
}
