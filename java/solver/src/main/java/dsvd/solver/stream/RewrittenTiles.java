package dsvd.solver.stream;

import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.MemorySegment;
import java.util.List;

/**
 * Tiles that are made from those of another source as they are read.
 *
 * @param tiles the new shapes; tile i is made from the tile of the source at i modulo their number
 */
public record RewrittenTiles(TileScan source, List<TileShape> tiles, Rewrite rewrite) implements TileSource {
    /** Fills the tile with this number. */
    @FunctionalInterface
    public interface Rewrite {
        void apply(int index, Tile from, Tile to);
    }

    @Override
    public Tile read(int tile, MemorySegment buffer) {
        Tile to = new Tile(tiles.get(tile), buffer);
        source.visit(tile % source.tiles().size(), from -> rewrite.apply(tile, from, to));
        return to;
    }

    @Override
    public boolean plain() {
        return source.source().plain();
    }
}
