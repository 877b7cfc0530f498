package dsvd.matrix;

import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileStore;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** A source whose tiles stay in memory from their first read on, for the fitting, the solver and the check alike. It serves one rank. */
public final class HeldSource implements MatrixSource {
    private final MatrixSource source;
    private final Share given;
    private final TileStore store;
    private final long bytes;

    /** The store has room for all of this rank's tiles. */
    public HeldSource(MatrixSource source, Ranks ranks, TileStore store) {
        this.source = source;
        this.given = source.share(ranks.rank(), ranks.size());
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
                return store.held(index, given);
            }

            @Override
            public boolean surveyed(int index) {
                return given.surveyed(index);
            }

            @Override
            public Survey survey(UnaryOperator<long[]> sumOverRanks) {
                return given.survey(sumOverRanks);
            }
        };
    }

    @Override
    public long readerBytes() {
        return source.readerBytes() + bytes;
    }

    @Override
    public MatrixShape shape() {
        return source.shape();
    }

    @Override
    public Metadata metadata() {
        return source.metadata();
    }

    @Override
    public Origin origin() {
        return source.origin();
    }

    @Override
    public int storedBits() {
        return source.storedBits();
    }

    @Override
    public Optional<Survey> survey() {
        return source.survey();
    }

    @Override
    public void requireUnchanged() {
        source.requireUnchanged();
    }

    @Override
    public Path labelFolder() {
        return source.labelFolder();
    }

    /** Its source and its store have their own owners. */
    @Override
    public void close() {}
}
