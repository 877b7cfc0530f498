package dsvd.solver.stream;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** Rewrites runs of sparse tiles as one tile each, since one tile is little work for a GPU. They take no more room. */
final class JoinedTiles {
    private JoinedTiles() {}

    /** Joins the tiles of {@code group}, which are in {@code from}, into tiles of up to {@code mostRows} in {@code to}. */
    static BatchSpec join(BatchSpec group, long mostRows, MemorySegment from, MemorySegment to) {
        List<TileShape> joined = new ArrayList<>();
        long read = 0;
        long written = 0;
        for (BatchSpec run : BatchSpec.within(group.shapes(), Integer.MAX_VALUE, mostRows)) {
            Tile whole =
                    new Tile(run.shapes().stream().reduce(TileShape::followedBy).orElseThrow(), to.asSlice(written));
            int rows = 0;
            long entries = 0;
            for (TileShape shape : run.shapes()) {
                append(new Tile(shape, from.asSlice(read)), whole, rows, entries);
                read += shape.bytes();
                rows += shape.rows();
                entries += shape.entries();
            }
            joined.add(whole.shape());
            written += whole.shape().bytes();
        }
        return new BatchSpec(group.firstTile(), joined);
    }

    private static void append(Tile part, Tile whole, int rows, long entries) {
        MemorySegment offsets = whole.offsets();
        for (int row = 0; row <= part.shape().rows(); row++) {
            offsets.setAtIndex(JAVA_INT_UNALIGNED, (long) rows + row, (int) (entries + part.rowStart(row)));
        }
        whole.indices().asSlice(Integer.BYTES * entries).copyFrom(part.indices());
        whole.values().asSlice(part.shape().precision().bytes() * entries).copyFrom(part.values());
    }
}
