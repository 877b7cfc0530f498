package dsvd.formats.source;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;

import dsvd.formats.FileStamp;
import dsvd.formats.LabelFiles;
import dsvd.formats.ReadOptions;
import dsvd.formats.Reading;
import dsvd.formats.array.MatrixFile;
import dsvd.formats.array.MatrixView;
import dsvd.formats.array.NeedsCopy;
import dsvd.formats.array.StoredMatrix;
import dsvd.formats.numpy.ElementType;
import dsvd.formats.partition.Partition;
import dsvd.kernels.GuardedMap;
import dsvd.matrix.ArraySource;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Origin;
import dsvd.matrix.Selection;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Residency;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import dsvd.matrix.tile.ValueLoops;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A user's file, solved where it lies. Its tiles are those that {@code partition} would make, and so are its refusals.
 * A dense one that has its values as they are computed with can be mapped.
 */
final class FileSource extends ArraySource {
    /** While nothing is read, looking for changes takes one part in so many of the time. */
    private static final int LOOK_SHARE = 20;

    /** Up to here the vectors of a wide matrix that is held by rows are small, even if the masks should keep every column. */
    private static final int MOST_COLUMNS_BY_ROWS = 1 << 16;

    private final Reading reading;
    private final MatrixFile file;
    private final TileReader tiles;
    private final Precision read;
    private final Supplier<Path> scratch;
    private final FileStamp stamp;
    private final AtomicBoolean readSinceLook = new AtomicBoolean();
    private volatile long nextLook = System.nanoTime();

    /** By the first row of a tile, since a tile may be read many times. */
    private final Map<Long, Long> missing = new ConcurrentHashMap<>();

    private final Map<Long, Long> merged = new ConcurrentHashMap<>();
    private @Nullable Metadata metadata;
    private @Nullable Annotations annotations;

    private FileSource(
            Reading reading,
            MatrixFile file,
            MatrixShape shape,
            TileReader tiles,
            Precision read,
            Supplier<Path> scratch) {
        super(shape, tiles.shards());
        this.reading = reading;
        this.file = file;
        this.tiles = tiles;
        this.read = read;
        this.scratch = scratch;
        this.stamp = file instanceof MatrixView view
                ? view.stamp()
                : FileStamp.of(reading.input().path());
    }

    /** Throws {@link NeedsCopy} where that is the better way, or the only one. The source closes the file. */
    static MatrixSource of(Reading reading, MatrixFile file, Supplier<Path> scratch) {
        NeedsCopy.unless(file.suitsPasses(), "with these --rows its chunks would be decoded many times in a pass");

        StoredMatrix matrix = file.matrix();
        ReadOptions options = reading.options();
        ElementType type = matrix.values().type();
        Storage storage = matrix instanceof StoredMatrix.DenseArray ? Storage.DENSE : Storage.SPARSE;
        MatrixShape usual = reading.layout(matrix.rows(), matrix.cols(), storage, reading.precision(type.precision()));
        boolean storesRows = matrix instanceof StoredMatrix.SparseArrays lines && lines.byRow() != options.transpose();
        MatrixShape shape =
                storesRows && options.narrowed() && usual.cols() <= MOST_COLUMNS_BY_ROWS ? usual.held(false) : usual;
        // Values that may overflow float32 are narrowed afterwards, so that the refusal can show them.
        Precision read = type.kind() == 'f' && type.bytes() > Float.BYTES ? Precision.FLOAT64 : shape.precision();
        long room = Residency.readerBytes(options.memory());
        TileReader tiles;
        if (matrix instanceof StoredMatrix.SparseArrays sparse) {
            tiles = sparse.byRow() == reading.turns(shape)
                    ? new TurnedTiles(reading.input(), sparse, shape, read, room)
                    : SparseTiles.of(reading.input(), sparse, shape, read, options.threads());
        } else {
            StoredMatrix.DenseArray dense = (StoredMatrix.DenseArray) matrix;
            tiles = DenseTiles.of(
                    reading.input().path(),
                    dense,
                    shape,
                    dense.byColumn() != reading.turns(shape),
                    read,
                    options.threads());
        }
        // A budget that is hopeless either way is refused by the plan, before any value is read.
        NeedsCopy.unless(
                tiles.bytes() <= room || options.memory() < Partition.LEAST_MEMORY,
                "that would take too much of --memory");
        return new FileSource(reading, file, shape, tiles, read, scratch);
    }

    @Override
    protected void fill(Tile tile, Selection selection) {
        try {
            if (read == precision()) {
                settle(tile, selection);
                return;
            }
            try (Arena arena = Arena.ofConfined()) {
                TileShape wide = tile.shape().in(read);
                narrow(settle(new Tile(wide, arena.allocate(wide.bytes(), TileShape.ALIGNMENT)), selection), tile);
            }
        } catch (RuntimeException e) {
            Failure.ifInterrupted();
            stamp.requireUnchanged();
            throw e;
        }
    }

    @Override
    protected boolean plain() {
        return tiles.plain() && merged.isEmpty();
    }

