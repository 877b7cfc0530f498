package dsvd.formats.columnar;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.arrow.flatbuf.Date;
import org.apache.arrow.flatbuf.DateUnit;
import org.apache.arrow.flatbuf.Decimal;
import org.apache.arrow.flatbuf.DictionaryEncoding;
import org.apache.arrow.flatbuf.Field;
import org.apache.arrow.flatbuf.FixedSizeList;
import org.apache.arrow.flatbuf.FloatingPoint;
import org.apache.arrow.flatbuf.Int;
import org.apache.arrow.flatbuf.Timestamp;
import org.apache.arrow.flatbuf.Type;
import org.apache.arrow.flatbuf.Union;
import org.apache.arrow.flatbuf.UnionMode;

/**
 * How an Arrow field lies in its buffers.
 *
 * @param bytes the width of a value, an offset or a dictionary index
 * @param parameter the size of a fixed list, the scale of a wide decimal, or the id of a dictionary
 * @param buffers its own buffers, apart from the data of views
 * @param children for a dictionary, the type of its values, which has no place in a record batch
 */
record ArrowType(Form form, Scalar scalar, int bytes, long parameter, int buffers, List<ArrowType> children) {
    private static final int MAX_DEPTH = 64;

    enum Form {
        FIXED,
        BITS,
        WIDE_DECIMAL,
        STRING,
        VIEW,
        DICTIONARY,
        LIST,
        FIXED_LIST,
        OTHER
    }

    boolean isList() {
        return form == Form.LIST || form == Form.FIXED_LIST;
    }

    /** The type of a list's items, and otherwise this. Lists themselves have no scalar that we read. */
    ArrowType item() {
        return isList() ? children.getFirst() : this;
    }

    /** {@code allowance} counts down the fields that the schema has room for: damaged offsets can make it endless. */
    static ArrowType of(Field field, AtomicInteger allowance, int depth) throws IOException {
        if (depth > MAX_DEPTH || allowance.getAndDecrement() <= 0) {
            throw new IOException("its schema is damaged");
        }
        List<ArrowType> children = new ArrayList<>();
        for (int i = 0; i < field.childrenLength(); i++) {
            children.add(of(field.children(i), allowance, depth + 1));
        }
        ArrowType type = ofValues(field, children);
        DictionaryEncoding encoding = field.dictionary();
        if (encoding == null) {
            return type;
        }
        int bytes =
                encoding.indexType() == null ? 4 : width(encoding.indexType().bitWidth());
        return new ArrowType(Form.DICTIONARY, type.scalar, bytes, encoding.id(), 2, List.of(type));
    }

    private static ArrowType ofValues(Field field, List<ArrowType> children) throws IOException {
        Scalar other = Scalar.of(Scalar.Type.OTHER);
        return switch (field.typeType()) {
            case Type.Int -> {
                Int type = (Int) field.type(new Int());
                yield fixed(type.isSigned() ? Scalar.Type.SIGNED : Scalar.Type.UNSIGNED, 0, width(type.bitWidth()));
            }
            case Type.FloatingPoint -> {
                int precision = ((FloatingPoint) field.type(new FloatingPoint())).precision();
                List<Scalar.Type> types = List.of(Scalar.Type.HALF, Scalar.Type.FLOAT, Scalar.Type.DOUBLE);
                yield fixed(types.get(precision), 0, 2 << precision);
            }
            case Type.Decimal -> decimal((Decimal) field.type(new Decimal()));
            case Type.Date ->
                ((Date) field.type(new Date())).unit() == DateUnit.DAY
                        ? fixed(Scalar.Type.DAY, 0, 4)
                        : fixed(Scalar.Type.INSTANT, 3, 8);
            case Type.Timestamp -> fixed(Scalar.Type.INSTANT, 3 * ((Timestamp) field.type(new Timestamp())).unit(), 8);
            case Type.Bool -> new ArrowType(Form.BITS, Scalar.of(Scalar.Type.SIGNED), 0, 0, 2, List.of());
            case Type.Utf8 -> text(Form.STRING, Scalar.Type.TEXT, 4);
            case Type.LargeUtf8 -> text(Form.STRING, Scalar.Type.TEXT, 8);
            case Type.Utf8View -> text(Form.VIEW, Scalar.Type.TEXT, 16);
            case Type.Binary -> text(Form.STRING, Scalar.Type.BYTES, 4);
            case Type.LargeBinary -> text(Form.STRING, Scalar.Type.BYTES, 8);
            case Type.BinaryView -> text(Form.VIEW, Scalar.Type.BYTES, 16);
            case Type.List -> new ArrowType(Form.LIST, other, 4, 0, 2, children);
            case Type.LargeList -> new ArrowType(Form.LIST, other, 8, 0, 2, children);
            case Type.FixedSizeList -> {
                int size = ((FixedSizeList) field.type(new FixedSizeList())).listSize();
                yield new ArrowType(Form.FIXED_LIST, other, 0, size, 1, children);
            }
            default -> new ArrowType(Form.OTHER, other, 0, 0, otherBuffers(field), children);
        };
    }

    private static int otherBuffers(Field field) throws IOException {
        return switch (field.typeType()) {
            case Type.Null, Type.RunEndEncoded -> 0;
            case Type.Struct_ -> 1;
            case Type.Union -> ((Union) field.type(new Union())).mode() == UnionMode.Dense ? 2 : 1;
            case Type.Time, Type.Duration, Type.Interval, Type.FixedSizeBinary, Type.Map -> 2;
            case Type.ListView, Type.LargeListView -> 3;
            default -> throw new IOException("a column has a type that dsvd does not know");
        };
    }

    private static ArrowType decimal(Decimal type) throws IOException {
        int bits = type.bitWidth();
        return bits == 128 || bits == 256
                ? new ArrowType(Form.WIDE_DECIMAL, Scalar.of(Scalar.Type.DOUBLE), bits / 8, type.scale(), 2, List.of())
                : fixed(Scalar.Type.DECIMAL, type.scale(), width(bits));
    }

    private static ArrowType fixed(Scalar.Type type, int scale, int bytes) {
        return new ArrowType(Form.FIXED, new Scalar(type, scale), bytes, 0, 2, List.of());
    }

    private static ArrowType text(Form form, Scalar.Type type, int bytes) {
        return new ArrowType(form, Scalar.of(type), bytes, 0, form == Form.VIEW ? 2 : 3, List.of());
    }

    private static int width(int bits) throws IOException {
        if (bits != 8 && bits != 16 && bits != 32 && bits != 64) {
            throw new IOException("its schema is damaged");
        }
        return bits / 8;
    }
}
