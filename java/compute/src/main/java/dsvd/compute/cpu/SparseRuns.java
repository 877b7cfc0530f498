package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.matrix.tile.TileShape;

/** Cuts the rows of a sparse batch into parts of equal work. */
final class SparseRuns {

    /** The products of an entry and a column that are worth waking a thread for. */
    static final long GRAIN = 1 << 17;
    /** What a row costs by itself, in entries. */
    private static final int ROW_WORK = 4;

    interface CsrVisitor {
        /** Takes some rows of one tile, the first of which is {@code row} in its batch. */
        void on(CsrRows rows, long row);
    }

    private SparseRuns() {}

    static long work(Batch batch) {
        long work = 0;
        for (Batch.Placed tile : batch.tiles()) {
            work += workBefore(tile, tile.shape().rows());
        }
        return work;
    }

    /** Visits one of {@code parts} shares of a batch's work, a tile at a time. */
    static void forShare(Batch batch, int part, int parts, CsrVisitor run) {
        long work = work(batch);
        forEach(batch, rowAt(batch, work * part / parts), rowAt(batch, work * (part + 1) / parts), run);
    }

    /** The first row, counted within the batch, that has at least {@code work} before it. */
    private static long rowAt(Batch batch, long work) {
        long left = work;
        for (Batch.Placed tile : batch.tiles()) {
            long whole = workBefore(tile, tile.shape().rows());
            if (left < whole) {
                return tile.shape().firstRow() - batch.firstRow() + rowAt(tile, left);
            }
            left -= whole;
        }
        return batch.rows();
    }

    private static int rowAt(Batch.Placed tile, long work) {
        int low = 0;
        int high = tile.shape().rows();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (workBefore(tile, middle) < work) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private static long workBefore(Batch.Placed tile, int row) {
        return Memory.getInt(tile.address() + 4L * row) + (long) ROW_WORK * row;
    }

    /** Visits rows {@code first} to {@code end} of a batch, a tile at a time. */
    static void forEach(Batch batch, long first, long end, CsrVisitor run) {
        for (Batch.Placed tile : batch.tiles()) {
            TileShape shape = tile.shape();
            long top = shape.firstRow() - batch.firstRow();
            long stop = Math.min(end, top + shape.rows());
            long row = Math.max(first, top);
            if (row < stop) {
                long body = tile.address();
                CsrRows all = new CsrRows(
                        shape.rows(),
                        shape.firstRow(),
                        body,
                        body + shape.indicesAt(),
                        shape.encoding(),
                        body + shape.valuesAt(),
                        shape.entries());
                run.on(all.part((int) (row - top), (int) (stop - row)), row);
            }
        }
    }
}
