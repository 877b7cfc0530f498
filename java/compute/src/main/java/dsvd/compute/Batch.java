package dsvd.compute;

import dsvd.matrix.tile.TileShape;
import java.util.ArrayList;
import java.util.List;

/** One or more consecutive tiles in a device's memory: what a device computes on at one time. */
public record Batch(List<Placed> tiles) {
    /** A tile whose body starts at {@code address}, a multiple of 64 unless it lies in a mapped file. */
    public record Placed(TileShape shape, long address) {}

    /** The first row in the tall form. */
    public long firstRow() {
        return tiles.getFirst().shape().firstRow();
    }

    public long rows() {
        return tiles.getLast().shape().endRow() - firstRow();
    }

    /** The number of the first tile that ends after this row of the tall form, which may be one past the last. */
    public int tileOf(long row) {
        int low = 0;
        for (int high = tiles.size(); low < high; ) {
            int middle = (low + high) >>> 1;
            if (tiles.get(middle).shape().endRow() > row) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }

    /** The dense tiles, with those that touch in memory joined up to {@code mostRows}: one is little work for a GPU. */
    public List<Placed> joined(long mostRows) {
        List<Placed> pieces = new ArrayList<>();
        for (Placed tile : tiles) {
            if (!pieces.isEmpty() && canJoin(pieces.getLast(), tile, mostRows)) {
                Placed piece = pieces.removeLast();
                pieces.add(new Placed(piece.shape.followedBy(tile.shape), piece.address));
            } else {
                pieces.add(tile);
            }
        }
        return pieces;
    }

    private static boolean canJoin(Placed piece, Placed next, long mostRows) {
        TileShape shape = piece.shape;
        return piece.address + shape.entries() * shape.precision().bytes() == next.address
                && shape.rows() + (long) next.shape.rows() <= mostRows;
    }
}
