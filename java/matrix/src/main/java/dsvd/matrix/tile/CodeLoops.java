package dsvd.matrix.tile;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_CHAR_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.Tier;
import dsvd.matrix.tile.Encoding.Centring;
import dsvd.matrix.tile.Encoding.Codes;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Between the codes of an {@link Encoding} and their values: the loops of {@code encodings.c}, or their plain twins. */
public final class CodeLoops {
    /** A piece of a row starts at a multiple of this, which is a whole byte in any encoding. */
    public static final int COLUMN_STEP = 4;

    private static final int STRIP = 1024;

    private final Precision precision;
    private final @Nullable NativeFunction widen;
    private final @Nullable NativeFunction narrow;

    public CodeLoops(Tier tier, Precision precision) {
        this.precision = precision;
        this.widen = tier.isNative() ? tier.function("widen", precision.bytes()) : null;
        this.narrow = tier.isNative() ? tier.function("narrow", precision.bytes()) : null;
    }

    /** Writes the values of {@code rows × cols} entries of a compact tile, row by row, from row {@code top} and column {@code left} on. */
    public void widen(Tile tile, int top, int rows, int left, int cols, MemorySegment to) {
        TileShape shape = tile.shape();
        Encoding encoding = shape.encoding();
        Objects.checkFromIndexSize(top, rows, shape.rows());
        Objects.checkFromIndexSize(left, cols, shape.cols());
        if (!encoding.isCompact() || shape.precision() != precision || left % COLUMN_STEP != 0) {
            throw new IllegalArgumentException("cannot widen " + shape + " from column " + left + " to " + precision);
        }
        long stride = encoding.rowBytes(shape.cols(), precision);
        boolean byColumn = encoding.centring() == Centring.BY_COLUMN;
        long skipped = byColumn ? left : encoding.centring() == Centring.BY_ROW ? top : encoding.parameters(top, 0);
        widen(
                new Piece(encoding, rows, cols, stride, byColumn ? shape.cols() : shape.rows()),
                tile.values().asSlice(top * stride + encoding.rowBytes(left, precision)),
                tile.parameters().asSlice(skipped * precision.bytes()),
                to);
    }

    /** Writes the values of {@code count} numbers of 8 or 16 bits. */
    public void widen(Codes type, MemorySegment numbers, int count, MemorySegment to) {
        Encoding encoding = ofNumbers(type);
        widen(
                new Piece(encoding, 1, count, 0, 0),
                numbers.asSlice(0, encoding.rowBytes(count, precision)),
                MemorySegment.NULL,
                to);
    }

    /** {@code stride} is the bytes from row to row, and {@code length} the values from one array of parameters to the next. */
    private record Piece(Encoding encoding, int rows, int cols, long stride, long length) {}

    private void widen(Piece piece, MemorySegment codes, MemorySegment parameters, MemorySegment to) {
        Codes type = piece.encoding.codes();
        Centring centring = piece.encoding.centring();
        MemorySegment target = to.asSlice(0, (long) piece.rows * piece.cols * precision.bytes());
        if (widen != null) {
            widen.call(
                    List.of(codes, parameters, target),
                    type.number,
                    centring.number,
                    piece.rows,
                    piece.cols,
                    piece.stride,
                    piece.length);
            return;
        }
        for (int row = 0; row < piece.rows; row++) {
            for (int col = 0; col < piece.cols; col++) {
                double value = number(type, codes, row * piece.stride, col);
                if (type == Codes.TWO_BITS) {
                    value = precision.get(parameters, 4L * row + (int) value);
                } else if (centring != Centring.NONE) {
                    long at = centring == Centring.BY_ROW ? row : col;
                    value = precision.round(value - precision.get(parameters, at));
                    value = precision.round(value - precision.get(parameters, piece.length + at));
                    value *= precision.get(parameters, 2 * piece.length + at);
                }
                precision.set(target, (long) row * piece.cols + col, value);
            }
        }
    }

