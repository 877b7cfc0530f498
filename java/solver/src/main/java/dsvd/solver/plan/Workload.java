package dsvd.solver.plan;

import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;

/**
 * The share of the matrix that falls to the busiest rank.
 *
 * @param bytes the size of its tiles
 * @param hostBytes the host memory that reading and rewriting its tiles takes
 */
public record Workload(
        MatrixShape shape, int ranks, long rows, long entries, long bytes, Unit unit, long hostBytes, Form form) {
    /** The largest piece that cannot be divided, in bytes and in rows: a tile, or a batch when their number is given. */
    public record Unit(long bytes, long rows) {}

    /** What the tiles hold. */
    public enum Form {
        NUMBERS,
        /** Numbers of 8 or 16 bits. */
        CODES,
        TWO_BITS,
        /** Numbers that are made from so few bytes that making them again costs less than keeping them. */
        UNPACKED
    }

    /** The same for tiles that hold the values as compactly as the source does. */
    public Workload ofCompactTiles() {
        return new Workload(
                shape, ranks, rows, entries, bytes, unit, hostBytes, unpacked() ? Form.TWO_BITS : Form.CODES);
    }

    public boolean compact() {
        return form == Form.CODES || form == Form.TWO_BITS;
    }

    public boolean unpacked() {
        return form == Form.UNPACKED;
    }

    public boolean sparse() {
        return shape.storage() == Storage.SPARSE;
    }

    public double rowEntries() {
        return (double) entries / (double) Math.max(1, rows);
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
