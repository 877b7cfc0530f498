package dsvd.matrix.tile;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import java.lang.foreign.MemorySegment;
import java.util.zip.CRC32C;

/** Consecutive rows of the tall form in host memory, laid out as {@link TileShape} describes. */
public record Tile(TileShape shape, MemorySegment body) {
    /** A tile at the start of {@code body}, which may be longer. */
    public Tile {
        body = body.asSlice(0, shape.bytes());
    }

    /** The row offsets of a sparse tile. */
    public MemorySegment offsets() {
        return body.asSlice(0, 4L * (shape.rows() + 1));
    }

    /** The column indices of a sparse tile. */
    public MemorySegment indices() {
        return body.asSlice(shape.indicesAt(), shape.encoding().indexBytes() * shape.entries());
    }

    public MemorySegment values() {
        return body.asSlice(shape.valuesAt(), shape.valueBytes());
    }

    /** What gives the codes of a compact tile their values. */
    public MemorySegment parameters() {
        return body.asSlice(shape.parametersAt());
    }

    /** The first entry of {@code row}, counted within the tile; {@code row} may be one past the last. */
    public long rowStart(int row) {
        return shape.storage() == Storage.DENSE ? (long) row * shape.cols() : body.getAtIndex(JAVA_INT_UNALIGNED, row);
    }

    /** Zeroes what lies between and after the arrays. */
    public void clearGaps() {
        if (shape.storage() == Storage.SPARSE) {
            clear(4L * (shape.rows() + 1), shape.indicesAt());
            clear(shape.indicesAt() + indices().byteSize(), shape.valuesAt());
        }
        clear(shape.valuesAt() + values().byteSize(), shape.bytes());
    }

    private void clear(long from, long to) {
        body.asSlice(from, to - from).fill((byte) 0);
    }

    /** The CRC-32C of the body. */
    public int checksum() {
        CRC32C crc = new CRC32C();
        crc.update(body.asByteBuffer());
        return (int) crc.getValue();
    }

    /** The {@link #checksum} that this tile has once the gap after its values is cleared. That gap is not read. */
    public int checksumAsCleared() {
        long end = shape.valuesAt() + values().byteSize();
        CRC32C crc = new CRC32C();
        crc.update(body.asSlice(0, end).asByteBuffer());
        crc.update(new byte[(int) (shape.bytes() - end)]);
        return (int) crc.getValue();
    }

    /** Whether every offset and index of a plain tile is in range. Kernels and cuSPARSE rely on that without checking. */
    public boolean inRange() {
        if (shape.storage() == Storage.DENSE) {
            return true;
        }
        int signs = 0;
        for (int row = 0; row < shape.rows(); row++) {
            int end = (int) rowStart(row + 1);
            signs |= end | (end - (int) rowStart(row));
        }
        MemorySegment indices = indices();
        int last = shape.cols() - 1;
        int entries = (int) shape.entries();
        for (int entry = 0; entry < entries; entry++) {
            int index = indices.getAtIndex(JAVA_INT_UNALIGNED, entry);
            signs |= index | (last - index);
        }
        return signs >= 0 && rowStart(0) == 0 && rowStart(shape.rows()) == entries;
    }
}
