package dsvd.formats.source;

import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.Inputs;
import dsvd.formats.ReadOptions;
import dsvd.formats.Reading;
import dsvd.matrix.ArraySource;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Origin;
import dsvd.matrix.Selection;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Residency;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Several files as one matrix, one under the other. Its tiles are theirs, and always hold rows, so that no tile needs two files.
 * A file that cannot be read in place is copied first, on each rank.
 */
final class StackedSource extends ArraySource {
    private static final int MOST_OPEN = 4;

    /** For what is remembered of a file. */
    private static final long BYTES_A_FILE = 2 * ByteSize.KB;

    private final Stack stack;
    private final List<StackedFile> files;
    private final Origin origin;
    private final long readerBytes;
    /** The first row of each file, and then the end. */
    private final long[] tops;

    private final Set<Integer> readSinceLook = ConcurrentHashMap.newKeySet();
    private @Nullable Metadata metadata;
    private @Nullable Annotations annotations;

    /** All that comes before the tiles can be cut. */
    private record Stack(
            List<StackedFile> files, ColumnJoin columns, StackedLabels labels, OpenFiles open, MatrixShape shape) {
        boolean takesAsItIs(int file) {
            MatrixShape own = files.get(file).shape();
            return columns.placesOf(file) == null
                    && own.storage() == shape.storage()
                    && own.precision() == shape.precision();
        }

        /** Shows a file's tile. */
        void read(
                int file,
                int index,
                Selection selection,
                Function<TileShape, MemorySegment> buffer,
                Consumer<Tile> work) {
            TileShape shape = files.get(file).contents().tiles().get(index);
            Tile tile = new Tile(shape, buffer.apply(shape));
            open.with(file, source -> {
                // The stacked matrix has its own checksums.
                if (source instanceof FileSource inPlace) {
                    inPlace.fill(tile, selection);
                } else {
                    selection.clearRest(source.share(0, 1).read(index, tile.body()));
                }
            });
            work.accept(tile);
        }

        void move(int file, int index, Consumer<TileMove> work) {
            try (Arena arena = Arena.ofConfined()) {
                read(
                        file,
                        index,
                        Selection.ALL,
                        tile -> arena.allocate(tile.bytes(), TileShape.ALIGNMENT),
                        tile -> work.accept(new TileMove(tile, columns.placesOf(file))));
            }
        }

        /** A sparse tile that loses entries, or was dense, has to be read for its size. */
        List<List<TileShape>> cuts(int threads) {
            List<List<TileShape>> all = new ArrayList<>();
            long top = 0;
            for (int file = 0;
                    file < files.size();
                    top += files.get(file++).shape().rows()) {
                int number = file;
                List<TileShape> own = files.get(file).contents().tiles();
                long[] entries = own.stream().mapToLong(TileShape::entries).toArray();
                int[] places = columns.placesOf(file);
                if (shape.storage() == Storage.SPARSE
                        && (files.get(file).shape().storage() == Storage.DENSE
                                || (places != null && IntStream.of(places).anyMatch(place -> place < 0)))) {
                    Parallel.run(
                            threads,
                            own.size(),
                            (_, index) -> move(number, (int) index, move -> entries[(int) index] = move.entries()));
                }
                long first = top;
                all.add(IntStream.range(0, own.size())
                        .mapToObj(index -> shape.tile(
                                first + own.get(index).firstRow(),
                                own.get(index).rows(),
                                entries[index]))
                        .toList());
            }
            return all;
        }
    }

    private StackedSource(Stack stack, Origin origin, long openBytes, int threads) {
        super(stack.shape, stack.cuts(threads));
        this.stack = stack;
        this.files = stack.files;
        this.origin = origin;
        boolean moves = !IntStream.range(0, files.size()).allMatch(stack::takesAsItIs);
        this.readerBytes = openBytes
                + stack.columns.bytes()
                + BYTES_A_FILE * files.size()
                + (moves ? threads * (Tiling.MAX_TILE_BYTES + 4L * Double.BYTES * shape().cols()) : 0);
        this.tops = new long[files.size() + 1];
        for (int file = 0; file < files.size(); file++) {
            tops[file + 1] = tops[file] + files.get(file).shape().rows();
        }
    }

