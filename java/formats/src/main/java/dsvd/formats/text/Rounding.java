package dsvd.formats.text;

import java.math.BigInteger;

/**
 * The double nearest to w·10^q, by the method of Eisel and Lemire ("Number Parsing at a Gigabyte per Second", 2021):
 * multiply w by the leading 128 bits of 5^q, and give up in the rare case where the bits left off could matter.
 */
final class Rounding {
    private static final int WIDEST = 340;
    private static final double[] EXACT_TENS = {
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
        1e20, 1e21, 1e22
    };

    // Filled on demand, since a file uses a few powers and a small file must not wait for them all.
    private final long[] high = new long[2 * WIDEST + 1];
    private final long[] low = new long[2 * WIDEST + 1];
    private final int[] twos = new int[2 * WIDEST + 1];

    /**
     * The value of an unsigned {@code w} times 10^{@code q}, or NaN where a slower method has to decide.
     *
     * @param manyDigits whether to skip the short cut, which long numbers would take too erratically to gain from it
     */
    double nearest(long w, int q, boolean manyDigits) {
        if (!manyDigits && w >>> 53 == 0 && q >= -22 && q <= 22) {
            // Both factors are exact, so the one operation rounds correctly.
            return q < 0 ? (double) w / EXACT_TENS[-q] : (double) w * EXACT_TENS[q];
        }
        if (w == 0) {
            return 0;
        }
        return q < -WIDEST || q > WIDEST ? Double.NaN : byProduct(w, q);
    }

    private double byProduct(long w, int q) {
        int slot = q + WIDEST;
        if (high[slot] == 0) {
            tabulate(q);
        }
        int shift = Long.numberOfLeadingZeros(w);
        long normal = w << shift;
        long carried = Math.unsignedMultiplyHigh(normal, low[slot]);
        long middle = normal * high[slot];
        long lower = middle + carried;
        long carry = ((middle & carried) | ((middle | carried) & ~lower)) >>> 63;
        long upper = Math.unsignedMultiplyHigh(normal, high[slot]) + carry;
        int dropped = 9 + (int) (upper >>> 63);
        long withRoundBit = upper >>> dropped;
        // The true product is above this one by less than 2 in its last place. Only next to a tie can that matter.
        if (lower == 0 || lower == -1) {
            long half = 1L << dropped;
            if ((upper & (2 * half - 1)) == half + lower) {
                return Double.NaN;
            }
        }
        long biased = 1023L + 52 + 129 + dropped + twos[slot] - shift;
        // A significand that rounds up to 2^53 carries into the exponent by itself.
        return biased < 1 || biased > 2045
                ? Double.NaN
                : Double.longBitsToDouble(((biased - 1) << 52) + ((withRoundBit + 1) >>> 1));
    }

    /** Notes 10^q as a 128-bit number, rounded down, times a power of two. */
    private void tabulate(int q) {
        BigInteger five = BigInteger.valueOf(5).pow(Math.abs(q));
        int scale = q < 0 ? 127 + five.bitLength() : 128 - five.bitLength();
        BigInteger leading = q < 0 ? BigInteger.ONE.shiftLeft(scale).divide(five) : five.shiftLeft(scale);
        high[q + WIDEST] = leading.shiftRight(64).longValue();
        low[q + WIDEST] = leading.longValue();
        twos[q + WIDEST] = q - scale;
    }
}
