package dsvd.solver.transform;

import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Tile;
import dsvd.solver.distributed.RowDistribution;

/**
 * The columns of the user's matrix that one rank meets: all columns of the tall form, or, for a wide matrix, the rank's
 * own rows of it.
 */
record Features(boolean areRows, long firstRow, int count, long observations) {
    static Features of(MatrixShape shape, RowDistribution rows) {
        int count = shape.transposed() ? Math.toIntExact(rows.count()) : shape.shortSide();
        return new Features(shape.transposed(), rows.first(), count, shape.rows());
    }

    /** The feature of an entry of the tall form. */
    int at(long row, int column) {
        return areRows ? (int) (row - firstRow) : column;
    }

    /** The feature of a tile's first row, or −1 if they are its columns. */
    int firstOf(Tile tile) {
        return areRows ? at(tile.shape().firstRow(), 0) : -1;
    }
}
