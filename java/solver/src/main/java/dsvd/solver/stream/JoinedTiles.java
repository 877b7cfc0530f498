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
    static BatchSpec join(BatchSpec group, long mostRows, MemorySegment from, MemorySegment to, Readers threads) {
        List<TileShape> joined = new ArrayList<>();
        List<Runnable> copies = new ArrayList<>();
        long read = 0;
        long written = 0;
        for (BatchSpec run : BatchSpec.within(group.shapes(), Integer.MAX_VALUE, mostRows)) {
            Tile whole =
                    new Tile(run.shapes().stream().reduce(TileShape::followedBy).orElseThrow(), to.asSlice(written));
            int rows = 0;
            long entries = 0;
            for (TileShape shape : run.shapes()) {
                copies.add(new Part(new Tile(shape, from.asSlice(read)), whole, rows, entries)::copy);
                read += shape.bytes();
                rows += shape.rows();
                entries += shape.entries();
            }
            joined.add(whole.shape());
            written += whole.shape().bytes();
        }
        threads.run(copies.size(), at -> copies.get(at).run());
        return new BatchSpec(group.firstTile(), joined);
    }

    /** A tile, and what comes before it in the joined one. */
    private record Part(Tile tile, Tile whole, int rows, long entries) {
        void copy() {
            MemorySegment offsets = whole.offsets();
            for (int row = rows == 0 ? 0 : 1; row <= tile.shape().rows(); row++) {
                offsets.setAtIndex(JAVA_INT_UNALIGNED, (long) rows + row, (int) (entries + tile.rowStart(row)));
            }
            whole.indices().asSlice(Integer.BYTES * entries).copyFrom(tile.indices());
            whole.values().asSlice(tile.shape().precision().bytes() * entries).copyFrom(tile.values());
        }
    }
}
