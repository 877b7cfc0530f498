package dsvd.matrix;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.kernels.GuardedMap;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Statistics;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileFindings;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import dsvd.matrix.tile.TileTable;
import dsvd.matrix.tile.Tiling;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A matrix that is read where it lies, in arrays. It is cut as its shards would be, so it has their fingerprint and gives
 * their factors. A tile is checked and surveyed when it is first read, and must not change afterwards.
 */
public abstract class ArraySource implements MatrixSource {
    /** For each tile: its non-zeros, the bits of its largest magnitude and of its norm, and its checksum. */
    private static final int FIELDS = 4;

    private final MatrixShape shape;

    private final List<List<TileShape>> shards;
    private final List<TileShape> tiles;
    private final TileFindings table;
    private volatile @Nullable Survey survey;
    private final Set<Integer> mapped = ConcurrentHashMap.newKeySet();
    private boolean triedMap;
    private @Nullable GuardedMap map;

    /** {@code shards} are the cuts of {@link Tiling}. */
    protected ArraySource(MatrixShape shape, List<List<TileShape>> shards) {
        this.shape = shape;

        this.shards = shards;
        this.tiles = shards.stream().flatMap(List::stream).toList();
        this.table = new TileFindings(tiles.size(), FIELDS);
    }

    /** Writes the arrays of a tile, with 0 for what is not selected. Many threads call this at once. */
    protected abstract void fill(Tile tile, Selection selection);

    /** The refusal of a value that is not finite in the matrix's precision, by its row and column in the tall form. */
    protected abstract Failure notFinite(long along, long across, double value);

    /** As {@link TileSource#plain}. */
    protected boolean plain() {
        return false;
    }

    /** As {@link TileSource#exactCodes}. */
    protected Encoding.Codes exactCodes() {
        return Encoding.Codes.REAL;
    }

    /** All values of a dense matrix in the order of the tall form, or null if they have to be read. */
    protected @Nullable GuardedMap mapValues() {
        return null;
    }

    /** Brings a tile that lies elsewhere into the map. The rows up to {@code endRow} will be wanted too. */
    protected void fetch(TileShape tile, long endRow) {}

    private synchronized @Nullable GuardedMap map() {
        if (!triedMap) {
            triedMap = true;
            map = mapValues();
        }
        return map;
    }

    private Tile inMap(int index) {
        TileShape tile = tiles.get(index);
        MemorySegment values = Objects.requireNonNull(map())
                .bytes()
                .asSlice(tile.firstRow() * tile.cols() * precision().bytes());
        return new Tile(tile, values.reinterpret(tile.bytes()));
    }

    @Override
    public void unmap(int threads) {
        Integer[] used = mapped.toArray(new Integer[0]);
        try {
            Parallel.run(threads, used.length, (_, at) -> checked(used[(int) at], inMap(used[(int) at])));
            if (used.length > 0 && Objects.requireNonNull(map()).wasCut()) {
                throw changed();
            }
        } finally {
            closeMap();
        }
    }

    private synchronized void closeMap() {
        if (map != null) {
            map.close();
        }
        map = null;
        triedMap = false;
        mapped.clear();
    }

    @Override
    public void close() {
        closeMap();
    }

    /** Runs on all ranks together, once each has read its tiles. */
    protected void afterFirstPass(Ranks ranks) {}

    /** The refusal of a tile that differs from when it was first read. */
    protected abstract Failure changed();

    @Override
    public MatrixShape shape() {
        return shape;
    }

    @Override
    public Optional<Survey> survey() {
        return Optional.ofNullable(survey);
    }

    @Override
    public Share share(int rank, int ranks) {
        int first = Tiling.firstOf(tiles, rank, ranks);
        return new Tiles(first, tiles.subList(first, Tiling.firstOf(tiles, rank + 1, ranks)));
    }

    private Tile checked(int index, Tile tile) {
        if (!table.confirm(index, tile.checksumAsCleared(), () -> measure(tile))) {
            throw changed();
        }
        return tile;
    }

    private long[] measure(Tile tile) {
        Statistics statistics = origin().missing().leavesGaps() ? Statistics.withGaps(tile) : Statistics.of(tile);
        if (!Double.isFinite(statistics.maxAbs())) {
            long entry = 0;
            while (isAllowed(precision().get(tile.values(), entry))) {
                entry++;
            }
            throw notFinite(tile, entry);
        }
        return new long[] {
            statistics.nnz(),
            Double.doubleToRawLongBits(statistics.maxAbs()),
            Double.doubleToRawLongBits(statistics.norm())
        };
    }

    private boolean isAllowed(double value) {
        return Double.isFinite(value)
                || (Double.isNaN(value) && origin().missing().leavesGaps());
    }

    protected final Failure notFinite(Tile tile, long entry) {
        int row = 0;
        while (tile.rowStart(row + 1) <= entry) {
            row++;
        }
        long along = tile.shape().firstRow() + row;
        long across = storage() == Storage.DENSE
                ? entry - tile.rowStart(row)
                : tile.indices().getAtIndex(JAVA_INT_UNALIGNED, entry);
        return notFinite(along, across, tile.shape().precision().get(tile.values(), entry));
    }

    private Survey summed(long[] all) {
        Statistics whole = Statistics.NONE;
        List<String> checksums = new ArrayList<>();
        int at = 0;
        for (List<TileShape> shard : shards) {
            Statistics part = Statistics.NONE;
            TileTable tileTable = new TileTable();
            for (TileShape tile : shard) {
                part = part.plus(new Statistics(
                        all[at], Double.longBitsToDouble(all[at + 1]), Double.longBitsToDouble(all[at + 2])));
                tileTable.add(tile, (int) all[at + 3]);
                at += FIELDS;
            }
            whole = whole.plus(part);
            checksums.add(Sha256.of(tileTable.text()));
        }
        return new Survey(whole.requireNormWithin(precision()), TileTable.fingerprint(shape, checksums));
    }

    private final class Tiles implements Share {

        private final int first;
        private final List<TileShape> own;

        Tiles(int first, List<TileShape> own) {
            this.first = first;
            this.own = own;
        }

        @Override
        public List<TileShape> tiles() {
            return own;
        }

        @Override
        public Tile read(int index, MemorySegment buffer) {
            Tile tile = new Tile(own.get(index), buffer);
            fill(tile, Selection.ALL);
            tile.clearGaps();
            return checked(first + index, tile);
        }

        @Override
        public boolean mappable() {
            return ArraySource.this.map() != null;
        }

        @Override
        public Tile map(int index) {
            if (!surveyed(index)) {
                fetch(own.get(index), own.getLast().endRow());
            }
            // What has been surveyed is checked once, when the map ends.
            Tile tile = surveyed(index) ? inMap(first + index) : checked(first + index, inMap(first + index));
            mapped.add(first + index);
            return tile;
        }

        @Override
        public boolean plain() {
            return ArraySource.this.plain();
        }

        @Override
        public Encoding.Codes exactCodes() {
            return ArraySource.this.exactCodes();
        }

        @Override
        public boolean surveyed(int index) {
            return table.has(first + index);
        }

        @Override
        public Survey survey(Ranks ranks) {
            completeSurvey();
            afterFirstPass(ranks);
            Survey whole = summed(table.ofAllRanks(first, own.size(), ranks));
            survey = whole;
            return whole;
        }
    }
}
