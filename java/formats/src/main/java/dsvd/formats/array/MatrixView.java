package dsvd.formats.array;

import dsvd.formats.FileStamp;
import dsvd.formats.Input;
import dsvd.formats.MatrixSink.LabelList;
import dsvd.formats.ReadOptions;
import dsvd.formats.market.TenxReader;
import dsvd.formats.text.Text;
import dsvd.matrix.MissingRule;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * The matrix of an HDF5, AnnData, NetCDF or Zarr input, open for reading in any order. It is as the file has it: of the
 * options, only {@code --dataset} and {@code --rows} are applied, and no value, index or pointer is checked.
 */
public final class MatrixView implements MatrixFile {
    private final Input input;
    private final ArrayTree tree;
    private final ReadOptions options;
    private final Progress progress;
    private final TreeNode node;
    private final @Nullable Field field;
    private final StoredMatrix matrix;
    private final FileStamp stamp;

    /** Opens the matrix, and tells which it is. */
    public MatrixView(Input input, TreeReader.Opener opener, ReadOptions options, Progress progress)
            throws IOException {
        this.input = input;
        this.options = options;
        this.progress = progress;
        this.tree = opener.open(input);
        try {
            this.node = guard(() -> TreeSearch.matrix(input, tree.root(), options, progress::note));
            this.stamp = FileStamp.of(
                    input.isFolder() ? input.path().resolve("." + node.path()).normalize() : input.path());
            this.field = guard(() -> Optional.ofNullable(field())).orElse(null);
            this.matrix = guard(this::open);
            if (!options.transpose() && guard(() -> node.child("barcodes") != null)) {
                progress.warn(TenxReader.NOT_TRANSPOSED);
            }
            for (String frame : List.of("obs", "var")) {
                if (!options.frameLabels(frame).isEmpty() && !guard(() -> TreeLabels.uses(tree.root(), node, frame))) {
                    throw input.bad("--" + frame + "-labels does not apply: no side of " + node.title() + " is the "
                            + frame + " of AnnData.");
                }
            }
        } catch (Failure e) {
            close();
            throw e;
        }
    }

    private @Nullable Field field() {
        if (node instanceof StoredArray array) {
            if (array.shape().length == 0 || array.size() == 0 || array.attribute("MATLAB_empty") != null) {
                throw input.bad(array.title() + " is empty, or is a single number.");
            }
            boolean named = array.shape().length > 2 || !array.dimensions().isEmpty();
            if (array.attribute("MATLAB_class") == null
                    && (named || List.of(ReadOptions.NO_ROWS).containsAll(options.rows()))) {
                return Field.of(input, array, options.rows());
            }
        }
        if (!options.rows().isEmpty()) {
            throw input.bad("--rows does not apply: " + node.title() + " has no named dimensions. Use --transpose.");
        }
        return null;
    }

    private StoredMatrix open() throws IOException {
        StoredMatrix found = field != null
                ? field.matrix(input)
                : node instanceof StoredArray array
                        ? StoredMatrix.ofMatlab(input, array)
                        : StoredMatrix.sparse(input, node);
        progress.note("reading " + node.title());
        if (node instanceof StoredArray array && array.shape().length > 2) {
            progress.note((options.rows().isEmpty()
                            ? "its first dimension is the rows"
                            : "its rows are " + String.join(" x ", options.rows()))
                    + ", and the others are flattened into columns");
        }
        Packing packing = found.values().packing();
        if (packing.rescales()) {
            progress.note("applied scale_factor and add_offset");
        }
        if (packing.hasRange()) {
            progress.note("values outside its valid range are missing");
        }
        if (packing.masksZero() && options.missing() != MissingRule.ZERO) {
            progress.warn("the fill value of " + node.title() + " is 0, so zeros are missing values, as in xarray."
                    + " If they are data, give --missing zero.");
        }
        return found;
    }

