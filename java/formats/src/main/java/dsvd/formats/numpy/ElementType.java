package dsvd.formats.numpy;

import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The type of the elements of a NumPy array.
 *
 * @param kind NumPy's letter: b, i, u and f are the real ones
 */
public record ElementType(char kind, int bytes, ByteOrder order) {
    private static final int LONG_DOUBLE_BIAS = 16_383;

    public boolean isInteger() {
        return (kind == 'i' || kind == 'u') && (bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8);
    }

    public boolean isReal() {
        return isInteger()
                || (kind == 'b' && bytes == 1)
                || (kind == 'f' && (bytes == 2 || bytes == 4 || bytes == 8 || bytes == 16));
    }

    public Precision precision() {
        return kind == 'f' && bytes <= 4 ? Precision.FLOAT32 : Precision.FLOAT64;
    }

    /** The type of a compact tile that holds these elements, or {@code REAL} if none does. */
    public Encoding.Codes codes() {
        return switch (bytes) {
            case 1 -> kind == 'i' ? Encoding.Codes.INT8 : Encoding.Codes.UINT8;
            case 2 -> kind == 'f' ? Encoding.Codes.FLOAT16 : kind == 'i' ? Encoding.Codes.INT16 : Encoding.Codes.UINT16;
            default -> Encoding.Codes.REAL;
        };
    }

    /** Whether the bytes are values of {@link #precision} as they are. */
    public boolean isNative() {
        return kind == 'f' && bytes == precision().bytes() && order.equals(ByteOrder.nativeOrder());
    }

    /** Element {@code index} of an integer type. An unsigned one past 2^63 comes out negative. */
    public long integer(ByteBuffer buffer, int index) {
        long signed =
                switch (bytes) {
                    case 1 -> buffer.get(index);
                    case 2 -> buffer.getShort(2 * index);
                    case 4 -> buffer.getInt(4 * index);
                    default -> buffer.getLong(8 * index);
                };
        return kind == 'u' ? signed & (-1L >>> (64 - 8 * bytes)) : signed;
    }

    public double real(ByteBuffer buffer, int index) {
        if (kind == 'f') {
            return switch (bytes) {
                case 2 -> Float.float16ToFloat(buffer.getShort(2 * index));
                case 4 -> buffer.getFloat(4 * index);
                case 8 -> buffer.getDouble(8 * index);
                default -> longDouble(buffer, 16 * index);
            };
        }
        long value = integer(buffer, index);
        if (kind == 'b') {
            return value == 0 ? 0 : 1;
        }
        return kind == 'u' ? unsigned(value) : (double) value;
    }

    private static double unsigned(long value) {
        return value >= 0 ? (double) value : 2 * (double) (value >>> 1 | (value & 1));
    }

    /** The file does not say which long double it holds. Like NumPy, we take that of this machine: x87 or binary128. */
    private double longDouble(ByteBuffer buffer, int at) {
        boolean little = order.equals(ByteOrder.LITTLE_ENDIAN);
        long low = buffer.getLong(little ? at : at + 8);
        long high = buffer.getLong(little ? at + 8 : at);
        boolean x87 = X87.HERE;
        short head = (short) (x87 ? high : high >>> 48);
        long significand = x87 ? low : Long.MIN_VALUE | high << 15 | low >>> 49;
        double magnitude = Math.scalb(unsigned(significand), (head & 0x7fff) - LONG_DOUBLE_BIAS - 63);
        return head < 0 ? -magnitude : magnitude;
    }

    private static final class X87 {
        static final boolean HERE = System.getProperty("os.arch", "").matches("amd64|x86_64");
    }
}
