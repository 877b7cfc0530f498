package dsvd.solver.stream;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** The tiles for orthogonal batching: every tile cut to the first range of columns, then to the second, and so on. */
public final class ColumnSlices {
    private ColumnSlices() {}

    /** A sparse source is swept once, to count the entries of each slice. */
    public static TileSource of(TileScan scan, Storage storage, ColumnRanges ranges) {
        List<TileShape> whole = scan.tiles();
        long[][] entries = new long[whole.size()][ranges.count()];
        if (storage == Storage.SPARSE) {
            scan.pass(scan.threads(), (_, index, tile) -> count(tile, ranges, entries[index]));
        }
        List<TileShape> slices = new ArrayList<>();
        for (int range = 0; range < ranges.count(); range++) {
            int cols = ranges.size(range);
            for (int index = 0; index < whole.size(); index++) {
                TileShape tile = whole.get(index);
                long stored = tile.storage() == Storage.DENSE ? (long) tile.rows() * cols : entries[index][range];
                slices.add(new TileShape(tile.storage(), tile.precision(), tile.firstRow(), tile.rows(), cols, stored));
            }
        }
        return new RewrittenTiles(scan, slices, (index, from, to) -> cut(from, ranges.first(index / whole.size()), to));
    }

    private static void count(Tile tile, ColumnRanges ranges, long[] entries) {
        MemorySegment indices = tile.indices();
        for (long entry = 0; entry < tile.shape().entries(); entry++) {
            entries[ranges.of(indices.getAtIndex(JAVA_INT_UNALIGNED, entry))]++;
        }
    }

    private static void cut(Tile from, int firstColumn, Tile to) {
        boolean dense = from.shape().storage() == Storage.DENSE;
        long size = from.shape().precision().bytes();
        MemorySegment source = from.values();
        MemorySegment target = to.values();
        int cols = to.shape().cols();
        long written = 0;
        for (int row = 0; row < from.shape().rows(); row++) {
            long start = dense ? from.rowStart(row) + firstColumn : search(from, row, firstColumn);
            long count = dense ? cols : search(from, row, firstColumn + cols) - start;
            MemorySegment.copy(source, start * size, target, written * size, count * size);
            if (!dense) {
                shiftIndices(from, start, to, written, count, firstColumn);
                to.body().setAtIndex(JAVA_INT_UNALIGNED, row, (int) written);
                to.body().setAtIndex(JAVA_INT_UNALIGNED, row + 1L, (int) (written + count));
            }
            written += count;
        }
    }

    private static void shiftIndices(Tile from, long start, Tile to, long written, long count, int firstColumn) {
        long target = to.shape().indicesAt() + Integer.BYTES * written;
        for (long i = 0; i < count; i++) {
            to.body().set(JAVA_INT_UNALIGNED, target + Integer.BYTES * i, column(from, start + i) - firstColumn);
        }
    }

    /** The first entry of a row whose column is at least {@code least}. */
    private static long search(Tile tile, int row, int least) {
        long low = tile.rowStart(row);
        long high = tile.rowStart(row + 1);
        while (low < high) {
            long middle = (low + high) >>> 1;
            if (column(tile, middle) < least) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private static int column(Tile tile, long entry) {
        return tile.body().get(JAVA_INT_UNALIGNED, tile.shape().indicesAt() + Integer.BYTES * entry);
    }
}
