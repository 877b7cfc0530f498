package dsvd.matrix.tile;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;

/** Consecutive tiles of a matrix: all of them, or one rank's share. Safe for many threads at once. */
public interface TileSource {
    /** The tiles in row order. A share may have none. */
    List<TileShape> tiles();

    default long bytes() {
        return tiles().stream().mapToLong(TileShape::bytes).sum();
    }

    /** The size of a buffer that takes any of them. */
    default long largestBytes() {
        return TileShape.largestBytes(tiles());
    }

    /** Reads a tile into the start of {@code buffer}, which is native memory. */
    Tile read(int tile, MemorySegment buffer);

    /** Whether {@link #map} works. */
    default boolean mappable() {
        return false;
    }

    /** Whether reading a tile again from the page cache costs little more than a copy of it. */
    default boolean plain() {
        return mappable();
    }

    /** The narrowest type that is known to hold every value of these dense tiles. */
    default Encoding.Codes exactCodes() {
        return Encoding.Codes.REAL;
    }

    /** The same tiles in a compact encoding, if the source can make those without the plain ones. */
    default Optional<TileSource> compact() {
        return Optional.empty();
    }

    /** A tile in place, in its file or in memory, and not to be written. Its pages join the resident set until the source is closed. */
    default Tile map(int tile) {
        throw new UnsupportedOperationException("these tiles have to be read");
    }
}
