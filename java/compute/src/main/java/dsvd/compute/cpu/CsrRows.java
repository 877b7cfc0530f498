package dsvd.compute.cpu;

import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import java.lang.foreign.MemorySegment;

/**
 * Consecutive rows of a sparse tile.
 *
 * @param firstRow in the tall form
 * @param starts the address of {@code count + 1} entry numbers, as int32
 * @param tileEntries the length of the tile's arrays, up to which a kernel may look ahead
 */
record CsrRows(int count, long firstRow, long starts, long indices, Encoding encoding, long values, long tileEntries) {
    boolean shortIndices() {
        return encoding.indexBytes() < Integer.BYTES;
    }

    int start(int row) {
        return Memory.getInt(starts + 4L * row);
    }

    int column(int entry) {
        return shortIndices() ? Memory.getChar(indices + 2L * entry) : Memory.getInt(indices + 4L * entry);
    }

    int entries() {
        return start(count) - start(0);
    }

    CsrRows part(int first, int rows) {
        return new CsrRows(rows, firstRow + first, starts + 4L * first, indices, encoding, values, tileEntries);
    }

    /** The first of these rows: as many as have at most so many entries, but at least one. */
    CsrRows leading(int mostEntries) {
        int rows = count;
        while (rows > 1 && part(0, rows).entries() > mostEntries) {
            rows = (int)
                    Math.clamp((long) rows * mostEntries / part(0, rows).entries(), 1, rows - Math.ceilDiv(rows, 8));
        }
        return part(0, rows);
    }

    /** The same rows with their values in {@code room}, from the codes of their tile. */
    CsrRows widened(CodeLoops loops, int valueBytes, MemorySegment room) {
        long codeBytes = encoding.codes().bits() / Byte.SIZE;
        loops.widen(encoding.codes(), Memory.ALL.asSlice(values + start(0) * codeBytes), entries(), room);
        return new CsrRows(
                count,
                firstRow,
                starts,
                indices,
                encoding.with(Encoding.Codes.REAL),
                room.address() - (long) start(0) * valueBytes,
                tileEntries);
    }
}
