package dsvd.matrix;

import dsvd.matrix.tile.Tile;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a dense matrix that are to be read: those in some lines, at some places. A mask that is null stands for all.
 *
 * @param top the number in {@code lines} of the matrix's first line
 * @param width the places in a line
 */
public record Selection(
        @Nullable BitSet lines, long top, @Nullable BitSet places, long width) {
    public static final Selection ALL = new Selection(null, 0, null, 1);

    public boolean isAll() {
        return lines == null && places == null;
    }

    /** For the part of the matrix that starts at this line. */
    public Selection from(long line) {
        return new Selection(lines, top + line, places, width);
    }

    /** For the transpose of a matrix with so many lines. */
    public Selection turned(long height) {
        return new Selection(places, 0, lines == null ? null : lines.get((int) top, (int) (top + height)), height);
    }

    /** Whether any of these entries, counted line after line, is selected. */
    public boolean touches(long first, long count) {
        long end = first + count;
        for (long start = first - first % width; start < end && !isAll(); start += width) {
            if (hasLine(start / width) && nextPlace(Math.max(0, first - start)) < Math.min(width, end - start)) {
                return true;
            }
        }
        return isAll();
    }

    private boolean hasLine(long line) {
        return lines == null || lines.get((int) (top + line));
    }

    private long nextPlace(long from) {
        long place = places == null ? from : places.nextSetBit((int) from);
        return place < 0 ? width : place;
    }

    /** Sets the entries that are not selected to 0. */
    public void clearRest(Tile tile) {
        long size = tile.shape().precision().bytes();
        for (int row = 0; row < tile.shape().rows() && !isAll(); row++) {
            MemorySegment line = tile.values().asSlice(row * width * size, width * size);
            if (!hasLine(tile.shape().firstRow() + row)) {
                line.fill((byte) 0);
            } else if (places != null) {
                for (long gap = places.nextClearBit(0); gap < width; ) {
                    long end = nextPlace(gap);
                    line.asSlice(gap * size, (end - gap) * size).fill((byte) 0);
                    gap = places.nextClearBit((int) end);
                }
            }
        }
    }
}
