package dsvd.matrix.tile;

import dsvd.matrix.file.OpenFile;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps tiles that are dear to make again: in its room while that lasts, and then in a scratch file. Safe for many threads at once. */
public final class TileStore implements AutoCloseable {
    private final MemorySegment room;
    private final Map<Integer, Tile> held = new ConcurrentHashMap<>();
    private final Map<Integer, Long> spooled = new ConcurrentHashMap<>();
    private long used;
    private @Nullable OpenFile spool;

    /** The pages of {@code room} should join the resident set only as they are touched. */
    public TileStore(MemorySegment room) {
        this.room = room;
    }

    /** The part of the room that is in use. */
    public synchronized long bytes() {
        return used;
    }

    private synchronized @Nullable MemorySegment take(long bytes) {
        if (used + bytes > room.byteSize()) {
            return null;
        }
        used += bytes;
        return room.asSlice(used - bytes, bytes);
    }

    /** Keeps a copy in memory, or else, if there is a {@code scratch} folder, on disk. */
    public void keep(int index, Tile tile, @Nullable Supplier<Path> scratch) {
        MemorySegment place = take(tile.shape().bytes());
        if (place != null) {
            held.put(index, new Tile(tile.shape(), place.copyFrom(tile.body())));
        } else if (scratch != null) {
            spool(index, tile, scratch);
        }
    }

    private synchronized void spool(int index, Tile tile, Supplier<Path> scratch) {
        if (spool == null) {
            spool = OpenFile.temporary(scratch.get().resolve("preprocessed-" + Long.toHexString(System.nanoTime())));
        }
        spooled.put(index, spool.cursor());
        spool.append(tile.body());
    }

    /** The tile in memory, which is first read into the room, or into {@code buffer} once that is full. One thread has a tile at a time. */
    public Tile read(int index, TileSource source, MemorySegment buffer) {
        Tile tile = held.get(index);
        MemorySegment place = tile == null ? take(source.tiles().get(index).bytes()) : null;
        if (place != null) {
            tile = source.read(index, place);
            held.put(index, tile);
        }
        return tile != null ? tile : source.read(index, buffer);
    }

    /** The tile where it lies, which is mapped and checked only once. */
    public Tile map(int index, TileSource source) {
        Tile tile = Objects.requireNonNullElseGet(held.get(index), () -> source.map(index));
        held.put(index, tile);
        return tile;
    }

    /** Fills {@code tile}, unless this one is not kept. */
    public boolean restore(int index, Tile tile) {
        Tile kept = held.get(index);
        Long position = spooled.get(index);
        if (kept != null) {
            tile.body().copyFrom(kept.body());
        } else if (position != null) {
            Objects.requireNonNull(spool).read(position, tile.body());
        }
        return kept != null || position != null;
    }

    public int inMemory() {
        return held.size();
    }

    public int inAll() {
        return held.size() + spooled.size();
    }

    @Override
    public void close() {
        if (spool != null) {
            spool.close();
        }
    }
}
