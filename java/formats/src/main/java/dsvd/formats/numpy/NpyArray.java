package dsvd.formats.numpy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dsvd.formats.MatrixSink;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One array in the .npy format, read from a stream from its first element to its last. */
final class NpyArray {
    private static final int MAX_HEADER_BYTES = 1 << 20;
    private static final int BUFFER_BYTES = 1 << 16;
    private static final Pattern TYPE = Pattern.compile("['\"]descr['\"]\\s*:\\s*(?:\\[|['\"]([<>|=]?)(.)(\\d{0,6}))");
    private static final Pattern ORDER = Pattern.compile("['\"]fortran_order['\"]\\s*:\\s*(True|False)");
    private static final Pattern SHAPE = Pattern.compile("['\"]shape['\"]\\s*:\\s*\\(([-\\dL,\\s]{0,1000})\\)");

    private final String place;
    private final InputStream in;
    final ElementType type;
    final boolean fortranOrder;
    final List<Long> shape = new ArrayList<>();
    final long size;
    private final ByteBuffer buffer;
    private int headerBytes;
    private long unread;
    private int buffered;
    private int next;

    /**
     * Reads the header.
     *
     * @param place the array as messages name it
     * @param mostBytes a bound on the length of the stream
     */
    NpyArray(String place, InputStream in, long mostBytes) throws IOException {
        this.place = place;
        this.in = in;
        String header = header();
        Matcher descr = TYPE.matcher(header);
        Matcher order = ORDER.matcher(header);
        Matcher sides = SHAPE.matcher(header);
        if (!descr.find() || !order.find() || !sides.find()) {
            throw bad("the header is damaged: " + Text.quoted(header.strip()) + ".");
        }
        this.type = descr.group(2) == null
                ? new ElementType('V', 0, ByteOrder.LITTLE_ENDIAN)
                : new ElementType(
                        descr.group(2).charAt(0),
                        Integer.parseInt("0" + descr.group(3)),
                        descr.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
        this.fortranOrder = order.group(1).equals("True");
        double elements = 1;
        for (String side : sides.group(1).replaceAll("[L\\s]", "").split(",", -1)) {
            if (!side.matches("\\d{0,18}")) {
                throw bad("the size " + Text.quoted(side) + " in its header is negative or past all limits.");
            }
            if (!side.isEmpty()) {
                shape.add(Long.parseLong(side));
                elements *= (double) shape.getLast();
            }
        }
        if (elements * type.bytes() > (double) mostBytes) {
            throw bad("it is truncated, or its header is wrong: the shape " + shape + " needs "
                    + ByteSize.format(elements * type.bytes()) + ", which is more than it holds.");
        }
        this.size = (long) elements;
        this.unread = size;
        this.buffer = ByteBuffer.allocate(BUFFER_BYTES).order(type.order());
    }

    private String header() throws IOException {
        byte[] start = bytes(8);
        if (!new String(start, ISO_8859_1).startsWith("\u0093NUMPY")) {
            throw bad("it is not a NumPy array.");
        }
        if (start[6] < 1 || start[6] > 3) {
            throw bad("version " + start[6] + " of the .npy format is unknown.");
        }
        ByteBuffer field = ByteBuffer.wrap(bytes(start[6] == 1 ? 2 : 4)).order(ByteOrder.LITTLE_ENDIAN);
        long length = start[6] == 1 ? field.getChar() : Integer.toUnsignedLong(field.getInt());
        if (length > MAX_HEADER_BYTES) {
            throw bad("the header is longer than the limit of " + ByteSize.format(MAX_HEADER_BYTES) + ".");
        }
        return new String(bytes((int) length), ISO_8859_1);
    }

    private byte[] bytes(int count) throws IOException {
        byte[] bytes = in.readNBytes(count);
        if (bytes.length < count) {
            throw bad("it is truncated in its header.");
        }
        headerBytes += count;
        return bytes;
    }

    int headerBytes() {
        return headerBytes;
    }

    Failure bad(String cause) {
        return Failure.badInput(place + ": " + cause);
    }

    NpyArray requireReal() {
        if (type.isReal()) {
            return this;
        }
        throw bad(
                switch (type.kind()) {
                    case 'c' -> "the array is complex, and dsvd takes real matrices only.";
                    case 'V' -> "the array has a structured (record) dtype. Save a plain array of numbers.";
                    case 'O' ->
                        "the array holds pickled Python objects. Save it with astype(float), or a sparse"
                                + " matrix with scipy.sparse.save_npz.";
                    default -> "its dtype " + Text.quoted("" + type.kind() + type.bytes()) + " is not a real number.";
                });
    }

    NpyArray requireIntegers(long count) {
        if (!type.isInteger() || size != count) {
            throw bad("it must hold " + count + " integers, and holds " + size + " of dtype "
                    + Text.quoted("" + type.kind() + type.bytes()) + ".");
        }
        return this;
    }

    /** The content of an array of one short string. */
    String text() throws IOException {
        return new String(in.readNBytes(64), ISO_8859_1).replace("\0", "");
    }

    long nextInteger() throws IOException {
        return type.integer(buffer, advance());
    }

    double nextReal() throws IOException {
        return type.real(buffer, advance());
    }

    private int advance() throws IOException {
        if (next == buffered) {
            fill();
        }
        return next++;
    }

    private void fill() throws IOException {
        buffered = (int) Math.min(unread, BUFFER_BYTES / type.bytes());
        int count = in.readNBytes(buffer.array(), 0, buffered * type.bytes());
        if (count < buffered * type.bytes()) {
            throw bad("it is truncated: it declares " + size + " values and holds "
                    + (size - unread + count / type.bytes()) + ".");
        }
        unread -= buffered;
        next = 0;
    }

    /** Reads the end of the stream, where an archive tests its checksum. */
    void finish() throws IOException {
        if (in.readNBytes(1).length > 0) {
            throw bad("more data follows the " + size + " values that its header declares. Save one array to a file.");
        }
    }

    NpyArray requireMatrix() {
        requireReal();
        if (shape.isEmpty() || shape.size() > 2) {
            throw bad("the array has " + shape.size() + " dimensions, and a matrix has 2. Reshape it.");
        }
        return this;
    }

    /** Reads the whole array as a dense matrix. */
    void readDense(MatrixSink sink) throws IOException {
        requireMatrix();
        if (shape.size() == 1) {
            sink.note("an array of one dimension is read as one column");
        }
        long rows = shape.getFirst();
        long cols = shape.size() == 1 ? 1 : shape.getLast();
        sink.holdsOnly(type.codes());
        MatrixSink.Values values =
                fortranOrder ? sink.columns(rows, cols, type.precision()) : sink.rows(rows, cols, type.precision());
        double[] converted = new double[type.isNative() ? 0 : BUFFER_BYTES / type.bytes()];
        while (unread > 0) {
            fill();
            if (type.isNative()) {
                values.add(
                        MemorySegment.ofArray(buffer.array()).asSlice(0, (long) buffered * type.bytes()),
                        type.precision());
            } else {
                for (int i = 0; i < buffered; i++) {
                    converted[i] = type.real(buffer, i);
                }
                values.add(converted, 0, buffered);
            }
        }
        finish();
    }
}
