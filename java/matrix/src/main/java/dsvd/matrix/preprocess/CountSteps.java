package dsvd.matrix.preprocess;

import static java.lang.foreign.MemorySegment.ofArray;

import dsvd.kernels.Tier;
import dsvd.matrix.tile.Tile;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The stages of a {@link Preprocessing} as one value, while they are the usual ones for counts: masks, a total for each row, and a logarithm.
 * {@code counts.c} applies it to a sparse tile in one go. The stages themselves are its plain twin.
 *
 * @param checks whether some stage limits the values. None refuses a number that is 0 or more.
 * @param total 0 if rows keep their scale
 * @param counted the columns that make up a total, or null for all
 */
record CountSteps(boolean checks, double total, @Nullable BitSet counted, boolean logarithm) {
    static final CountSteps NONE = new CountSteps(false, 0, null, false);

    /** The new number of a column that is left out, as {@code counts.c} takes it: it is part of the totals, or not. */
    int leftOut(int column) {
        return counted == null || counted.get(column) ? -1 : -2;
    }

    /**
     * Fills the arrays of {@code to}, and returns the number of entries. It is negative if there are values that the stages must look at.
     *
     * @param rows those that are kept, by their numbers in the matrix, or null for all
     * @param places the new number of each column, or {@link #leftOut}
     */
    long apply(Tier tier, Tile from, @Nullable BitSet rows, int[] places, Tile to) {
        byte[] wanted = new byte[from.shape().rows()];
        for (int row = 0; row < wanted.length; row++) {
            wanted[row] = (byte) (rows == null || rows.get((int) from.shape().firstRow() + row) ? 1 : 0);
        }
        double[] settings = {wanted.length, checks ? 1 : 0, total, counted == null ? 1 : 0, logarithm ? 1 : 0};
        return tier.function("counts", from.shape().precision().bytes())
                .call(List.of(
                        from.offsets(),
                        from.indices(),
                        from.values(),
                        ofArray(wanted),
                        ofArray(places),
                        to.offsets(),
                        to.indices(),
                        to.values(),
                        ofArray(settings)));
    }
}