    private static double number(Codes type, MemorySegment codes, long start, long at) {
        return switch (type) {
            case UINT8 -> Byte.toUnsignedInt(codes.get(JAVA_BYTE, start + at));
            case INT8 -> codes.get(JAVA_BYTE, start + at);
            case UINT16 -> codes.get(JAVA_CHAR_UNALIGNED, start + 2 * at);
            case INT16 -> codes.get(JAVA_SHORT_UNALIGNED, start + 2 * at);
            case FLOAT16 -> Float.float16ToFloat(codes.get(JAVA_SHORT_UNALIGNED, start + 2 * at));
            case TWO_BITS -> codes.get(JAVA_BYTE, start + at / 4) >> (2 * (at % 4)) & 3;
            case REAL -> throw new IllegalArgumentException("these are no codes");
        };
    }

    /** Writes a plain tile in another encoding. Its values are all finite numbers of that one's type. */
    public void narrow(Tile plain, Tile compact) {
        if (plain.shape().storage() == Storage.SPARSE) {
            compact.offsets().copyFrom(plain.offsets());
            shortenLoop(plain.indices(), compact.indices(), (int) plain.shape().entries());
        }
        Codes type = compact.shape().encoding().codes();
        if (type == Codes.REAL) {
            compact.values().copyFrom(plain.values());
            return;
        }
        long count = compact.shape().entries();
        MemorySegment values = plain.values().asSlice(0, count * precision.bytes());
        MemorySegment codes = compact.values().asSlice(0, ofNumbers(type).rowBytes(count, precision));
        if (narrow != null) {
            narrow.call(List.of(values, codes), type.number, count);
            return;
        }
        for (long at = 0; at < count; at++) {
            double value = precision.get(values, at);
            if (type.bits == Byte.SIZE) {
                codes.set(JAVA_BYTE, at, (byte) (int) value);
            } else {
                codes.setAtIndex(
                        JAVA_SHORT_UNALIGNED,
                        at,
                        type == Codes.FLOAT16 ? Float.floatToFloat16((float) value) : (short) (int) value);
            }
        }
    }

    /** The narrowest type of whole numbers that holds every value of a plain tile, or else {@code REAL}. */
    public static Codes narrowest(Tile plain) {
        ValueBuffer buffer = new ValueBuffer(plain.shape().precision(), STRIP);
        double[] range = {0, 0};
        for (long first = 0, end = plain.shape().entries(); first < end; first += STRIP) {
            int count = (int) Math.min(STRIP, end - first);
            if (!wholeLoop(buffer.load(plain.values(), first, count), count, range)) {
                return Codes.REAL;
            }
        }
        boolean signed = range[0] < 0;
        double reach = signed ? 2 * Math.max(-range[0] - 1, range[1]) : range[1];
        return reach >= 1 << Short.SIZE
                ? Codes.REAL
                : reach >= 1 << Byte.SIZE ? (signed ? Codes.INT16 : Codes.UINT16) : signed ? Codes.INT8 : Codes.UINT8;
    }

    /** Extends the least and the largest value, and tells whether all are whole. */
    private static boolean wholeLoop(double[] values, int count, double[] range) {
        double least = range[0];
        double largest = range[1];
        double fraction = 0;
        for (int at = 0; at < count; at++) {
            least = Math.min(least, values[at]);
            largest = Math.max(largest, values[at]);
            fraction = Math.max(fraction, Math.abs(values[at] - Math.rint(values[at])));
        }
        range[0] = least;
        range[1] = largest;
        return fraction == 0;
    }

    private static void shortenLoop(MemorySegment indices, MemorySegment to, int count) {
        for (int at = 0; at < count; at++) {
            to.setAtIndex(JAVA_CHAR_UNALIGNED, at, (char) indices.getAtIndex(JAVA_INT_UNALIGNED, at));
        }
    }

    private static Encoding ofNumbers(Codes type) {
        if (type.bits < Byte.SIZE) {
            throw new IllegalArgumentException(type + " is no type of 8 or 16 bits");
        }
        return new Encoding(type, Centring.NONE);
    }
}
