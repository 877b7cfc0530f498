package dsvd.matrix.tile;

import dsvd.matrix.file.Json;
import dsvd.matrix.runtime.Failure;
import org.jspecify.annotations.Nullable;

/**
 * The shape of a matrix A, its orientation in tiles, and the type that it is computed in.
 *
 * <p>Tiles hold the <em>tall form</em>: A itself, or Aᵀ when A has more columns than rows. It has {@link #longSide()} rows
 * of {@link #shortSide()} entries. The column partition of a wide A is thus the row partition of Aᵀ.
 *
 * @param rows the rows of A, as the user knows it
 * @param cols the columns of A
 * @param byColumns set only where tiles keep the orientation of a file or of a larger matrix, against the rule above
 */
public record MatrixShape(
        long rows,
        long cols,
        Storage storage,
        Precision precision,
        @Nullable Boolean byColumns) implements Json.Inline {
    /** The limit on the shorter side, whose indices are 32-bit. */
    public static final long MAX_SHORT_SIDE = 2_000_000_000L;
    /** The limit on the longer side. */
    public static final long MAX_LONG_SIDE = 1L << 40;
    /** The limit on the stored entries in one row of the tall form, which a tile never splits. */
    public static final int MAX_ROW_ENTRIES = 1 << 27;

    public MatrixShape {
        String shape = "A matrix of " + rows + " x " + cols;
        if (rows < 1 || cols < 1) {
            throw Failure.badInput(shape + " is empty: it needs a row and a column.");
        }
        long widest = storage == Storage.DENSE ? MAX_ROW_ENTRIES : MAX_SHORT_SIDE;
        if (Math.min(rows, cols) > widest || Math.max(rows, cols) > MAX_LONG_SIDE) {
            throw Failure.badInput(shape + " is past the limits: " + widest + " on the shorter side and "
                    + MAX_LONG_SIDE + " on the longer.");
        }
        if (storage == Storage.DENSE && (double) rows * cols > 0x1p59) {
            throw Failure.badInput(shape + " is past the limit of 2^59 dense entries.");
        }
    }

    public MatrixShape(long rows, long cols, Storage storage, Precision precision) {
        this(rows, cols, storage, precision, null);
    }

    /** The same matrix in tiles that hold Aᵀ, or A, whichever side is the longer. */
    public MatrixShape held(boolean transposed) {
        return new MatrixShape(rows, cols, storage, precision, transposed == (cols > rows) ? null : transposed);
    }

    /** The same matrix as its shards would hold it. */
    public MatrixShape usual() {
        return held(cols > rows);
    }

    /** The number of singular triplets. */
    public int triplets() {
        return (int) Math.min(rows, cols);
    }

    public static long requireRowEntries(long count) {
        if (count > MAX_ROW_ENTRIES) {
            throw Failure.badInput(
                    "One row or column has " + count + " non-zeros, past the limit of " + MAX_ROW_ENTRIES + ".");
        }
        return count;
    }

    /** Whether tiles hold Aᵀ. */
    public boolean transposed() {
        return byColumns != null ? byColumns : cols > rows;
    }

    /** The longer side: the rows of the tall form. */
    public long longSide() {
        return transposed() ? cols : rows;
    }

    /** The shorter side: the columns of the tall form. */
    public int shortSide() {
        return Math.toIntExact(transposed() ? rows : cols);
    }

    /** The shape of a tile of {@code tileRows} rows. A dense tile ignores {@code entries}. */
    public TileShape tile(long firstRow, int tileRows, long entries) {
        return new TileShape(
                storage,
                precision,
                firstRow,
                tileRows,
                shortSide(),
                storage == Storage.DENSE ? (long) tileRows * shortSide() : entries);
    }
}
