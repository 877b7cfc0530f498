package dsvd.formats.text;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Eight bytes of text at a time, with the first in the low bits. */
public final class Words {
    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long EACH = 0x0101010101010101L;
    private static final long TOPS = EACH << 7;

    private Words() {}

    static long at(byte[] bytes, int offset) {
        return (long) WORD.get(bytes, offset);
    }

    /** The top bit of each byte that equals {@code wanted}. */
    static long matches(long word, char wanted) {
        long differences = word ^ (wanted * EACH);
        return ~(((differences & 0x7f * EACH) + 0x7f * EACH) | differences) & TOPS;
    }

    /** The first offset from {@code from} on that holds {@code wanted}, or {@code to} if none before it does. */
    public static int indexOf(byte[] bytes, int from, int to, char wanted) {
        int at = from;
        while (at < to - 7 && matches(at(bytes, at), wanted) == 0) {
            at += 8;
        }
        while (at < to && bytes[at] != wanted) {
            at++;
        }
        return at;
    }

    /** How many digits the word starts with. */
    static int leadingDigits(long word) {
        return Long.numberOfTrailingZeros(((word + 0x46 * EACH) | (word - '0' * EACH)) & TOPS) >>> 3;
    }

    /** The number that the first {@code digits} bytes spell, for 0 to 8 digits. */
    static long value(long word, int digits) {
        long ones = (word & 0x0f * EACH) << (32 - 4 * digits) << (32 - 4 * digits);
        long pairs = ((ones * (1 + (10 << 8))) >>> 8) & 0x00ff00ff00ff00ffL;
        long fours = ((pairs * (1 + (100 << 16))) >>> 16) & 0x0000ffff0000ffffL;
        return (fours * (1 + (10_000L << 32))) >>> 32;
    }
}
