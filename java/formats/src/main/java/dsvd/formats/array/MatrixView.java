package dsvd.formats.array;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink.LabelList;
import dsvd.formats.ReadOptions;
import dsvd.matrix.Failure;
import dsvd.matrix.Progress;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.apache.commons.io.IOUtils;

/**
 * The matrix of an HDF5, AnnData, NetCDF or Zarr input, open for reading in any order. It is as the file has it: of the
 * options, only {@code --dataset} is applied, and no value, index or pointer is checked.
 */
public final class MatrixView implements MatrixFile {
    private final Input input;
    private final ArrayTree tree;
    private final ReadOptions options;
    private final Progress progress;
    private final TreeNode node;
    private final StoredMatrix matrix;

    /** Opens the matrix, and tells which it is. */
    public MatrixView(Input input, TreeReader.Opener opener, ReadOptions options, Progress progress)
            throws IOException {
        this.input = input;
        this.options = options;
        this.progress = progress;
        this.tree = opener.open(input);
        try {
            this.node = guard(() -> TreeSearch.matrix(input, tree.root(), options.dataset(), progress::note));
            this.matrix = guard(() -> StoredMatrix.of(input, node, progress::note));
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

    @Override
    public StoredMatrix matrix() {
        return matrix;
    }

    /** The matrix in a message. */
    public String title() {
        return node.title();
    }

    @Override
    public void labels(boolean rows, Function<List<String>, LabelList> start, LongConsumer memory) {
        TreeLabels side = new TreeLabels(tree.root(), node, rows, memory);
        var _ = guard(() ->
                side.handOn(() -> side.labels(input, options), rows ? matrix.rows() : matrix.cols(), start, progress));
    }

    @Override
    public void annotations(boolean rows, Function<List<String>, LabelList> start, LongConsumer memory) {
        TreeLabels side = new TreeLabels(tree.root(), node, rows, memory);
        var _ = guard(
                () -> side.handOn(side::annotations, rows ? matrix.rows() : matrix.cols(), start, Progress.SILENT));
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
