package dsvd.matrix;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A factor of a result as a NumPy file: little-endian, in C order, with one or two dimensions. It is read and written
 * some rows at a time, through native buffers. Users' own {@code .npy} files are the job of {@code dsvd.formats}.
 */
public final class Npy implements AutoCloseable {
    private static final byte[] MAGIC = {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0};
    private static final int HEADER_BYTES = 128;
    private static final Pattern HEADER = Pattern.compile(
            "\\{'descr': '<f([48])', 'fortran_order': False, 'shape': \\((\\d{1,15}), ?(\\d{0,9})\\), }\\s*");

    private final Path file;
    private final FileChannel channel;
    private final Precision precision;
    private final long rows;
    private final int cols;

    private Npy(Path file, FileChannel channel, Precision precision, long rows, int cols) {
        this.file = file;
        this.channel = channel;
        this.precision = precision;
        this.rows = rows;
        this.cols = cols;
    }

    /** Starts a matrix. The caller writes every row. */
    public static Npy create(Path file, Precision precision, long rows, int cols) {
        return create(file, precision, rows, cols, "(" + rows + ", " + cols + ")");
    }

    /** Starts an array of one dimension, which is written like a matrix of one column. */
    public static Npy createVector(Path file, Precision precision, long length) {
        return create(file, precision, length, 1, "(" + length + ",)");
    }

    private static Npy create(Path file, Precision precision, long rows, int cols, String shape) {
        String text = "{'descr': '<f" + precision.bytes() + "', 'fortran_order': False, 'shape': " + shape + ", }";
        int length = HEADER_BYTES - MAGIC.length - 2;
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
        header.put(MAGIC).putShort((short) length);
        header.put((text + " ".repeat(length - 1 - text.length()) + "\n").getBytes(US_ASCII));
        try {
            FileChannel channel = FileChannel.open(file, CREATE_NEW, READ, WRITE);
            Npy npy = new Npy(file, channel, precision, rows, cols);
            try {
                FileRange.write(channel, 0, MemorySegment.ofArray(header.array()));
            } catch (IOException e) {
                npy.close();
                throw e;
            }
            return npy;
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }

    /** Opens a file for reading, and checks that it is whole. An array of one dimension has one column. */
    public static Npy open(Path file) {
        try {
            FileChannel channel = FileChannel.open(file, READ);
            try {
                return parse(file, channel);
            } catch (IOException | Failure e) {
                channel.close();
                throw e;
            }
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }

    private static Npy parse(Path file, FileChannel channel) throws IOException {
        byte[] header = new byte[HEADER_BYTES];
        FileRange.read(channel, 0, MemorySegment.ofArray(header));
        int start = MAGIC.length + 2;
        Matcher fields = HEADER.matcher(new String(header, start, HEADER_BYTES - start, US_ASCII));
        if (!fields.matches()) {
            throw Failure.badInput(file + " is not a factor of dsvd: a float32 or float64 NumPy array in C order.");
        }
        Precision precision = fields.group(1).equals("4") ? Precision.FLOAT32 : Precision.FLOAT64;
        long rows = Long.parseLong(fields.group(2));
        int cols = fields.group(3).isEmpty() ? 1 : Integer.parseInt(fields.group(3));
        if (channel.size() - HEADER_BYTES != (double) rows * cols * precision.bytes()) {
            throw Failure.badInput(file + " is damaged: its size is not that of " + rows + " x " + cols + " values.");
        }
        return new Npy(file, channel, precision, rows, cols);
    }

    public static void writeVector(Path file, Precision precision, double[] values) {
        try (Npy npy = createVector(file, precision, values.length);
                Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate((long) values.length * precision.bytes());
            for (int i = 0; i < values.length; i++) {
                precision.set(buffer, i, values[i]);
            }
            npy.write(0, buffer);
        }
    }

    /** All the values of a file that is known to be small, row by row. */
    public static double[] readAll(Path file) {
        try (Npy npy = open(file);
                Arena arena = Arena.ofConfined()) {
            double[] values = new double[Math.toIntExact(npy.rows * npy.cols)];
            MemorySegment buffer = arena.allocate(npy.rows * npy.rowBytes());
            npy.read(0, buffer);
            for (int i = 0; i < values.length; i++) {
                values[i] = npy.precision.get(buffer, i);
            }
            return values;
        }
    }

    public Precision precision() {
        return precision;
    }

    public long rows() {
        return rows;
    }

    public int cols() {
        return cols;
    }

    public long rowBytes() {
        return (long) cols * precision.bytes();
    }

    /** Fills {@code buffer} with the rows from {@code firstRow} on. */
    public void read(long firstRow, MemorySegment buffer) {
        try {
            FileRange.read(channel, HEADER_BYTES + firstRow * rowBytes(), buffer);
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }

    /** Writes all of {@code buffer} as the rows from {@code firstRow} on. */
    public void write(long firstRow, MemorySegment buffer) {
        try {
            FileRange.write(channel, HEADER_BYTES + firstRow * rowBytes(), buffer);
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }
}
