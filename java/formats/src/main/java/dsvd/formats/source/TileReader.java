package dsvd.formats.source;

import dsvd.formats.array.NeedsCopy;
import dsvd.kernels.GuardedMap;
import dsvd.matrix.Selection;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Brings the values of a file into tiles, unchecked. Many threads may call it at once. */
interface TileReader extends AutoCloseable {
    /** How often an element may be decoded in one pass before a copy is the better way. */
    int MOST_DECODINGS = 4;

    /** The reason for {@link NeedsCopy} past that. */
    String MANY_DECODINGS = "its chunks lie so that they would be decoded many times in a pass";

    /** The tiles of each shard that {@code partition} would make. */
    List<List<TileShape>> shards();

    /** The memory that it holds. */
    long bytes();

    /** The tile has the precision that the reader was made for. Sparse rows may come unsorted, and with repeats. What is not selected may be left out. */
    void read(Tile tile, Selection selection);

    /** Whether a tile is little more than a copy of the file's bytes. */
    default boolean plain() {
        return false;
    }

    /** As {@link dsvd.matrix.ArraySource#mapValues}. */
    default @Nullable GuardedMap map() {
        return null;
    }

    /** As {@link dsvd.matrix.ArraySource#fetch}. */
    default void fetch(TileShape tile, long endRow) {}

    @Override
    default void close() {}
}
