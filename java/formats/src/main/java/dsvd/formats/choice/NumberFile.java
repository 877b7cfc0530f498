package dsvd.formats.choice;

import dsvd.formats.Detection;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.array.TreeReader;
import dsvd.formats.source.Sources;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The numbers of a small file in any format, row by row, and their labels. A missing value is NaN. */
final class NumberFile implements AutoCloseable {
    /** A value, its place in a tile, and its copy in the order of the matrix. */
    static final int BYTES_A_VALUE = 3 * Double.BYTES;

    private final Input file;
    final Format format;
    final double[] values;

    private final SourcePasses.Setting setting;
    private final ReadOptions options;
    private final Scratch scratch;
    private final MatrixSource source;

    static NumberFile read(Input file, SourcePasses.Setting setting) {
        ReadOptions options = ReadOptions.defaults(setting.memory(), 1)
                .with("precision", Precision.FLOAT64)
                .with("missing", MissingRule.MEAN);
        Format format = Detection.of(file, options);
        try {
            return new NumberFile(file, format, format.isTable() ? options.with("layout", "table") : options, setting);
        } catch (Failure e) {
            if (!(format.reader() instanceof TreeReader)) {
                throw e;
            }
            // A variable of one dimension is no matrix until it is asked for as a row.
            return new NumberFile(file, format, options.with("rows", ReadOptions.NO_ROWS), setting);
        }
    }

    private NumberFile(Input file, Format format, ReadOptions options, SourcePasses.Setting setting) {
        this.file = file;
        this.format = format;
        this.options = options;
        this.setting = setting;
        this.scratch = Scratch.beside(setting.scratch().get());
        MatrixSource opened = null;
        try {
            opened = Sources.open(file.path(), options, scratch::path, Ranks.ALONE, Progress.SILENT);
            this.source = opened;
            this.values = readValues();
        } catch (RuntimeException e) {
            try (Scratch _ = scratch;
                    MatrixSource _ = opened) {
                throw e;
            }
        }
    }

    private double[] readValues() {
        double count = (double) source.rows() * (double) source.cols();
        if (source.storage() != Storage.DENSE || count > 0x1p30) {
            throw file.bad("it must be a list of numbers, and is a " + source.storage() + " matrix of " + source.rows()
                    + " x " + source.cols() + ".");
        }
        long least = Host.RUNTIME_BYTES + ((long) count) * BYTES_A_VALUE;
        if (least > setting.memory()) {
            throw Failure.tooLittleMemory("Reading " + file, setting.memory(), least);
        }
        double[] all = new double[(int) count];
        TileSource tiles = source.share(0, 1);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(tiles.largestBytes(), TileShape.ALIGNMENT);
            for (int index = 0; index < tiles.tiles().size(); index++) {
                Tile tile = tiles.read(index, buffer);
                for (int entry = 0; entry < tile.shape().entries(); entry++) {
                    long along = tile.shape().firstRow() + entry / tile.shape().cols();
                    long across = entry % tile.shape().cols();
                    long at = source.shape().transposed()
                            ? across * source.cols() + along
                            : along * source.cols() + across;
                    all[(int) at] = Precision.FLOAT64.get(tile.body(), entry);
                }
            }
        }
        return all;
    }

    /**
     * The same file read as one list with a label for each number, where it is one; this is then closed. The coordinates of
     * a field are labels, and so are the first numbers of a table that can only be ids.
     *
     * @param wanted the labels of the matrix
     * @param grid the dimensions of the matrix that the numbers stand for
     */
    NumberFile asList(@Nullable Labels wanted, List<Long> grid) {
        if (isList()) {
            return this;
        }
        if (format.reader() instanceof TreeReader) {
            return again("rows", ReadOptions.NO_ROWS);
        }
        if (!format.isTable() || source.rowLabels() != null || shape().equals(grid)) {
            return this;
        }
        int cols = (int) source.cols();
        Labels header = source.columnLabels();
        boolean coordinates = wanted != null && header != null && namesAllButTheLast(header, wanted);
        if (coordinates || (cols == 2 && (wanted != null || areIds(cols, (int) source.rows())))) {
            return again("label-columns", "1:" + (cols - 1));
        }
        return format != Format.PARQUET
                        && format != Format.ARROW
                        && source.rows() == 2
                        && header == null
                        && (wanted != null || areIds(1, cols))
                ? again("header", "yes")
                : this;
    }

    private boolean namesAllButTheLast(Labels header, Labels wanted) {
        try (Labels.Reader reader = header.open(source.labelFolder())) {
            return Stream.generate(() -> reader.next().getFirst())
                    .limit(source.cols() - 1)
                    .allMatch(wanted.names()::contains);
        }
    }

    private boolean areIds(int stride, int count) {
        return IntStream.range(0, count)
                        .mapToDouble(index -> values[index * stride])
                        .filter(value -> value == Math.rint(value))
                        .distinct()
                        .count()
                == count;
    }

    private NumberFile again(String flag, String value) {
        close();
        return new NumberFile(file, format, options.with(flag, value), setting);
    }

    private boolean isList() {
        return source.rows() == 1 || source.cols() == 1;
    }

    boolean isOneColumn() {
        return source.cols() == 1;
    }

    /** Its dimensions, but for those of length 1. */
    List<Long> shape() {
        List<Long> across = Objects.requireNonNullElse(source.metadata().grid(), List.of(source.cols()));
        return Stream.concat(Stream.of(source.rows()), across.stream())
                .filter(size -> size > 1)
                .toList();
    }

    /** Whether it has labels that are not one to a number. */
    boolean isLabelledTable() {
        return !isList() && (source.rowLabels() != null || source.columnLabels() != null);
    }

    /** One for each number, until this is closed. */
    @Nullable
    LabelColumn labels() {
        Labels labels = isOneColumn() ? source.rowLabels() : isList() ? source.columnLabels() : null;
        return labels == null ? null : new LabelColumn(source.labelFolder(), labels, values.length);
    }

    @Override
    public void close() {
        try (scratch) {
            source.close();
        }
    }
}
