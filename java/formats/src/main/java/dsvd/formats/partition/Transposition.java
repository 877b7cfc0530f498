package dsvd.formats.partition;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * Turns a spool that holds the tall form column by column into rows, a band of rows at a time.
 *
 * <p>A band needs a piece of every column. Where those pieces would be too short for a disk, groups of neighbouring
 * columns are first rewritten in place band by band, so that one read fetches the pieces of a whole group.
 */
final class Transposition {
    private static final long GOOD_READ_BYTES = 64 * ByteSize.KB;
    private static final long STRIP_BYTES = 256 * ByteSize.KB;
    private static final int BLOCK = 16;

    private final Spool spool;
    private final long length;
    private final int width;
    private final int valueBytes;
    private final boolean narrow;
    private final long bandRows;
    private final int group;

    Transposition(Spool spool, MatrixShape layout, long bufferBytes) {
        this.spool = spool;
        this.length = layout.longSide();
        this.width = layout.shortSide();
        this.valueBytes = layout.precision().bytes();
        this.narrow = layout.precision() == Precision.FLOAT32;
        long values = bufferBytes / valueBytes;
        boolean resident = spool.isResident(length * width * valueBytes);
        // An odd number of rows keeps the columns of a band out of each other's cache sets.
        long goodRows = (resident ? 4 * ByteSize.KB : 4 * GOOD_READ_BYTES) / valueBytes + BLOCK + 1;
        this.bandRows = Math.clamp(Math.min(values / width, goodRows), 1, length);
        this.group = resident || bandRows * valueBytes >= GOOD_READ_BYTES
                ? 1
                : Math.clamp(bandRows * width / length, 1, width);
    }

    void writeTo(DenseShards shards) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment band = arena.allocate(bandRows * shards.rowBytes, Long.BYTES);
            long stripRows = Math.clamp(Math.max(STRIP_BYTES / shards.rowBytes, BLOCK), 1, Math.ceilDiv(bandRows, 4));
            MemorySegment strip = arena.allocate(stripRows * shards.rowBytes, Long.BYTES);
            for (int col = 0; group > 1 && col < width; col += group) {
                regroup(col, Math.min(group, width - col), band);
            }
            for (long first = 0; first < length; first += bandRows) {
                long rows = Math.min(bandRows, length - first);
                for (int col = 0; col < width; col += group) {
                    int cols = Math.min(group, width - col);
                    spool.read((col * length + first * cols) * valueBytes, slice(band, col * rows, cols * rows));
                }
                for (long done = 0; done < rows; done += stripRows) {
                    int count = (int) Math.min(stripRows, rows - done);
                    turn(band.asSlice(done * valueBytes), rows, strip, count);
                    shards.add(strip.asSlice(0, count * shards.rowBytes));
                }
            }
        }
    }

    private void regroup(int firstCol, int cols, MemorySegment buffer) {
        long position = firstCol * length * valueBytes;
        spool.read(position, slice(buffer, 0, cols * length));
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment pieces = arena.allocate(cols * bandRows * valueBytes);
            for (long first = 0; first < length; first += bandRows) {
                long rows = Math.min(bandRows, length - first);
                for (int col = 0; col < cols; col++) {
                    slice(pieces, col * rows, rows).copyFrom(slice(buffer, col * length + first, rows));
                }
                spool.write(position + first * cols * valueBytes, slice(pieces, 0, cols * rows));
            }
        }
    }

    private MemorySegment slice(MemorySegment values, long from, long count) {
        return values.asSlice(from * valueBytes, count * valueBytes);
    }

    /** Copies {@code rows} rows out of columns that lie {@code stride} values apart. */
    private void turn(MemorySegment columns, long stride, MemorySegment to, int rows) {
        for (int first = 0; first < width; first += BLOCK) {
            int end = Math.min(width, first + BLOCK);
            for (long row = 0; row < rows; row++) {
                for (int col = first; col < end; col++) {
                    if (narrow) {
                        to.setAtIndex(JAVA_INT, row * width + col, columns.getAtIndex(JAVA_INT, col * stride + row));
                    } else {
                        to.setAtIndex(JAVA_LONG, row * width + col, columns.getAtIndex(JAVA_LONG, col * stride + row));
                    }
                }
            }
        }
    }
}
