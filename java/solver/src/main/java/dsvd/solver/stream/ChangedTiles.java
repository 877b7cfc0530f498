package dsvd.solver.stream;

import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.function.Consumer;

/** The tiles of a source, each changed in the buffer that it is read into. */
public record ChangedTiles(TileSource source, Consumer<Tile> change) implements TileSource {
    @Override
    public List<TileShape> tiles() {
        return source.tiles();
    }

    @Override
    public Tile read(int index, MemorySegment buffer) {
        Tile tile = source.read(index, buffer);
        change.accept(tile);
        return tile;
    }

    @Override
    public boolean plain() {
        return source.plain();
    }
}
