package dsvd.formats.netcdf;

import dsvd.formats.array.StoredArray;
import dsvd.formats.numpy.ElementType;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.ByteSize;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The header of NetCDF 3, after the "File Format Specifications" of the NetCDF User's Guide. */
final class ClassicHeader {
    private static final long MOST_BYTES = 16 * ByteSize.MB;
    static final int DIMENSIONS = 10;
    static final int VARIABLES = 11;
    static final int ATTRIBUTES = 12;
    /** NumPy's kind and the bytes of each type, from type 1 on. */
    private static final List<String> TYPES = List.of("i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8");

    private final DataInputStream in;
    private final int version;
    private final List<String> dimensionNames = new ArrayList<>();
    private final List<Long> dimensionSizes = new ArrayList<>();
    private long left;

    /** The variables by name, sorted. */
    final Map<String, StoredArray> arrays = new TreeMap<>();

    /** The first size in the {@code shape} of a variable in records is 0. */
    @SuppressWarnings("ArrayRecordComponent")
    record Variable(
            String name,
            List<String> dimensions,
            long[] shape,
            Map<String, Attribute> attributes,
            ElementType type,
            long start) {
        boolean inRecords() {
            return shape.length > 0 && shape[0] == 0;
        }
    }

    /** The value is text or numbers. */
    record Attribute(ElementType type, Object value) {}

    ClassicHeader(FileChannel channel) throws IOException {
        this.in = new DataInputStream(new BufferedInputStream(Channels.newInputStream(channel)));
        this.left = Math.min(MOST_BYTES, channel.size());
        this.version = bytes(4).get(3);
        long stated = version == 5 ? bytes(8).getLong() : bytes(4).getInt();
        for (long count = listSize(DIMENSIONS); count > 0; count--) {
            dimensionNames.add(text(count()));
            dimensionSizes.add(count());
        }
        var _ = attributes();
        List<Variable> variables = new ArrayList<>();
        for (long count = listSize(VARIABLES); count > 0; count--) {
            variables.add(variable());
        }
        List<Variable> inRecords =
                variables.stream().filter(Variable::inRecords).toList();
        long recordBytes = 0;
        for (Variable variable : inRecords) {
            long bytes = Math.multiplyExact(
                    StoredArray.product(variable.shape(), 1), variable.type().bytes());
            // Records are padded, unless they hold one variable.
            recordBytes = Math.addExact(recordBytes, inRecords.size() == 1 ? bytes : Math.addExact(bytes, -bytes & 3));
        }
        // A writer that cannot go back leaves the number of records to the size of the file.
        boolean streamed = stated == -1 && recordBytes > 0;
        long records = streamed
                ? Math.max(0, channel.size() - inRecords.getFirst().start()) / recordBytes
                : version == 5 ? Math.max(0, stated) : stated & 0xffffffffL;
        for (Variable variable : variables) {
            long[] shape = variable.shape().clone();
            if (variable.inRecords()) {
                shape[0] = records;
            }
            arrays.put(variable.name(), new ClassicVariable(channel, variable, shape, recordBytes));
        }
    }

    private Variable variable() throws IOException {
        String name = text(count());
        List<String> dimensions = new ArrayList<>();
        LongStream.Builder shape = LongStream.builder();
        for (long rank = count(); rank > 0; rank--) {
            long id = count();
            if (id >= dimensionNames.size() || (dimensionSizes.get((int) id) == 0 && !dimensions.isEmpty())) {
                throw new IOException(Text.quoted(name) + " has a dimension that cannot be");
            }
            dimensions.add(dimensionNames.get((int) id));
            shape.add(dimensionSizes.get((int) id));
        }
        Map<String, Attribute> attributes = attributes();
        ElementType type = type();
        // The variable's size, which its shape gives too, and which overflows in large ones.
        var _ = bytes(version == 5 ? 8 : 4);
        long start = number(version != 1);
        return new Variable(name, dimensions, shape.build().toArray(), attributes, type, start);
    }

    private Map<String, Attribute> attributes() throws IOException {
        Map<String, Attribute> attributes = new HashMap<>();
        for (long left = listSize(ATTRIBUTES); left > 0; left--) {
            String name = text(count());
            ElementType type = type();
            long count = count();
            if (type.isReal()) {
                ByteBuffer values = bytes(Math.multiplyExact(count, type.bytes()));
                double[] numbers = IntStream.range(0, (int) count)
                        .mapToDouble(i -> type.real(values, i))
                        .toArray();
                attributes.put(name, new Attribute(type, numbers));
            } else {
                attributes.put(name, new Attribute(type, text(count)));
            }
        }
        return attributes;
    }

    private long listSize(int tag) throws IOException {
        int found = bytes(4).getInt();
        long size = count();
        if (found != tag && (found != 0 || size != 0)) {
            throw new IOException("a list has the wrong tag");
        }
        return size;
    }

    private ElementType type() throws IOException {
        int number = bytes(4).getInt();
        if (number < 1 || number > TYPES.size()) {
            throw new IOException("type " + number + " is unknown");
        }
        String type = TYPES.get(number - 1);
        return new ElementType(type.charAt(0), type.charAt(1) - '0', ByteOrder.BIG_ENDIAN);
    }

    private String text(long length) throws IOException {
        return Text.decode(bytes(length).array(), 0, (int) length).replace("\0", "");
    }

    private long count() throws IOException {
        return number(version == 5);
    }

    private long number(boolean wide) throws IOException {
        long number = wide ? bytes(8).getLong() : Integer.toUnsignedLong(bytes(4).getInt());
        if (number < 0) {
            throw new IOException("a size is negative");
        }
        return number;
    }

    /** The next bytes, and their padding to a multiple of four. */
    private ByteBuffer bytes(long count) throws IOException {
        if (count > left) {
            throw new IOException(
                    "it runs past the end of the file, or past the limit of " + ByteSize.format(MOST_BYTES));
        }
        byte[] bytes = new byte[(int) (count + (-count & 3))];
        in.readFully(bytes);
        left -= bytes.length;
        return ByteBuffer.wrap(bytes);
    }
}
