package dsvd.cuda;

import static dsvd.cuda.PartialSums.RUN;

import dsvd.compute.Products;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;

/**
 * The workspace of {@link Products} on a GPU: one block that holds, in this order, a piece of Y, partial sums of Z, and X
 * row by row.
 *
 * @param pieceRows the most rows of A in one call of a library
 * @param sums how many panels of partial sums there are; with none, sums go straight to Z
 */
record ProductsLayout(long pieceRows, int sums, long sumsAt, long rowsOfXAt, long bytes) {
    private static final int MAX_SUMS = 256;
    private static final long SUMS_BYTES = 4 * ByteSize.MB;

    static ProductsLayout of(Products.Size size) {
        boolean dense = size.storage() == Storage.DENSE;
        long rowBytes = (long) size.cols() * size.precision().bytes();
        long panelBytes = size.width() * rowBytes;
        long pieceRows = Math.min(size.batchRows(), mostRows(size));
        int sums = 1;
        if (size.lean() && size.cols() == 1) {
            sums = 0;
        } else if (dense && !size.lean()) {
            // A narrow Z is too little work for a GPU, unless many runs of rows are summed side by side.
            sums = Math.clamp(Math.min(SUMS_BYTES / Math.max(1, panelBytes), pieceRows / RUN), 1, MAX_SUMS);
        }
        long sumsAt = align(pieceRows * rowBytes);
        long rowsOfXAt = sumsAt + align(sums * panelBytes);
        long end = rowsOfXAt + (dense || size.cols() == 1 ? 0 : align(panelBytes));
        return new ProductsLayout(pieceRows, sums, sumsAt, rowsOfXAt, end);
    }

    /** A sparse piece is summed in one level, so in float32 its rounding error sets the limit. */
    private static long mostRows(Products.Size size) {
        if (size.lean()) {
            return TileShape.MAX_ROWS;
        }
        return size.storage() == Storage.DENSE || size.precision() == Precision.FLOAT32 ? MAX_SUMS * RUN : 1 << 20;
    }

    static long align(long bytes) {
        return (bytes + 255) & -256;
    }
}
