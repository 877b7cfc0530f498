package dsvd.job.project;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Computes {@code (X - mean) / scale · V} in float64, from the tiles of X.
 *
 * <p>What belongs to the shorter side of X is held: the weights of a tall X, or the scores of a wide one. If that does
 * not fit, the components are done in groups, a pass each.
 */
abstract sealed class Scores permits DenseScores, SparseScores {
    private static final int OUTPUT_BYTES = 1 << 18;
    private static final int MOST_HELD = Integer.MAX_VALUE - 8;

    /**
     * What the rows are mapped with.
     *
     * @param fit that of any covariates, which comes off after the product
     * @param factors what each component is then multiplied by
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Mapping(
            ColumnMatch match, Loadings loadings, @Nullable StoredFit fit, double[] factors) {}

    /** The buffers of one thread. */
    @SuppressWarnings("ArrayRecordComponent")
    record Worker(
            MemorySegment tile,
            MemorySegment output,
            double[] row,
            @Nullable IntFunction<double[]> offsets) {}

    final TileSource tiles;
    final MatrixShape shape;
    final ColumnMatch match;
    final Loadings loadings;
    final Progress progress;
    final int outputRows;
    final List<Worker> workers = new ArrayList<>();
    private final Mapping mapping;
    private final Npy out;

    /** The group of components under way, and what its rows of scores start from. */
    int first;

    int count;
    double[] offset = {};

    Scores(MatrixSource source, Mapping mapping, Npy out, Progress progress) {
        this.mapping = mapping;
        this.tiles = source.share(0, 1);
        this.shape = source.shape();
        this.match = mapping.match;
        this.loadings = mapping.loadings;
        this.out = out;
        this.progress = progress;
        this.outputRows = (int) Math.max(1, OUTPUT_BYTES / out.rowBytes());
    }

    static Scores of(MatrixSource source, Mapping mapping, Npy out, Progress progress) {
        return source.storage() == Storage.DENSE
                ? new DenseScores(source, mapping, out, progress)
                : new SparseScores(source, mapping, out, progress);
    }

    /** The most that {@link #write} can find to be the least that it needs. */
    static long leastBytes(MatrixSource source, int k) {
        return largest(source.allTiles())
                + OUTPUT_BYTES
                + 16L * (k + source.shape().shortSide())
                + DenseScores.workerBytes(source.shape(), k);
    }

    private static long largest(List<TileShape> tiles) {
        return TileShape.largestBytes(tiles);
    }

    /** The most threads that can share a pass, each of which takes {@code workerBytes}, when one leaves so much {@code spare}. */
    abstract long threads(long spare, long workerBytes, long heldBytes);

    /** Takes what is held for groups of up to so many components, once the workers are there. */
    abstract void start(Arena arena, int group);

    /** One pass, which stores the group under way. */
    abstract void pass();

    final void write(MemoryBudget budget, int threads) {
        long tileBytes = largest(tiles.tiles());
        long workerBytes =
                tileBytes + outputRows * out.rowBytes() + 8L * out.cols() + DenseScores.workerBytes(shape, out.cols());
        long componentBytes = 8L * shape.shortSide();
        budget.take("Projecting these rows", workerBytes + 2 * componentBytes);
        int group =
                Math.clamp(1 + budget.left() / componentBytes, 1, Math.min(out.cols(), MOST_HELD / shape.shortSide()));
        long spare = budget.left() - (group - 1) * componentBytes;
        int crew = Math.clamp(
                threads(spare, workerBytes, group * componentBytes),
                1,
                Math.min(threads, tiles.tiles().size()));
        try (Arena arena = Arena.ofShared()) {
            while (workers.size() < crew) {
                workers.add(new Worker(
                        arena.allocate(tileBytes, TileShape.ALIGNMENT),
                        arena.allocate(outputRows * out.rowBytes()),
                        new double[group],
                        mapping.fit == null ? null : mapping.fit.offsets()));
            }
            start(arena, group);
            for (first = 0; first < out.cols(); first += group) {
                count = Math.min(group, out.cols() - first);
                offset = new double[count];
                double[] weights = workers.getFirst().row;
                for (long column = 0; loadings.centred() && column < loadings.columns(); column++) {
                    if (match.absent(column)) {
                        loadings.weights(column, first, count, weights, 0);
                        addMultiple(-loadings.mean(column), weights, 0, offset, 0);
                    }
                }
                pass();
            }
        }
    }

    /** Writes this group's part of some rows of scores. {@code add} adds each, by its place among them, to the worker's row. */
    final void store(Worker worker, long firstRow, int rows, IntConsumer add) {
        for (int start = 0; start < rows; start += outputRows) {
            int some = Math.min(outputRows, rows - start);
            MemorySegment block = worker.output.asSlice(0, some * out.rowBytes());
            if (first > 0) {
                out.read(firstRow + start, block);
            }
            for (int row = start; row < start + some; row++) {
                System.arraycopy(offset, 0, worker.row, 0, count);
                add.accept(row);
                if (worker.offsets != null) {
                    addMultiple(1, worker.offsets.apply((int) firstRow + row), first, worker.row, 0);
                }
                finish(firstRow + row, worker.row, block, (long) (row - start) * out.cols() + first);
            }
            out.write(firstRow + start, block);
        }
    }

    private void finish(long row, double[] sums, MemorySegment to, long at) {
        for (int component = 0; component < count; component++) {
            double score = sums[component] * mapping.factors[first + component];
            if (!Double.isFinite(out.precision().round(score))) {
                throw Failure.badInput("The scores of row " + (row + 1) + " are past the range of " + out.precision()
                        + ", the precision of the result. Check the units of the new rows.");
            }
            out.precision().set(to, at + component, score);
        }
    }

    final void addMultiple(double factor, double[] from, int fromAt, double[] to, int toAt) {
        for (int i = 0; i < count; i++) {
            to[toAt + i] += factor * from[fromAt + i];
        }
    }

    final void report(TileShape tile) {
        progress.update("projecting", (double) tile.endRow() / (double) shape.longSide());
    }
}
