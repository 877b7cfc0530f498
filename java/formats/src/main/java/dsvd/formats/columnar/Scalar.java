package dsvd.formats.columnar;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;

/**
 * The type of a value, which says what its 64 raw bits mean.
 *
 * @param scale the decimal places of a {@code DECIMAL}, and of the seconds of an {@code INSTANT}
 */
record Scalar(Type type, int scale) {
    private static final int MOST_PLACES = 400;
    private static final int EXACT_PLACES = 22;
    private static final long EXACT_WHOLES = 1L << 53;

    enum Type {
        SIGNED,
        UNSIGNED,
        HALF,
        FLOAT,
        DOUBLE,
        DECIMAL,
        DAY,
        INSTANT,
        TEXT,
        /** Bytes that may or may not be text. */
        BYTES,
        OTHER
    }

    static Scalar of(Type type) {
        return new Scalar(type, 0);
    }

    /** The raw bits of a {@code DOUBLE} that stands for a decimal of more than 64 bits. */
    static long wideDecimal(byte[] bigEndian, int scale) {
        return Double.doubleToRawLongBits(decimal(new BigInteger(bigEndian), scale));
    }

    private static double decimal(BigInteger unscaled, int scale) {
        return Math.abs((long) scale) > MOST_PLACES ? Double.NaN : new BigDecimal(unscaled, scale).doubleValue();
    }

    boolean isNumber() {
        return isWhole() || isNarrow() || type == Type.DOUBLE || type == Type.DECIMAL;
    }

    boolean isWhole() {
        return type == Type.SIGNED || type == Type.UNSIGNED || (type == Type.DECIMAL && scale == 0);
    }

    /** Whether float32 is the type, or is wider. */
    boolean isNarrow() {
        return type == Type.HALF || type == Type.FLOAT;
    }

    /** Whether values are strings, with no raw bits. */
    boolean isText() {
        return type == Type.TEXT || type == Type.BYTES;
    }

    double number(long raw) {
        return switch (type) {
            case DOUBLE -> Double.longBitsToDouble(raw);
            case FLOAT -> Float.intBitsToFloat((int) raw);
            case HALF -> Float.float16ToFloat((short) raw);
            case UNSIGNED -> raw >= 0 ? (double) raw : 2.0 * (double) ((raw >>> 1) | (raw & 1));
            case DECIMAL ->
                raw > -EXACT_WHOLES && raw < EXACT_WHOLES && scale >= 0 && scale <= EXACT_PLACES
                        ? (double) raw / Math.pow(10, scale)
                        : decimal(BigInteger.valueOf(raw), scale);
            default -> (double) raw;
        };
    }

    String text(long raw) {
        try {
            return switch (type) {
                case UNSIGNED -> Long.toUnsignedString(raw);
                case HALF, FLOAT -> Float.toString((float) number(raw));
                case DOUBLE, DECIMAL -> isWhole() ? Long.toString(raw) : Double.toString(number(raw));
                case DAY -> LocalDate.ofEpochDay(raw).toString();
                case INSTANT -> instant(raw);
                default -> Long.toString(raw);
            };
        } catch (DateTimeException _) {
            return Long.toString(raw);
        }
    }

    private String instant(long ticks) {
        long perSecond = Math.powExact(10L, scale);
        long nanos = Math.floorMod(ticks, perSecond) * (1_000_000_000 / perSecond);
        return Instant.ofEpochSecond(Math.floorDiv(ticks, perSecond), nanos)
                .toString()
                .replace("T00:00:00Z", "")
                .replace("Z", "");
    }
}
