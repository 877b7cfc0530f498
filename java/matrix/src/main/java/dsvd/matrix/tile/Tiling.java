package dsvd.matrix.tile;

import dsvd.matrix.runtime.ByteSize;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongUnaryOperator;

/** Where a matrix is cut into shards and tiles. The cuts follow from the matrix alone, and so does its fingerprint. */
public final class Tiling {
    public static final int MAX_SHARDS = 100_000;

    /** The largest tile, unless one row alone is larger. */
    public static final long MAX_TILE_BYTES = 4 * ByteSize.MB;

    private static final long SHARD_BYTES = 256 * ByteSize.MB;

    private Tiling() {}

    public static int shardsFor(long matrixBytes) {
        return Math.clamp(Math.ceilDiv(matrixBytes, SHARD_BYTES), 1, MAX_SHARDS);
    }

    /** The tile size for a matrix of about {@code matrixBytes}: a small one still gets tiles for ranks and batches. */
    public static long tileBytesFor(double matrixBytes) {
        return (long) Math.clamp(matrixBytes / 64, (double) (32 * ByteSize.KB), (double) MAX_TILE_BYTES);
    }

    public static long tileEntries(MatrixShape shape, long tileBytes) {
        return Math.max(1, tileBytes / (shape.precision().bytes() + (shape.storage() == Storage.SPARSE ? 4 : 0)));
    }

    /** Kernels take dense rows in groups, so whole groups keep them off their slower edge. */
    public static long denseRows(long tileEntries, long width) {
        long rows = Math.clamp(tileEntries / width, 1, TileShape.MAX_ROWS);
        return rows > 16 ? rows - rows % 16 : rows;
    }

    /** Whether a sparse tile of so many rows and entries ends before a row of {@code next} entries. */
    public static boolean endsBefore(int rows, long entries, long next, long tileEntries) {
        return rows == TileShape.MAX_ROWS || (next > 0 && entries > 0 && entries + next > tileEntries);
    }

    /** The tiles of each shard that {@code partition} makes of a dense matrix. */
    public static List<List<TileShape>> dense(MatrixShape shape) {
        long length = shape.longSide();
        long bytes = length * shape.shortSide() * shape.precision().bytes();
        long rows = denseRows(tileEntries(shape, tileBytesFor((double) bytes)), shape.shortSide());
        List<List<TileShape>> shards = new ArrayList<>();
        for (long shard = 0, count = shardsFor(bytes); shard < count; shard++) {
            shards.add(new ArrayList<>());
            for (long row = length * shard / count, end = length * (shard + 1) / count; row < end; row += rows) {
                shards.getLast().add(shape.tile(row, (int) Math.min(rows, end - row), 0));
            }
        }
        return shards;
    }

    public static long sparseBytes(MatrixShape shape, long entries) {
        return entries * (Integer.BYTES + shape.precision().bytes()) + shape.longSide() * Integer.BYTES;
    }

    /** Whether the row of the entries from start to end is in this shard or before. A shard ends at the row start nearest to its share. */
    public static boolean endsIn(int shard, int shards, long total, long start, long end) {
        long cut = (long) ((double) total * (shard + 1) / shards);
        return end <= cut || cut - start > end - cut;
    }

    /** The tiles of each shard of a sparse matrix. {@code rowStart} gives the entries before a row of the tall form, and is asked in order. */
    public static List<List<TileShape>> sparse(MatrixShape shape, long total, LongUnaryOperator rowStart) {
        long length = shape.longSide();
        long bytes = sparseBytes(shape, total);
        long tileEntries = tileEntries(shape, tileBytesFor((double) bytes));
        List<List<TileShape>> shards = new ArrayList<>();
        long row = 0;
        long start = rowStart.applyAsLong(0);
        long end = rowStart.applyAsLong(1);
        for (int shard = 1, count = shardsFor(bytes); shard <= count; shard++) {

            long last = total == 0 ? length * shard / count : length;
            List<TileShape> tiles = new ArrayList<>();
            long longest = tileEntries;
            int rows = 0;
            long entries = 0;
            for (; row < last && (shard == count || total == 0 || endsIn(shard - 1, count, total, start, end)); row++) {
                long next = Math.min(end - start, shape.shortSide());
                if (rows > 0 && (endsBefore(rows, entries, next, tileEntries) || next > longest)) {
                    tiles.add(shape.tile(row - rows, rows, entries));
                    rows = 0;
                    entries = 0;
                }
                longest = Math.max(longest, MatrixShape.requireRowEntries(next));
                rows++;
                entries += next;
                start = end;
                end = row + 1 < length ? rowStart.applyAsLong(row + 2) : end;
            }
            if (rows > 0) {
                tiles.add(shape.tile(row - rows, rows, entries));
            }
            shards.add(tiles);
        }
        return shards;
    }

    /** The number of the tiles that go to ranks before this one. */
    public static int firstOf(List<TileShape> tiles, int rank, int ranks) {
        long total = tiles.stream().mapToLong(TileShape::bytes).sum();
        int first = 0;
        for (long offset = 0;
                first < tiles.size() && owner(offset, tiles.get(first).bytes(), total, ranks) < rank; ) {
            offset += tiles.get(first++).bytes();
        }
        return first;
    }

    /** The rank that gets a tile of {@code bytes} which starts at {@code offset} among the {@code total}. */
    public static int owner(long offset, long bytes, long total, int ranks) {
        return total < ranks ? ranks - 1 : (int) Math.min(ranks - 1L, (offset + bytes / 2) / (total / ranks));
    }
}