    @Override
    public StoredMatrix matrix() {
        return matrix;
    }

    @Override
    public List<Long> grid() {
        return field == null ? List.of() : field.sizes(field.columnAxes());
    }

    /** Of a rearranged array, each line that is read in part decodes its chunks anew. */
    @Override
    public boolean suitsPasses() {
        return options.rows().isEmpty()
                || Objects.requireNonNull(field).rowAxes().equals(List.of(0))
                || matrix.values().chunkLines() == 1;
    }

    /** Whether it is an array with named dimensions, or with more than two. */
    public boolean isField() {
        return field != null
                && (grid().size() > 1 || !guard(field.array()::dimensions).isEmpty());
    }

    private void warnOfTimeAmongColumns(Field given) {
        List<String> times = guard(() -> new FieldLabels(tree.root(), given, false, _ -> {}).times());
        if (!times.isEmpty()) {
            List<String> names = Field.names(given.array());
            // What stands before time, such as the members of an ensemble, is space only where time is the last.
            List<String> leading = names.getLast().equals(times.getLast())
                    ? times
                    : names.subList(0, names.indexOf(times.getLast()) + 1);
            progress.warn("the rows of " + node.title() + " are " + Text.quoted(names.getFirst()) + ", and the time "
                    + Text.quoted(times.getLast()) + " lies among the columns. For a row at each time give --rows "
                    + String.join(",", leading) + "; --rows " + names.getFirst() + " keeps it so.");
        }
    }

    /** The matrix's part of the input, as it was on opening. */
    public FileStamp stamp() {
        return stamp;
    }

    /** The matrix in a message. */
    public String title() {
        return node.title();
    }

    @Override
    public void labels(boolean rows, Function<List<String>, LabelList> start, LongConsumer memory) {
        TreeLabels side = new TreeLabels(tree.root(), node, field, rows, memory);
        var _ = guard(() ->
                side.handOn(() -> side.labels(input, options), rows ? matrix.rows() : matrix.cols(), start, progress));
        if (!rows && field != null && options.rows().isEmpty() && !options.transpose()) {
            warnOfTimeAmongColumns(field);
        }
    }

    @Override
    public void annotations(boolean rows, Function<List<String>, LabelList> start, LongConsumer memory) {
        TreeLabels side = new TreeLabels(tree.root(), node, field, rows, memory);
        var _ = guard(() -> side.handOn(
                () -> side.annotations(options.attributes()),
                rows ? matrix.rows() : matrix.cols(),
                start,
                Progress.SILENT));
    }

    @Override
    public void featureTypes(Consumer<String> action, LongConsumer memory) {
        for (boolean rows : new boolean[] {true, false}) {
            TreeLabels side = new TreeLabels(tree.root(), node, field, rows, memory);
            long count = rows ? matrix.rows() : matrix.cols();
            var _ = guard(() -> side.handOn(
                    side::featureTypes, count, _ -> label -> action.accept(label.getFirst()), Progress.SILENT));
        }
    }

    @Override
    public boolean holdsLogarithms() {
        return node.name().equals("X")
                && guard(() -> tree.root().at(node.path().replaceFirst("X$", "uns/log1p")) != null);
    }

    @Override
    public @Nullable String calendar(boolean rows) {
        Field given = field;
        return given == null
                ? null
                : guard(() -> new FieldLabels(tree.root(), given, rows, _ -> {}).calendar())
                        .orElse(null);
    }

    private <T> T guard(Failure.FileCall<T> step) {
        try {
            return step.call();
        } catch (Failure | UncheckedIOException e) {
            throw e;
        } catch (IOException e) {
            throw input.bad("it cannot be read: " + e.getMessage() + ".");
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
            // Libraries believe what they read, so damage surfaces as any of these.
            throw input.bad(tree.explain(e));
        }
    }

    @Override
    public void close() {
        IOUtils.closeQuietly(tree);
    }
}
