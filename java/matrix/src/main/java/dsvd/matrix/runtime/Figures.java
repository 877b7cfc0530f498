package dsvd.matrix.runtime;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Numbers for people to read, the same in every locale. */
public final class Figures {
    private Figures() {}

    /** {@code value} to at most {@code digits} significant digits, such as 0.25, 1200 or 3.1e-9. */
    public static String of(double value, int digits) {
        if (!(Math.abs(value) < Double.MAX_VALUE)) {
            return "not finite";
        }
        BigDecimal rounded = new BigDecimal(value, new MathContext(digits)).stripTrailingZeros();
        int exponent = rounded.precision() - rounded.scale() - 1;
        return exponent >= -3 && exponent < 6
                ? rounded.toPlainString()
                : rounded.scaleByPowerOfTen(-exponent).toPlainString() + "e" + exponent;
    }

    /** The nearest number of {@code digits} significant digits. */
    public static double rounded(double value, int digits) {
        return Double.isFinite(value) ? new BigDecimal(value, new MathContext(digits)).doubleValue() : value;
    }

    /** A count with its thousands grouped. */
    public static String of(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }
}
