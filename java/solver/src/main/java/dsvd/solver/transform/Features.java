package dsvd.solver.transform;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.ValueBuffer;
import dsvd.solver.distributed.RowDistribution;
import java.lang.foreign.MemorySegment;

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

    /** Changes a run of values, each of which has the feature at the same place in {@code of}. */
    @FunctionalInterface
    interface Rewrite {
        void apply(double[] values, int[] of, int count);
    }

    /** Rewrites the stored values of a tile. */
    void rewrite(Tile tile, Rewrite rewrite) {
        TileShape shape = tile.shape();
        ValueBuffer buffer = new ValueBuffer(shape.precision(), ColumnMoments.STRIP);
        MemorySegment values = tile.values();
        int[] of = new int[ColumnMoments.STRIP];
        // Where the indices tell the features, all rows go as one.
        boolean byIndices = shape.storage() == Storage.SPARSE && !areRows;
        int step = byIndices ? shape.rows() : 1;
        for (int row = 0; row < shape.rows(); row += step) {
            long start = tile.rowStart(row);
            for (long entry = start, end = tile.rowStart(row + step); entry < end; entry += of.length) {
                int some = (int) Math.min(of.length, end - entry);
                if (byIndices) {
                    MemorySegment.copy(
                            tile.body(), JAVA_INT_UNALIGNED, shape.indicesAt() + Integer.BYTES * entry, of, 0, some);
                } else {
                    number(shape.firstRow() + row, (int) (entry - start), of, some);
                }
                rewrite.apply(buffer.load(values, entry, some), of, some);
                buffer.store(values, entry, some);
            }
        }
    }

    private void number(long row, int first, int[] of, int count) {
        for (int i = 0; i < count; i++) {
            of[i] = at(row, first + i);
        }
    }
}
