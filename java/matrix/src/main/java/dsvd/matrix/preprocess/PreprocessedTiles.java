package dsvd.matrix.preprocess;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.kernels.Tier;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Residency;
import dsvd.matrix.tile.Statistics;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import dsvd.matrix.tile.TileStore;
import dsvd.matrix.tile.ValueBuffer;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One rank's tiles of a {@link PreprocessedSource}, each made from one of the source whenever it is read. Those of a pass that
 * measures them go to the {@link TileStore}.
 */
final class PreprocessedTiles implements MatrixSource.Share, AutoCloseable {
    private final Preprocessing preprocessing;
    private final SourcePasses passes;
    private final MatrixShape shape;
    private final boolean sparse;
    private final @Nullable BitSet lines;
    /** Where each place of a sparse line moves to; empty unless a mask or the loop for counts needs that. */
    private final int[] newPlaces;

    private final CallLine[] calls;
    private final List<TileShape> tiles = new ArrayList<>();
    /** For each tile, the one of the source that it is made from. */
    private final List<Integer> origins = new ArrayList<>();

    private final Map<Integer, Statistics> statistics = new ConcurrentHashMap<>();
    private final TileStore store;
    private volatile MatrixSource.@Nullable Survey survey;

    PreprocessedTiles(Preprocessing preprocessing, MatrixShape shape) {
        this.preprocessing = preprocessing;
        this.passes = preprocessing.passes;
        this.shape = shape;
        this.store = new TileStore(preprocessing.room);
        this.sparse = shape.storage() == Storage.SPARSE;
        this.lines = preprocessing.mask(shape.transposed() ? Side.COLUMNS : Side.ROWS);
        BitSet places = preprocessing.mask(shape.transposed() ? Side.ROWS : Side.COLUMNS);
        MatrixShape whole = passes.source.shape();
        int workers = passes.start();
        this.calls = new CallLine[preprocessing.recoding == null ? 0 : workers];
        Arrays.setAll(calls, _ -> new CallLine(whole.shortSide(), places));
        boolean renumbers = sparse && (places != null || preprocessing.asCounts() != null);
        passes.hold(renumbers ? (long) Integer.BYTES * whole.shortSide() : 0);
        this.newPlaces = new int[renumbers ? whole.shortSide() : 0];
        for (int place = 0, kept = 0; place < newPlaces.length; place++) {
            newPlaces[place] = places == null || places.get(place) ? kept++ : preprocessing.leftOut(place);
        }
        cut();
        boolean halved =
                2.0 * (double) shape.rows() * (double) shape.cols() <= (double) whole.rows() * (double) whole.cols();
        if (sparse ? lines != null || places != null : halved && calls.length == 0) {
            try {
                measure();
            } catch (RuntimeException e) {
                close();
                throw e;
            }
        }
    }

    /** Until {@link #measure} has counted them, a sparse tile has the entries of its origin. */
    private void cut() {
        List<TileShape> given = passes.share.tiles();
        long next = given.isEmpty() ? 0 : keptLines(0, given.getFirst().firstRow());
        for (int index = 0; index < given.size(); index++) {
            TileShape tile = given.get(index);
            int rows = (int) keptLines(tile.firstRow(), tile.endRow());
            if (rows > 0) {
                tiles.add(shape.tile(next, rows, tile.entries()));
                origins.add(index);
                next += rows;
            }
        }
    }

    private long keptLines(long first, long end) {
        return lines == null ? end - first : lines.get((int) first, (int) end).cardinality();
    }

    /** The pass that finds the size of each tile, and spools it. */
    private void measure() {
        long largest = largestBytes();
        passes.hold(passes.workers.size() * (largest + Preprocessing.Onlooker.BYTES));
        try (Arena arena = Arena.ofShared()) {
            List<MemorySegment> buffers = passes.workers.stream()
                    .map(_ -> arena.allocate(largest, TileShape.ALIGNMENT))
                    .toList();
            passes.run("transforming", (worker, origin) -> {
                int index = Collections.binarySearch(origins, origin);
                if (index >= 0) {
                    Tile tile = make(worker, index, buffers.get(worker.number()));
                    tiles.set(index, tile.shape());
                    preprocessing.onlooker.see(worker.number(), tile);
                    store.keep(
                            index,
                            tile,
                            Residency.spools(passes.share.tiles().get(origin), tile.shape())
                                    ? passes.setting.scratch()
                                    : null);
                }
            });
        }
        preprocessing.endWatch();
        passes.hold(store.bytes());
        passes.hold(-passes.workers.size() * largest);
        var _ = survey(passes.setting.ranks());
    }

    private Tile make(SourcePasses.Worker worker, int index, MemorySegment buffer) {
        Tile room = new Tile(tiles.get(index), buffer);
        Preprocessing.Recoding recoding = preprocessing.recoding;
        if (recoding != null) {
            TileShape compact = room.shape().in(Encoding.TWO_BITS);
            try (Arena arena = Arena.ofConfined()) {
                Tile codes = recode(worker, index, recoding, arena.allocate(compact.bytes(), TileShape.ALIGNMENT));
                new CodeLoops(Tier.chosen(), shape.precision())
                        .widen(codes, 0, compact.rows(), 0, compact.cols(), room.values());
            }
            return room;
        }
        Tile tile = rewrite(worker, origins.get(index), room);
        if (!statistics.containsKey(index)) {
            statistics.put(index, Statistics.of(tile));
        }
        return tile;
    }

