package dsvd.matrix.tile;

import com.google.gson.annotations.SerializedName;
import java.util.Locale;

/**
 * How a tile holds its values, apart from the {@link Precision} that they are computed in, and its indices. A compact dense one has its codes row by
 * row, each row from a new byte on, and then the parameters that give them their values, in that precision.
 *
 * <p>An encoding changes neither the cuts of a matrix nor its fingerprint: both are those of its {@link #PLAIN} tiles.
 */
public record Encoding(Codes codes, Centring centring, int indexBytes) {
    public static final Encoding PLAIN = new Encoding(Codes.REAL, Centring.NONE);

    /** Its parameters are the four values of each row. */
    public static final Encoding TWO_BITS = new Encoding(Codes.TWO_BITS, Centring.NONE);

    /** For a sparse tile of up to {@link #SHORT_COLUMNS}, whose indices are unsigned numbers of 16 bits. */
    public static final Encoding SHORT_INDICES = new Encoding(Codes.REAL, Centring.NONE, Character.BYTES);

    public static final int SHORT_COLUMNS = 1 << Character.SIZE;

    public Encoding(Codes codes, Centring centring) {
        this(codes, centring, Integer.BYTES);
    }

    /** The type of a code, with its number in {@code encodings.c} and {@code widen.c}. Numbers are in this machine's byte order. */
    public enum Codes {
        /** The values themselves. */
        REAL(0, 0),
        @SerializedName("uint8")
        UINT8(1, 8),
        @SerializedName("int8")
        INT8(2, 8),
        @SerializedName("uint16")
        UINT16(3, 16),
        @SerializedName("int16")
        INT16(4, 16),
        @SerializedName("float16")
        FLOAT16(5, 16),
        /** From the lowest bits of a byte on. */
        TWO_BITS(6, 2);

        final int number;
        final int bits;

        Codes(int number, int bits) {
            this.number = number;
            this.bits = bits;
        }

        public int number() {
            return number;
        }

        public int bits() {
            return bits;
        }

        /** What plain dense tiles of so many bytes take as numbers of this type. */
        public long bytes(long plainBytes, Precision precision) {
            return this == REAL ? plainBytes : plainBytes / precision.bytes() * bits / Byte.SIZE;
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * Whose parameters turn a number into {@code ((number − mean) − rest) · gain}. There is an array of each of the three. The
     * rest is what rounding took from the mean, so that a large mean costs no digits.
     */
    public enum Centring {
        NONE(0),
        BY_ROW(1),
        BY_COLUMN(2);

        final int number;

        Centring(int number) {
            this.number = number;
        }

        public int number() {
            return number;
        }
    }

    /** The same with another type for its values. */
    public Encoding with(Codes other) {
        return new Encoding(other, centring, indexBytes);
    }

    /** Whether it has codes in place of values. */
    public boolean isCompact() {
        return codes != Codes.REAL;
    }

    /** The bytes of so many codes or values of one row. */
    long rowBytes(long cols, Precision precision) {
        return isCompact() ? Math.ceilDiv(cols * codes.bits, Byte.SIZE) : cols * precision.bytes();
    }

    /** The number of parameters in a tile. */
    long parameters(int rows, int cols) {
        return switch (centring) {
            case NONE -> codes == Codes.TWO_BITS ? 4L * rows : 0;
            case BY_ROW -> 3L * rows;
            case BY_COLUMN -> 3L * cols;
        };
    }
}