    @Override
    protected Encoding.Codes exactCodes() {
        // Repeats in a sparse file are summed, and a gap is NaN.
        return storage() == Storage.DENSE && reading.gap() == 0
                ? file.matrix().values().exactCodes()
                : Encoding.Codes.REAL;
    }

    @Override
    protected @Nullable GuardedMap mapValues() {
        return reading.options().allowsMissing() ? null : tiles.map();
    }

    @Override
    protected void fetch(TileShape tile, long endRow) {
        tiles.fetch(tile, endRow);
    }

    private Tile settle(Tile tile, Selection selection) {
        tiles.read(tile, selection);
        selection.clearRest(tile);
        readSinceLook.set(true);
        TileShape shape = tile.shape();
        if (reading.options().allowsMissing()) {
            missing.put(
                    shape.firstRow(), ValueLoops.of(shape.precision()).fillGaps(tile.values(), reading.gap(), true));
        }
        if (shape.storage() == Storage.SPARSE
                && !ValueLoops.of(shape.precision()).rising(tile)) {
            merged.put(
                    shape.firstRow(),
                    RowOrder.restore(
                            tile,
                            (row, col, _) -> inFile(shape.firstRow() + row, col, (r, c) -> reading.outside(r, c)),
                            (row, col, sum) ->
                                    inFile(shape.firstRow() + row, col, (r, c) -> reading.overflow(r, c, sum))));
        }
        return tile;
    }

    private void narrow(Tile wide, Tile tile) {
        MemorySegment.copy(wide.body(), 0, tile.body(), 0, tile.shape().valuesAt());
        MemorySegment from = wide.values();
        MemorySegment to = tile.values();
        for (int entry = 0, end = (int) tile.shape().entries(); entry < end; entry++) {
            float value = (float) from.getAtIndex(JAVA_DOUBLE_UNALIGNED, entry);
            if (Float.isInfinite(value) || (Float.isNaN(value) && reading.gap() == 0)) {
                throw notFinite(wide, entry);
            }
            to.setAtIndex(JAVA_FLOAT_UNALIGNED, entry, value);
        }
    }

    /** A refusal by the row and column in the file, from those in the tall form. */
    private Failure inFile(long along, long across, BiFunction<Long, Long, Failure> refusal) {
        return reading.turns(shape()) ? refusal.apply(across, along) : refusal.apply(along, across);
    }

    @Override
    protected Failure notFinite(long along, long across, double value) {
        stamp.requireUnchanged();
        return inFile(
                along,
                across,
                (row, col) ->
                        Double.isFinite(value) ? reading.overflow(row, col, value) : reading.missing(row, col, value));
    }

    @Override
    protected Failure changed() {
        return stamp.changed();
    }

    /** Looking at every chunk of a folder can take longer than a pass over tiles that are in memory. */
    @Override
    public void requireUnchanged() {
        long start = System.nanoTime();
        if (readSinceLook.getAndSet(false) || start - nextLook >= 0 || !Files.isDirectory(stamp.path())) {
            stamp.requireUnchanged();
            nextLook = start + LOOK_SHARE * (System.nanoTime() - start);
        }
    }

    @Override
    protected void afterFirstPass(Ranks ranks) {
        requireUnchanged();
        file.verify(ranks);
        long[] counts = ranks.sum(new long[] {total(missing), total(merged)});
        reading.noteRepairs(counts[0], counts[1]);
    }

    FileStamp stamp() {
        return stamp;
    }

    /** For one of several files, whose first pass is not its own. */
    void verify() {
        file.verify(Ranks.ALONE);
    }

    private static long total(Map<Long, Long> byTile) {
        return byTile.values().stream().mapToLong(Long::longValue).sum();
    }

    @Override
    public Origin origin() {
        return reading.origin();
    }

    /** The first call writes the labels to their files. */
    @Override
    public synchronized Metadata metadata() {
        if (metadata == null) {
            try (LabelFiles labels = new LabelFiles(reading, scratch)) {
                labels.label(file, this::requireForLabels);
                metadata = labels.finish(shape());
            }
        }
        return metadata;
    }

    @Override
    public synchronized Annotations annotations() {
        if (annotations == null) {
            try (LabelFiles labels = new LabelFiles(reading, scratch)) {
                labels.annotate(file, this::requireForLabels);
                annotations = labels.annotations(shape());
            }
        }
        return annotations;
    }

    private void requireForLabels(long bytes) {
        long least = Host.RUNTIME_BYTES + 2 * bytes;
        if (least > reading.options().memory()) {
            throw Failure.tooLittleMemory(
                    "Reading the labels", reading.options().memory(), least);
        }
    }

    @Override
    public int storedBits() {
        return Byte.SIZE * file.matrix().values().type().bytes();
    }

    @Override
    public long readerBytes() {
        return tiles.bytes()
                + (read == precision()
                        ? 0
                        : 2 * Tiling.MAX_TILE_BYTES * reading.options().threads());
    }

    @Override
    public Path labelFolder() {
        return scratch.get();
    }

    @Override
    public void close() {
        try (file) {
            super.close();
            tiles.close();
        }
    }
}
