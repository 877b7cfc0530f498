package dsvd.cuda;

import static dsvd.cuda.PartialSums.RUN;

import dsvd.compute.Products;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;

/**
 * The workspace of {@link Products} on a GPU: one block that holds, in this order, a piece of Y, partial sums of Z, X
 * row by row, and the values of a piece of compact tiles.
 *
 * @param pieceRows the most rows of A in one call of a library
 * @param sums how many panels of partial sums there are; with none, sums go straight to Z
 */
record ProductsLayout(long pieceRows, int sums, long sumsAt, long rowsOfXAt, long widenedAt, long bytes) {
    private static final int MAX_SUMS = 256;
    private static final long SUMS_BYTES = 4 * ByteSize.MB;
    /** The partial sums of a large piece may take one part in so many of its own size. */
    private static final int PIECE_OVER_SUMS = 8;

    private static final long WIDENED_BYTES = 128 * ByteSize.MB;
    private static final long LEAN_WIDENED_BYTES = ByteSize.MB;

    static ProductsLayout of(Products.Size size) {
        boolean dense = size.storage() == Storage.DENSE;
        long rowBytes = (long) size.cols() * size.precision().bytes();
        long panelBytes = size.width() * rowBytes;
        long tileRowBytes = Math.max(1, (long) size.width() * size.precision().bytes());
        long pieceRows = Math.min(size.batchRows(), mostRows(size));
        if (size.compact()) {
            pieceRows =
                    Math.clamp((size.lean() ? LEAN_WIDENED_BYTES : WIDENED_BYTES) / tileRowBytes, 1, (int) pieceRows);
        }
        int sums = 1;
        if (dense && size.lean()) {
            sums = size.cols() == 1 ? 0 : 1;
        } else if (dense) {
            // A narrow Z is too little work for a GPU, unless many runs of rows are summed side by side.
            long room = Math.max(SUMS_BYTES, pieceRows * tileRowBytes / PIECE_OVER_SUMS);
            sums = Math.clamp(Math.min(room / Math.max(1, panelBytes), pieceRows / RUN), 1, MAX_SUMS);
        }
        long sumsAt = align(pieceRows * rowBytes);
        long rowsOfXAt = sumsAt + align(sums * panelBytes);
        long widenedAt = rowsOfXAt + (dense || size.cols() == 1 ? 0 : align(panelBytes));
        return new ProductsLayout(
                pieceRows,
                sums,
                sumsAt,
                rowsOfXAt,
                widenedAt,
                widenedAt + (size.compact() ? pieceRows * tileRowBytes : 0));
    }

    /** A sparse piece is summed in one level, so in float32 its rounding error sets the limit. */
    private static long mostRows(Products.Size size) {
        if (size.lean()) {
            return TileShape.MAX_ROWS;
        }
        return size.storage() == Storage.SPARSE && size.precision() == Precision.FLOAT32 ? MAX_SUMS * RUN : 1 << 22;
    }

    static long align(long bytes) {
        return (bytes + 255) & -256;
    }
}