    private Tile rewrite(SourcePasses.Worker worker, int origin, Tile room) {
        Tile from = passes.read(worker, origin);
        CountSteps counts = preprocessing.asCounts();
        long entries = counts == null || newPlaces.length == 0
                ? -1
                : counts.apply(Tier.chosen(), from, lines, newPlaces, room);
        entries = entries < 0 ? byLines(worker, from, room) : entries;
        Tile tile = new Tile(shape.tile(room.shape().firstRow(), room.shape().rows(), entries), room.body());
        if (tile.shape().valuesAt() < room.shape().valuesAt()) {
            MemorySegment.copy(room.values(), 0, tile.values(), 0, tile.values().byteSize());
        }
        return tile;
    }

    /** Fills the arrays of {@code room}, and returns the number of entries. */
    private long byLines(SourcePasses.Worker worker, Tile from, Tile room) {
        MemorySegment values = room.values();
        MemorySegment body = room.body();
        long indicesAt = room.shape().indicesAt();
        int[] ends = new int[room.shape().rows() + 1];
        int[] row = {0};
        preprocessing.forEachLine(worker, from, line -> {
            int first = ends[row[0]];
            line.store(values, first);
            if (newPlaces.length > 0) {
                line.renumberLoop(newPlaces);
            }
            if (sparse) {
                MemorySegment.copy(
                        line.places, 0, body, JAVA_INT_UNALIGNED, indicesAt + (long) Integer.BYTES * first, line.count);
            }
            ends[++row[0]] = first + line.count;
        });
        if (sparse) {
            room.offsets().copyFrom(MemorySegment.ofArray(ends));
        }
        return ends[row[0]];
    }

    /** The statistics come from the counts of the codes, which costs far less than a look at the values. */
    private Tile recode(SourcePasses.Worker worker, int index, Preprocessing.Recoding recoding, MemorySegment buffer) {
        Tile to = new Tile(tiles.get(index).in(Encoding.TWO_BITS), buffer);
        TileShape from = passes.share.tiles().get(origins.get(index));
        ((GenotypeCalls) passes.source).readCalls(from, worker.buffer());
        int[] kept = IntStream.range(0, from.rows())
                .filter(row -> lines == null || lines.get((int) from.firstRow() + row))
                .toArray();
        ValueBuffer values = new ValueBuffer(shape.precision(), 4 * kept.length);
        Arrays.setAll(
                values.values,
                at -> shape.precision().round(recoding.value((int) from.firstRow() + kept[at / 4], at % 4)));
        values.store(to.parameters(), 0, 4 * kept.length);
        int[] counts =
                calls[worker.number()].select(worker.buffer(), kept, to.values(), !statistics.containsKey(index));
        if (counts.length > 0) {
            statistics.put(index, Statistics.ofRepeats(values.values, counts));
        }
        return to;
    }

    @Override
    public Optional<TileSource> compact() {
        Preprocessing.Recoding recoding = preprocessing.recoding;
        if (recoding == null) {
            return Optional.empty();
        }
        List<TileShape> shapes =
                tiles.stream().map(tile -> tile.in(Encoding.TWO_BITS)).toList();
        return Optional.of(new TileSource() {
            @Override
            public List<TileShape> tiles() {
                return shapes;
            }

            @Override
            public Tile read(int index, MemorySegment buffer) {
                passes.borrow(index, (worker, _) -> recode(worker, index, recoding, buffer));
                return new Tile(shapes.get(index), buffer);
            }
        });
    }

    @Override
    public Encoding.Codes exactCodes() {
        return preprocessing.onlyMasks() ? passes.share.exactCodes() : Encoding.Codes.REAL;
    }

    @Override
    public List<TileShape> tiles() {
        return tiles;
    }

    @Override
    public Tile read(int index, MemorySegment buffer) {
        Tile tile = new Tile(tiles.get(index), buffer);
        if (!store.restore(index, tile)) {
            passes.borrow(index, (worker, _) -> make(worker, index, buffer));
        }
        return tile;
    }

    @Override
    public boolean plain() {
        return store.inAll() == tiles.size();
    }

    @Override
    public boolean mappable() {
        return store.inMemory() == tiles.size();
    }

    @Override
    public Tile map(int index) {
        return store.read(index, this, MemorySegment.NULL);
    }

    @Override
    public boolean surveyed(int index) {
        return statistics.containsKey(index);
    }

    Optional<MatrixSource.Survey> known() {
        return Optional.ofNullable(survey);
    }

    @Override
    public MatrixSource.Survey survey(Ranks ranks) {
        Statistics own = Statistics.NONE;
        completeSurvey();
        for (int index = 0; index < tiles.size(); index++) {
            own = own.plus(Objects.requireNonNull(statistics.get(index)));
        }
        String fingerprint = passes.source
                .survey()
                .orElseGet(() -> passes.share.survey(ranks))
                .fingerprint();

        long[] counts = ranks.allGather(own.nnz()).toArray();
        long[] largest =
                ranks.allGather(Double.doubleToRawLongBits(own.maxAbs())).toArray();
        long[] norms = ranks.allGather(Double.doubleToRawLongBits(own.norm())).toArray();
        Statistics whole = IntStream.range(0, ranks.size())
                .mapToObj(rank -> new Statistics(
                        counts[rank], Double.longBitsToDouble(largest[rank]), Double.longBitsToDouble(norms[rank])))
                .reduce(Statistics.NONE, Statistics::plus);
        MatrixSource.Survey found = new MatrixSource.Survey(whole.requireNormWithin(shape.precision()), fingerprint);
        survey = found;
        return found;
    }

    @Override
    public void close() {
        store.close();
    }
}
