package dsvd.matrix.shard;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.PageCache;
import dsvd.matrix.file.Remote;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileTable;
import dsvd.matrix.tile.Tiling;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;

/** A folder of shards, open for reading. No tile leaves it before it has matched its checksum. */
public final class Shards implements MatrixSource {
    /** The classes and page buffers of the Parquet reader. */
    private static final long PARQUET_READER_BYTES = 32 * ByteSize.MB;

    private final Path folder;
    private final Manifest manifest;
    private final HeldShards held;
    private final PageCache cache;
    private final Arena mappings = Arena.ofShared();

    /** Shards of which some may be in memory, and are freed with these. */
    public Shards(Path folder, Manifest manifest, HeldShards held) {
        this.held = held;
        this.folder = folder;
        this.manifest = manifest;
        this.cache = PageCache.of(folder, manifest.storedBytes());
    }

    public static Shards open(Path folder) {
        return new Shards(folder, Manifest.read(folder), new HeldShards(0));
    }

    @Override
    public MatrixShape shape() {
        return manifest.shape();
    }

    @Override
    public Metadata metadata() {
        return manifest.metadata();
    }

    @Override
    public Annotations annotations() {
        return manifest.about().annotations();
    }

    @Override
    public int storedBits() {
        return manifest.type() == Codes.REAL
                ? Byte.SIZE * precision().bytes()
                : manifest.type().bits();
    }

    @Override
    public Optional<Survey> survey() {
        return Optional.of(new Survey(manifest.statistics(), manifest.checksum()));
    }

    @Override
    public long readerBytes() {
        return !held.isEmpty()
                ? manifest.storedBytes()
                : manifest.shardFormat() == ShardFormat.PARQUET ? PARQUET_READER_BYTES : cache.bytes();
    }

    @Override
    public Path labelFolder() {
        return folder;
    }

    public Manifest manifest() {
        return manifest;
    }

    /** Only the shards that reach into the share are opened. */
    @Override
    public Share share(int rank, int ranks) {
        long total = manifest.tileBytes();
        long from = total / ranks * rank;
        long to = rank == ranks - 1 ? total : total / ranks * (rank + 1);
        List<StoredTile> tiles = new ArrayList<>();
        long start = 0;
        for (Shard shard : manifest.shards()) {
            if (ranks == 1 || (start < to && start + shard.tileBytes() > from)) {
                long at = start;
                for (StoredTile tile : tilesOf(shard)) {
                    if (Tiling.owner(at, tile.shape.bytes(), total, ranks) == rank) {
                        tiles.add(tile);
                    }
                    at += tile.shape.bytes();
                }
            }
            start += shard.tileBytes();
        }
        return new Tiles(this, tiles, tiles.stream().map(tile -> tile.shape).toList());
    }

    private List<StoredTile> tilesOf(Shard shard) {
        Path file = folder.resolve(shard.file());
        try {
            ShardFile.Reader inMemory = held.open(shard.file());
            ShardFile.Reader stored = inMemory != null ? inMemory : ShardFile.open(file, manifest.shardFormat(), cache);
            ShardFile.Reader reader =
                    manifest.type() == Codes.REAL ? stored : new CompactShards.Reader(stored, manifest.type());
            if (!Sha256.of(reader.tileTable()).equals(shard.checksum())) {
                throw new IOException("its checksum is not the one in " + Manifest.FILE);
            }
            TileTable table = TileTable.parse(reader.tileTable(), manifest.shape(), shard.firstRow());
            List<TileShape> shapes = table.shapes();
            if (shapes.stream().mapToLong(TileShape::rows).sum() != shard.rows()
                    || shapes.stream().mapToLong(TileShape::bytes).sum() != shard.tileBytes()) {
                throw new IOException("its size is not the one in " + Manifest.FILE);
            }
            return IntStream.range(0, shapes.size())
                    .mapToObj(
                            i -> new StoredTile(file, reader, i, shapes.get(i), table.checksum(i), new AtomicBoolean()))
                    .toList();
        } catch (IOException e) {
            throw damaged(file, e);
        }
    }

    private static Failure damaged(Path file, IOException cause) {
        return cause instanceof FileSystemException
                ? Failure.of(file, cause)
                : Failure.badInput("The shard " + file + " is damaged: " + cause.getMessage()
                        + ". Copy it again, or make the shards anew.");
    }

    @Override
    public void close() {
        mappings.close();
        held.close();
    }

    private record Tiles(Shards shards, List<StoredTile> stored, List<TileShape> tiles) implements Share {

        @Override
        public Tile read(int tile, MemorySegment buffer) {
            return stored.get(tile).read(buffer);
        }

        @Override
        public boolean surveyed(int tile) {
            return true;
        }

        @Override
        public Survey survey(Ranks ranks) {
            return shards.survey().orElseThrow();
        }

        @Override
        public Codes exactCodes() {
            return shards.manifest.type();
        }

        @Override
        public boolean mappable() {
            return plain() && exactCodes() == Codes.REAL;
        }

        @Override
        public boolean plain() {
            return shards.manifest.shardFormat() == ShardFormat.ARROW && !(shards.folder instanceof Remote);
        }

        @Override
        public Tile map(int tile) {
            return stored.get(tile).map(shards.mappings);
        }
    }

    /** {@code inRange} is set once the tile's indices have been tested. */
    private record StoredTile(
            Path file, ShardFile.Reader reader, int index, TileShape shape, int checksum, AtomicBoolean inRange) {

        Tile read(MemorySegment buffer) {
            try {
                Tile tile = new Tile(shape, buffer);
                reader.read(index, tile);
                return checked(tile);
            } catch (IOException e) {
                throw damaged(file, e);
            }
        }

        Tile map(Arena arena) {
            try {
                return checked(reader.map(index, shape, arena));
            } catch (IOException e) {
                throw damaged(file, e);
            }
        }

        /** The checksum is tested at every read, as a file can change under a long run. The indices need it once. */
        private Tile checked(Tile tile) throws IOException {
            if (tile.checksum() != checksum) {
                throw new IOException("tile " + index + " does not match its checksum");
            }
            if (!inRange.get() && !tile.inRange()) {
                throw new IOException("tile " + index + " has an index out of range");
            }
            inRange.set(true);
            return tile;
        }
    }
}
