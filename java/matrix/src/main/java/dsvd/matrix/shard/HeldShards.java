package dsvd.matrix.shard;

import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Shard files that stay in memory, for the one run that reads them. Threads may each write their own. */
public final class HeldShards implements AutoCloseable {
    private final long mostBytes;
    private Arena arena = Arena.ofShared();
    private final Map<String, Held> files = new ConcurrentHashMap<>();

    /** A matrix of over {@code mostBytes} goes to disk after all. */
    public HeldShards(long mostBytes) {
        this.mostBytes = mostBytes;
    }

    public boolean admits(long matrixBytes) {
        return matrixBytes <= mostBytes;
    }

    public boolean isEmpty() {
        return files.isEmpty();
    }

    /** Drops all that has been written. */
    public void clear() {
        files.clear();
        arena.close();
        arena = Arena.ofShared();
    }

    ShardFile.Writer create(String name) {
        return files.computeIfAbsent(name, _ -> new Held());
    }

    ShardFile.@Nullable Reader open(String name) {
        return files.get(name);
    }

    @Override
    public void close() {
        arena.close();
    }

    private final class Held implements ShardFile.Writer, ShardFile.Reader {
        private final List<MemorySegment> bodies = new ArrayList<>();
        private String tileTable = "";

        @Override
        public void write(Tile tile) {
            bodies.add(arena.allocate(tile.shape().bytes(), TileShape.ALIGNMENT).copyFrom(tile.body()));
        }

        @Override
        public void finish(String table) {
            tileTable = table;
        }

        @Override
        public String tileTable() {
            return tileTable;
        }

        @Override
        public void read(int index, Tile tile) {
            tile.body().copyFrom(bodies.get(index));
        }

        @Override
        public Tile map(int index, TileShape shape, Arena unused) {
            return new Tile(shape, bodies.get(index));
        }

        @Override
        public void close() {}
    }
}
