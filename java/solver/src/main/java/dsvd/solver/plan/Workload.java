package dsvd.solver.plan;

import dsvd.matrix.MatrixShape;
import dsvd.matrix.Storage;

/**
 * The share of the matrix that falls to the busiest rank.
 *
 * @param bytes the size of its tiles
 * @param unitBytes the largest piece that cannot be divided: a tile, or a batch when their number is given
 * @param unitRows the most rows in such a piece
 * @param hostBytes the host memory that reading and rewriting its tiles takes
 * @param unpacked whether tiles are made from so few bytes that making them again costs less than keeping them
 */
public record Workload(
        MatrixShape shape,
        int ranks,
        long rows,
        long entries,
        long bytes,
        long unitBytes,
        long unitRows,
        long hostBytes,
        boolean unpacked) {

    /** The same for tiles that hold the values as compactly as the source does. */
    public Workload ofCompactTiles() {
        return new Workload(shape, ranks, rows, entries, bytes, unitBytes, unitRows, hostBytes, false);
    }

    public boolean sparse() {
        return shape.storage() == Storage.SPARSE;
    }

    /** The bytes of one value. */
    public int valueBytes() {
        return shape.precision().bytes();
    }

    /** The rows that one rank holds of a matrix as long as the short side. */
    public long shortRows() {
        return Math.ceilDiv(shape.shortSide(), ranks);
    }
}