    /** Every file is opened, and so can be refused, before the values of any that is read in place. */
    static MatrixSource of(Inputs inputs, List<Format> formats, ReadOptions options, Path scratch, Progress progress) {
        Path folder = Failure.onFile(scratch, () -> Files.createTempDirectory(scratch, "files"));
        List<StackedFile> given = new ArrayList<>();
        Set<String> warnings = new HashSet<>();
        for (int index = 0; index < formats.size(); index++) {
            Input input = new Input(inputs.files().get(index), options.encoding());
            Progress own = new Progress() {
                @Override
                public void note(String line) {
                    if (given.isEmpty()) {
                        progress.note(line);
                    }
                }

                @Override
                public void warn(String line) {
                    if (warnings.add(line)) {
                        progress.warn(input + ": " + line);
                    }
                }
            };
            given.add(StackedFile.describe(
                    new Reading(input, options, own, true), formats.get(index), folder.resolve(String.valueOf(index))));
            progress.update("opening the files", (index + 1.0) / formats.size());
        }
        List<Integer> order = StackedLabels.order(given);
        List<StackedFile> files = order.stream().map(given::get).toList();
        ColumnJoin columns = new ColumnJoin(files, options, folder, progress);
        MatrixShape shape = new MatrixShape(
                        files.stream().mapToLong(file -> file.shape().rows()).sum(),
                        columns.cols(),
                        files.stream().allMatch(file -> file.shape().storage() == Storage.DENSE)
                                ? Storage.DENSE
                                : Storage.SPARSE,
                        files.stream().allMatch(file -> file.shape().precision() == Precision.FLOAT32)
                                ? Precision.FLOAT32
                                : Precision.FLOAT64)
                .held(false);
        long each = files.stream()
                .mapToLong(file -> file.contents().readerBytes())
                .max()
                .orElseThrow();
        int most = Math.clamp(
                Residency.readerBytes(options.memory()) / 2 / Math.max(1, each), 1, Math.min(MOST_OPEN, files.size()));
        List<String> names = inputs.names();
        StackedLabels labels =
                new StackedLabels(files, order.stream().map(names::get).toList(), columns, folder, progress);
        OpenFiles open = new OpenFiles(files, most);
        try {
            StackedSource source = new StackedSource(
                    new Stack(files, columns, labels, open, shape),
                    new Origin("partition", inputs.title(), options.recorded(), null),
                    most * each,
                    options.threads());
            progress.note(inputs.title() + ": stacked, " + shape.rows() + " x " + shape.cols() + ", " + shape.storage()
                    + " " + shape.precision());
            return source;
        } catch (RuntimeException e) {
            open.close();
            throw e;
        }
    }

    /** No file is empty. */
    private int fileOf(long row) {
        int found = Arrays.binarySearch(tops, row);
        return found >= 0 ? found : -found - 2;
    }

    private int tileOf(int file, long row) {
        List<TileShape> own = files.get(file).contents().tiles();
        int found = Collections.binarySearch(
                own, shape().tile(row - tops[file], 1, 0), Comparator.comparingLong(TileShape::firstRow));
        return found >= 0 ? found : -found - 2;
    }

    @Override
    protected void fill(Tile tile, Selection selection) {
        int file = fileOf(tile.shape().firstRow());
        int index = tileOf(file, tile.shape().firstRow());
        if (stack.takesAsItIs(file)) {
            stack.read(file, index, selection.from(tops[file]), _ -> tile.body(), _ -> {});
        } else {
            stack.move(file, index, move -> {
                if (!move.into(tile)) {
                    throw files.get(file).stamp().changed();
                }
            });
            selection.clearRest(tile);
        }
        readSinceLook.add(file);
    }

    /** The file itself knows the place and the cure. */
    @Override
    protected Failure notFinite(long along, long across, double value) {
        int file = fileOf(along);
        int index = tileOf(file, along);
        try (Arena arena = Arena.ofConfined()) {
            stack.open.with(file, source -> {
                if (source instanceof FileSource inPlace && stack.takesAsItIs(file)) {
                    throw inPlace.notFinite(along - tops[file], across, value);
                }
                long bytes = files.get(file).contents().tiles().get(index).bytes();
                source.share(0, 1).read(index, arena.allocate(bytes, TileShape.ALIGNMENT));
            });
        } catch (Failure e) {
            return e;
        }
        return files.get(file).stamp().changed();
    }

    @Override
    protected Failure changed() {
        files.forEach(file -> file.stamp().requireUnchanged());
        return Failure.badInput(
                origin.input() + ": a file changed while it was being read. Run again once nothing writes to it.");
    }

    @Override
    public void requireUnchanged() {
        for (Integer file : List.copyOf(readSinceLook)) {
            readSinceLook.remove(file);
            files.get(file).stamp().requireUnchanged();
        }
    }

    @Override
    protected void afterFirstPass(Ranks ranks) {
        requireUnchanged();
        for (int file = ranks.rank(); file < files.size(); file += ranks.size()) {
            if (files.get(file).format() == Format.NPZ && files.get(file).copy() == null) {
                stack.open.with(file, source -> ((FileSource) source).verify());
            }
        }
    }

    @Override
    protected Encoding.Codes exactCodes() {
        Set<Encoding.Codes> types =
                files.stream().map(file -> file.contents().exactCodes()).collect(Collectors.toSet());
        return types.size() == 1 ? types.iterator().next() : Encoding.Codes.REAL;
    }

    @Override
    public Origin origin() {
        return origin;
    }

    @Override
    public synchronized Metadata metadata() {
        if (metadata == null) {
            metadata = stack.labels.metadata(origin);
        }
        return metadata;
    }

    @Override
    public synchronized Annotations annotations() {
        if (annotations == null) {
            annotations = stack.labels.annotations(stack.open);
        }
        return annotations;
    }

    @Override
    public int storedBits() {
        return files.stream()
                .mapToInt(file -> file.contents().storedBits())
                .max()
                .orElseThrow();
    }

    @Override
    public long readerBytes() {
        return readerBytes;
    }

    @Override
    public Path labelFolder() {
        return stack.labels.folder();
    }

    @Override
    public void close() {
        stack.open.close();
    }
}
