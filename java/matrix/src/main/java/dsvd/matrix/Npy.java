package dsvd.matrix;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dsvd.matrix.file.OpenFile;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A factor of a result as a NumPy file: little-endian, in C order, with one or two dimensions. It is read and written
 * some rows at a time, through native buffers. Users' own {@code .npy} files are the job of {@code dsvd.formats}.
 */
public record Npy(OpenFile file, Precision precision, long rows, int cols) implements AutoCloseable {
    private static final byte[] MAGIC = {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0};
    private static final int HEADER_BYTES = 128;
    private static final Pattern HEADER = Pattern.compile(
            "\\{'descr': '<f([48])', 'fortran_order': False, 'shape': \\((\\d{1,15}), ?(\\d{0,9})\\), }\\s*");

    /** Starts a matrix. The caller writes every row. */
    public static Npy create(Path file, Precision precision, long rows, int cols) {
        return create(file, precision, rows, cols, List.of(rows, (long) cols));
    }

    /** Starts an array of one dimension, which is written like a matrix of one column. */
    public static Npy createVector(Path file, Precision precision, long length) {
        return create(file, precision, length, 1, List.of(length));
    }

    private static Npy create(Path file, Precision precision, long rows, int cols, List<Long> shape) {
        Failure.onFile(file, () -> Files.write(file, header("<f" + precision.bytes(), shape), CREATE_NEW));
        return new Npy(OpenFile.of(file, READ, WRITE), precision, rows, cols);
    }

    /** The start of a file with any type, as NumPy names it, and any shape. */
    public static byte[] header(String type, List<Long> shape) {
        String sides = shape.stream()
                .map(String::valueOf)
                .collect(Collectors.joining(", ", "(", shape.size() == 1 ? ",)" : ")"));
        String text = "{'descr': '" + type + "', 'fortran_order': False, 'shape': " + sides + ", }";
        int bytes = Math.ceilDiv(MAGIC.length + 3 + text.length(), HEADER_BYTES) * HEADER_BYTES;
        int length = bytes - MAGIC.length - 2;
        ByteBuffer header = ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
        header.put(MAGIC).putShort((short) length);
        return header.put((text + " ".repeat(length - 1 - text.length()) + "\n").getBytes(US_ASCII))
                .array();
    }

    /** Opens a file for reading, and checks that it is whole. An array of one dimension has one column. */
    public static Npy open(Path file) {
        byte[] header = new byte[HEADER_BYTES];
        try (OpenFile in = OpenFile.of(file)) {
            in.read(0, MemorySegment.ofArray(header));
        }
        int start = MAGIC.length + 2;
        Matcher fields = HEADER.matcher(new String(header, start, HEADER_BYTES - start, US_ASCII));
        if (!fields.matches()) {
            throw Failure.badInput(file + " is not a factor of dsvd: a float32 or float64 NumPy array in C order.");
        }
        Precision precision = fields.group(1).equals("4") ? Precision.FLOAT32 : Precision.FLOAT64;
        long rows = Long.parseLong(fields.group(2));
        int cols = fields.group(3).isEmpty() ? 1 : Integer.parseInt(fields.group(3));
        if (Failure.onFile(file, () -> Files.size(file)) - HEADER_BYTES != (double) rows * cols * precision.bytes()) {
            throw Failure.badInput(file + " is damaged: its size is not that of " + rows + " x " + cols + " values.");
        }
        return new Npy(OpenFile.of(file), precision, rows, cols);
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

    /** Writes some vectors of one length in float64, as the rows of a matrix or as its columns. */
    public static void writeVectors(Path file, double[][] vectors, boolean asColumns) {
        int rows = asColumns ? vectors[0].length : vectors.length;
        int cols = asColumns ? vectors.length : vectors[0].length;
        try (Npy npy = create(file, Precision.FLOAT64, rows, cols);
                Arena arena = Arena.ofConfined()) {
            int step = Math.clamp(ByteSize.MB / npy.rowBytes(), 1, rows);
            MemorySegment block = arena.allocate(step * npy.rowBytes());
            for (int first = 0; first < rows; first += step) {
                int count = Math.min(step, rows - first);
                for (int row = 0; row < count; row++) {
                    for (int col = 0; col < cols; col++) {
                        Precision.FLOAT64.set(
                                block,
                                (long) row * cols + col,
                                asColumns ? vectors[col][first + row] : vectors[first + row][col]);
                    }
                }
                npy.write(first, block.asSlice(0, count * npy.rowBytes()));
            }
        }
    }

    /** The converse, for a file that must hold {@code count} vectors of this length. */
    public static double[][] readVectors(Path file, int count, long length, boolean asColumns) {
        try (Npy npy = open(file)) {
            if (npy.rows != (asColumns ? length : count) || npy.cols != (asColumns ? count : length)) {
                throw Failure.badInput(
                        file + " does not have the shape that summary.json states. They are not files of one result.");
            }
            double[][] vectors = new double[count][(int) length];
            npy.forEachRow((row, block, first) -> {
                for (int col = 0; col < npy.cols; col++) {
                    vectors[asColumns ? col : (int) row][asColumns ? (int) row : col] =
                            npy.precision.get(block, first + col);
                }
            });
            return vectors;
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

    /** The values of a file that must hold a vector of this length. */
    public static double[] readVector(Path file, long length) {
        double[] values = readAll(file);
        if (values.length != length) {
            throw Failure.badInput(file + " holds " + values.length + " values, and summary.json says " + length
                    + ". They are not files of one result.");
        }
        return values;
    }

    public long rowBytes() {
        return (long) cols * precision.bytes();
    }

    /** Fills {@code buffer} with the rows from {@code firstRow} on. */
    public void read(long firstRow, MemorySegment buffer) {
        file.read(HEADER_BYTES + firstRow * rowBytes(), buffer);
    }

    /** Takes a row, whose values start at element {@code first} of {@code block}. */
    @FunctionalInterface
    public interface RowAction {
        void accept(long row, MemorySegment block, long first);
    }

    /** Shows every row in order. */
    public void forEachRow(RowAction action) {
        long blockRows = Math.clamp(ByteSize.MB / rowBytes(), 1, Math.max(1, rows));
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment block = arena.allocate(blockRows * rowBytes());
            for (long first = 0; first < rows; first += blockRows) {
                long count = Math.min(blockRows, rows - first);
                read(first, block.asSlice(0, count * rowBytes()));
                for (long row = 0; row < count; row++) {
                    action.accept(first + row, block, row * cols);
                }
            }
        }
    }

    /** Writes all of {@code buffer} as the rows from {@code firstRow} on. */
    public void write(long firstRow, MemorySegment buffer) {
        file.write(HEADER_BYTES + firstRow * rowBytes(), buffer);
    }

    @Override
    public void close() {
        file.close();
    }
}
