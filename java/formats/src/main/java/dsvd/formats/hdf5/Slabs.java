package dsvd.formats.hdf5;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.numpy.ElementType;
import dsvd.formats.text.Expansion;
import dsvd.matrix.ByteSize;
import dsvd.matrix.FileRange;
import io.jhdf.api.Dataset;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.api.dataset.ContiguousDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.exceptions.HdfException;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.EnumDataType;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import io.jhdf.storage.HdfBackingStorage;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The numbers of a data set of one or two dimensions, in order, read a slab at a time. */
final class Slabs {
    private static final long USUAL_BYTES = ByteSize.MB;
    private static final long MOST_BYTES = ByteSize.GB;
    /** What jHDF holds for each chunk in its index. */
    private static final int INDEX_BYTES = 200;
    /** A chunk as stored, and twice between filters. */
    private static final int CHUNK_COPIES = 3;

    private final Input input;
    private final Dataset data;
    private final ElementType type;
    private final long rows;
    private final long cols;
    private final long slabRows;
    private final long slabCols;
    private ByteBuffer slab = ByteBuffer.allocate(0);
    private int slabSize;
    private int index;
    private long done;

    /** {@code sharers} is the number of data sets that are being read at once. */
    Slabs(Input input, Dataset data, MatrixSink sink, int sharers) {
        long[] shape = data.getDimensionsAsLong();
        ElementType found = typeOf(data.getDataType());
        if (found == null || shape.length < 1 || shape.length > 2) {
            throw input.bad(data.getPath()
                    + (found == null
                            ? " does not hold real numbers."
                            : " has " + shape.length + " dimensions, not 2."));
        }
        this.input = input;
        this.data = data;
        this.type = found;
        this.rows = shape[0];
        this.cols = shape.length == 2 ? shape[1] : 1;
        if (rows < 0 || cols < 1) {
            throw input.bad(data.getPath() + " has no columns, or a shape that cannot be.");
        }
        new Expansion(input.path(), storage().size()).add((long) ((double) rows * cols));
        long room = Math.min(MOST_BYTES, sink.readerMemory() / 4 / sharers) / type.bytes();
        long step = 1;
        if (data instanceof ChunkedDataset chunked && rows > 0) {
            int[] chunk = chunked.getChunkDimensions();
            int chunkCols = chunk.length == 2 ? chunk[1] : 1;
            double held = (double) CHUNK_COPIES * chunk[0] * chunkCols * type.bytes()
                    + (double) INDEX_BYTES * Math.ceilDiv(rows, chunk[0]) * Math.ceilDiv(cols, chunkCols);
            sink.requireMemory(input + ": the chunks of " + data.getPath(), (long) (held * sharers * 4 / 3));
            checkWritten(chunked, chunk, chunkCols);
            step = chunk[0];
        }
        // Whole bands of chunks where they fit, since a chunk is expanded again for each slab that meets it.
        long wanted = step * Math.max(1, USUAL_BYTES / type.bytes() / cols / step);
        this.slabRows = Math.clamp(room / cols, 1, wanted);
        this.slabCols = Math.min(cols, room);
    }

    static boolean isReal(Dataset data) {
        return typeOf(data.getDataType()) != null;
    }

    private static @Nullable ElementType typeOf(DataType stored) {
        int bytes = stored.getSize();
        ElementType type =
                switch (stored) {
                    case FixedPoint whole
                    when whole.getBitPrecision() == 8 * bytes ->
                        new ElementType(whole.isSigned() ? 'i' : 'u', bytes, whole.getByteOrder());
                    case FloatingPoint real
                    when bytes <= 8 && real.getExponentSize() == (bytes == 2 ? 5 : bytes == 4 ? 8 : 11) ->
                        new ElementType('f', bytes, real.getByteOrder());
                    case EnumDataType truth
                    when Set.copyOf(truth.getEnumMapping().values()).equals(Set.of("FALSE", "TRUE")) ->
                        new ElementType('b', bytes, ByteOrder.LITTLE_ENDIAN);
                    default -> null;
                };
        return type != null && type.isReal() ? type : null;
    }

    /** jHDF reads a chunk that was never written as zeros, whatever the fill value is. */
    private void checkWritten(ChunkedDataset chunked, int[] chunk, int chunkCols) {
        Object fill;
        try {
            fill = data.getFillValue();
        } catch (RuntimeException _) {
            // jHDF fails on the empty value that stands for the default, which is zero.
            return;
        }
        for (long row = 0; fill instanceof Number number && number.doubleValue() != 0 && row < rows; row += chunk[0]) {
            for (long col = 0; col < cols; col += chunkCols) {
                try {
                    chunked.getRawChunkBuffer(
                            chunk.length == 2 ? new int[] {(int) row, (int) col} : new int[] {(int) row});
                } catch (HdfException _) {
                    throw input.bad(data.getPath() + " was never written at row " + (row + 1) + ", column " + (col + 1)
                            + ", and its fill value is " + fill + ". Write all of it.");
                }
            }
        }
    }

    private HdfBackingStorage storage() {
        return data.getHdfFile().getHdfBackingStorage();
    }

    ElementType type() {
        return type;
    }

    long rows() {
        return rows;
    }

    long cols() {
        return cols;
    }

    long size() {
        return rows * cols;
    }

    double nextReal() throws IOException {
        if (index == slabSize) {
            advance();
        }
        return type.real(slab, index++);
    }

    long nextInteger() throws IOException {
        if (index == slabSize) {
            advance();
        }
        return type.integer(slab, index++);
    }

    private void advance() throws IOException {
        long row = done / cols;
        long col = done % cols;
        int height = (int) Math.min(slabRows, rows - row);
        int width = (int) Math.min(slabCols, cols - col);
        if (height <= 0) {
            throw input.bad(data.getPath() + " ends early.");
        }
        slabSize = height * width;
        int bytes = slabSize * type.bytes();
        if (data.isEmpty()) {
            throw input.bad(data.getPath() + " was never written.");
        }
        if (data instanceof ContiguousDataset contiguous) {
            slab = slab.capacity() < bytes ? ByteBuffer.allocateDirect(bytes) : slab;
            long start = storage().getUserBlockSize() + contiguous.getDataAddress() + done * type.bytes();
            FileRange.read(
                    storage().getFileChannel(),
                    start,
                    MemorySegment.ofBuffer(slab).asSlice(0, bytes));
        } else if (data instanceof ChunkedDataset) {
            boolean flat = data.getDimensionsAsLong().length == 1;
            slab = ByteBuffer.allocate(0);
            slab = ((DatasetBase) data)
                    .getSliceDataBuffer(
                            flat ? new long[] {row} : new long[] {row, col},
                            flat ? new int[] {height} : new int[] {height, width});
        } else {
            slab = ((DatasetBase) data).getDataBuffer().slice();
            slabSize = Math.toIntExact(size());
        }
        slab.order(type.order());
        done += slabSize;
        index = 0;
    }
}
