package dsvd.compute;

import dsvd.matrix.TileShape;
import java.util.List;

/** One or more consecutive tiles in a device's memory: what a device computes on at one time. */
public record Batch(List<Placed> tiles) {
    /** A tile whose body starts at {@code address}, a multiple of 64. */
    public record Placed(TileShape shape, long address) {}

    /** The first row in the tall form. */
    public long firstRow() {
        return tiles.getFirst().shape().firstRow();
    }

    public long rows() {
        return tiles.getLast().shape().endRow() - firstRow();
    }
}
