package dsvd.matrix.tile;

import dsvd.matrix.file.OpenFile;
import dsvd.matrix.runtime.ByteSize;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps tiles that are dear to make again: in its room while that lasts, and then in a scratch file. Safe for many threads at once. */
public final class TileStore implements AutoCloseable {
    /** A matrix under this size is read again in no time. */
    private static final long LEAST_BYTES = 16 * ByteSize.MB;

    private final MemorySegment room;
    private final Supplier<Path> scratch;
    private final Map<Integer, Tile> held = new ConcurrentHashMap<>();
    private final Map<Integer, Long> spooled = new ConcurrentHashMap<>();
    private long used;
    private @Nullable OpenFile spool;

    /** The pages of {@code room} should join the resident set only as they are touched. */
    public TileStore(MemorySegment room, Supplier<Path> scratch) {
        this.room = room;
        this.scratch = scratch;
    }

    /** The room for tiles that are made from these: half of what is {@code spare}, so that the solver or the check keeps the other half. */
    public static long roomBytes(TileSource given, LongSupplier spare) {
        return given.bytes() < LEAST_BYTES ? 0 : Math.clamp(spare.getAsLong() / 2, 0, given.bytes());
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

    /** Keeps a copy in memory, or else, if that is {@code worthAFile}, on disk. */
    public void keep(int index, Tile tile, boolean worthAFile) {
        MemorySegment place = take(tile.shape().bytes());
        if (place != null) {
            held.put(index, new Tile(tile.shape(), place.copyFrom(tile.body())));
        } else if (worthAFile) {
            spool(index, tile);
        }
    }

    private synchronized void spool(int index, Tile tile) {
        if (spool == null) {
            spool = OpenFile.temporary(scratch.get().resolve("prepared-" + Long.toHexString(System.nanoTime())));
        }
        spooled.put(index, spool.cursor());
        spool.append(tile.body());
    }

    /** The tile in memory, which is first read into it if need be. There must be room, and one thread for each tile. */
    public Tile held(int index, TileSource source) {
        Tile tile = held.get(index);
        if (tile == null) {
            tile = source.read(
                    index, Objects.requireNonNull(take(source.tiles().get(index).bytes())));
            held.put(index, tile);
        }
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
