package dsvd.matrix;

import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileStore;
import java.lang.foreign.MemorySegment;
import java.util.List;

/** A source whose tiles stay in memory from their first read on, for the fitting, the solver and the check alike. It serves one rank. */
public final class HeldSource extends ForwardingSource {
    private final Share given;
    private final TileStore store;
    private final long bytes;

    /** The store has room for all of this rank's tiles. */
    public HeldSource(MatrixSource source, Ranks ranks, TileStore store) {
        super(source);
        this.given = source.share(ranks);
        this.store = store;
        this.bytes = given.bytes();
    }

    @Override
    public Share share(int rank, int ranks) {
        return new Share() {
            @Override
            public List<TileShape> tiles() {
                return given.tiles();
            }

            @Override
            public Tile read(int index, MemorySegment buffer) {
                Tile tile = map(index);
                return new Tile(
                        tile.shape(), buffer.asSlice(0, tile.shape().bytes()).copyFrom(tile.body()));
            }

            @Override
            public boolean mappable() {
                return true;
            }

            @Override
            public Tile map(int index) {
                return store.read(index, given, MemorySegment.NULL);
            }

            @Override
            public boolean surveyed(int index) {
                return given.surveyed(index);
            }

            @Override
            public Survey survey(Ranks ranks) {
                return given.survey(ranks);
            }
        };
    }

    @Override
    public long readerBytes() {
        return source.readerBytes() + bytes;
    }

    /** Its source and its store have their own owners. */
    @Override
    public void close() {}
}
