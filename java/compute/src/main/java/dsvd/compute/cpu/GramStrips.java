package dsvd.compute.cpu;

import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.TileShape;

/**
 * The layout of a sum AᵀA of sparse rows, as {@code gram.c} has it: strips of a line's worth of columns, each with a line for
 * every column from its own first one on.
 */
record GramStrips(Precision precision, int width) {
    /** A strip of so many rows takes half of a core's cache. */
    static final int BLOCK_ROWS = 2048;

    private static final int BLOCK_ENTRIES = 1 << 19;

    /**
     * One thread's memory.
     *
     * @param places the address of each column's place in the strips, as int32
     * @param recent its sum in the working precision
     */
    record Part(GramStrips strips, long places, long recent) {
        /** A block's strip, written out in full. */
        long strip() {
            return recent + strips.cells() * strips.precision.bytes();
        }

        /** The block's entries by columns, each a value and a row. */
        long sorted() {
            return strip() + (long) BLOCK_ROWS * Lines.MOST_BYTES;
        }

        /** The sums of the columns by their places, in float64. */
        long sums() {
            return sorted() + 2L * strips.blockEntries() * strips.precision.bytes();
        }

        /** Where each sorted column ends. */
        long ends() {
            return sums() + (long) Double.BYTES * strips.width;
        }
    }

    long partBytes() {
        return TileShape.align(new Part(this, 0, 0).ends() + Integer.BYTES * (width + 2L));
    }

    int blockEntries() {
        return (int) Math.min(BLOCK_ENTRIES, (long) BLOCK_ROWS * width);
    }

    /** The values in a line. */
    int line() {
        return Lines.MOST_BYTES / precision.bytes();
    }

    int count() {
        return Math.ceilDiv(width, line());
    }

    long cells() {
        return cellsBefore(count());
    }

    /** The cell of two places, in either order. */
    long cell(int one, int other) {
        int early = Math.min(one, other);
        int strip = early / line();
        return cellsBefore(strip) + (long) (Math.max(one, other) - strip * line()) * line() + early % line();
    }

    private long cellsBefore(long strip) {
        long line = line();
        return line * strip * width - line * line * (strip * (strip - 1) / 2);
    }
}
