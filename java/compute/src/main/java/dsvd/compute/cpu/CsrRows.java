package dsvd.compute.cpu;

/**
 * Consecutive rows of a sparse tile.
 *
 * @param firstRow in the tall form
 * @param starts the address of {@code count + 1} entry numbers, as int32
 * @param tileEntries the length of the tile's arrays, up to which a kernel may look ahead
 */
record CsrRows(
        int count, long firstRow, long starts, long indices, boolean shortIndices, long values, long tileEntries) {
    int start(int row) {
        return Memory.getInt(starts + 4L * row);
    }

    int column(int entry) {
        return shortIndices ? Memory.getChar(indices + 2L * entry) : Memory.getInt(indices + 4L * entry);
    }

    int entries() {
        return start(count) - start(0);
    }

    CsrRows part(int first, int rows) {
        return new CsrRows(rows, firstRow + first, starts + 4L * first, indices, shortIndices, values, tileEntries);
    }
}
