package dsvd.job.project;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Computes {@code (X - mean) / scale · V} in float64, from the tiles of X.
 *
 * <p>What belongs to the shorter side of X is held: the weights of a tall X, or the scores of a wide one. If that does
 * not fit, the components are done in groups, a pass each.
 *
 * <p>A column with no zero has its mean taken from each value, so a large mean costs no digits. A column with zeros
 * stays sparse, and its mean goes into one offset for all rows; that loses nothing, because its zeros lie a whole mean
 * away from the mean, so the scores themselves are as large as the offset.
 */
final class Scores {
    private static final int OUTPUT_BYTES = 1 << 18;
    private static final int MOST_HELD = Integer.MAX_VALUE - 8;

    private final TileSource tiles;
    private final MatrixShape shape;
    private final boolean sparse;
    private final ColumnMatch match;
    private final Loadings loadings;
    private final Finish finish;
    private final Npy out;
    private final Progress progress;
    private final int outputRows;
    private final List<Worker> workers = new ArrayList<>();

    /** The group of components under way, and what its rows of scores start from. */
    private int first;

    private int count;
    private double[] offset = new double[0];

    /** What follows the product: the fit of any covariates comes off, and each component is multiplied by its factor. */
    @SuppressWarnings("ArrayRecordComponent")
    record Finish(@Nullable StoredFit fit, double[] factors) {}

    Scores(MatrixSource source, ColumnMatch match, Loadings loadings, Finish finish, Npy out, Progress progress) {
        this.finish = finish;
        this.tiles = source.share(0, 1);
        this.shape = source.shape();
        this.sparse = shape.storage() == Storage.SPARSE;
        this.match = match;
        this.loadings = loadings;
        this.out = out;
        this.progress = progress;
        this.outputRows = (int) Math.max(1, OUTPUT_BYTES / out.rowBytes());
    }

    /** The most that {@link #write} can find to be the least that it needs. */
    static long leastBytes(MatrixSource source, int k) {
        return source.allTiles().stream().mapToLong(TileShape::bytes).max().orElseThrow()
                + OUTPUT_BYTES
                + 16L * (k + source.shape().shortSide());
    }

    void write(MemoryBudget budget, int threads) {
        long tileBytes =
                tiles.tiles().stream().mapToLong(TileShape::bytes).max().orElseThrow();
        long workerBytes = tileBytes + outputRows * out.rowBytes() + 8L * out.cols();
        long componentBytes = 8L * shape.shortSide();
        budget.take("Projecting these rows", workerBytes + 2 * componentBytes);
        int group =
                Math.clamp(1 + budget.left() / componentBytes, 1, Math.min(out.cols(), MOST_HELD / shape.shortSide()));
        long spare = budget.left() - (group - 1) * componentBytes;
        int crew = shape.transposed()
                ? 1
                : Math.clamp(
                        1 + spare / workerBytes,
                        1,
                        Math.min(threads, tiles.tiles().size()));
        try (Arena arena = Arena.ofShared()) {
            while (workers.size() < crew) {
                workers.add(new Worker(
                        arena.allocate(tileBytes, TileShape.ALIGNMENT),
                        arena.allocate(outputRows * out.rowBytes()),
                        new double[group],
                        finish.fit == null ? null : finish.fit.offsets()));
            }
            double[] held = new double[shape.shortSide() * group];
            double[] shifts = shape.transposed() ? new double[0] : shifts();
            for (first = 0; first < out.cols(); first += group) {
                count = Math.min(group, out.cols() - first);
                offset = new double[count];
                for (long column = 0; loadings.centred() && column < loadings.columns(); column++) {
                    if (match.absent(column)) {
                        addToOffset(column);
                    }
                }
                Arrays.fill(held, 0);
                if (shape.transposed()) {
                    wide(held);
                } else {
                    tall(held, shifts);
                }
            }
        }
    }

    private void addToOffset(long column) {
        double[] weights = workers.getFirst().row;
        loadings.weights(column, first, count, weights, 0);
        addMultiple(-loadings.mean(column), weights, 0, offset, 0);
    }

    /** What is taken from each stored value of a tall X, by column: the mean if it has no zero, and otherwise 0. */
    private double[] shifts() {
        double[] shifts = new double[shape.shortSide()];
        for (int index = 0;
                sparse && loadings.centred() && index < tiles.tiles().size();
                index++) {
            Tile tile = tiles.read(index, workers.getFirst().tile);
            MemorySegment indices = tile.indices();
            for (long entry = 0; entry < tile.shape().entries(); entry++) {
                shifts[indices.getAtIndex(JAVA_INT_UNALIGNED, entry)]++;
            }
        }
        for (int column = 0; column < shifts.length; column++) {
            boolean full = !sparse || shifts[column] == (double) shape.rows();
            long target = match.target(column);
            shifts[column] = full && target != ColumnMatch.IGNORED ? loadings.mean(target) : 0;
        }
        return shifts;
    }

    private void tall(double[] weights, double[] shifts) {
        for (int column = 0; column < shape.shortSide(); column++) {
            long target = match.target(column);
            if (target != ColumnMatch.IGNORED) {
                loadings.weights(target, first, count, weights, column * count);
                addMultiple(shifts[column] - loadings.mean(target), weights, column * count, offset, 0);
            }
        }
        Parallel.run(workers.size(), tiles.tiles().size(), (number, index) -> {
            Worker worker = workers.get(number);
            Tile tile = tiles.read((int) index, worker.tile);
            for (int start = 0; start < tile.shape().rows(); start += outputRows) {
                int from = start;
                int rows = Math.min(outputRows, tile.shape().rows() - start);
                store(
                        worker,
                        tile.shape().firstRow() + start,
                        rows,
                        row -> sumRow(tile, from + row, weights, shifts, worker.row));
            }
            progress.update("projecting", (double) tile.shape().endRow() / (double) shape.rows());
        });
    }

    private void sumRow(Tile tile, int row, double[] weights, double[] shifts, double[] sum) {
        MemorySegment values = tile.values();
        MemorySegment indices = sparse ? tile.indices() : MemorySegment.NULL;
        Precision precision = shape.precision();
        long start = tile.rowStart(row);
        long end = tile.rowStart(row + 1);
        System.arraycopy(offset, 0, sum, 0, count);
        for (long entry = start; entry < end; entry++) {
            int column = sparse ? indices.getAtIndex(JAVA_INT_UNALIGNED, entry) : (int) (entry - start);
            addMultiple(precision.get(values, entry) - shifts[column], weights, column * count, sum, 0);
        }
    }

    /** The tiles of a wide X hold its columns, and each adds to all the scores. */
    private void wide(double[] scores) {
        Worker worker = workers.getFirst();
        for (int index = 0; index < tiles.tiles().size(); index++) {
            Tile tile = tiles.read(index, worker.tile);
            for (int line = 0; line < tile.shape().rows(); line++) {
                long target = match.target(tile.shape().firstRow() + line);
                if (target != ColumnMatch.IGNORED) {
                    addColumn(tile, line, target, scores, worker.row);
                }
            }
            progress.update("projecting", (double) tile.shape().endRow() / (double) shape.cols());
        }
        for (int start = 0; start < shape.shortSide(); start += outputRows) {
            int from = start;
            store(worker, start, Math.min(outputRows, shape.shortSide() - start), row -> {
                System.arraycopy(offset, 0, worker.row, 0, count);
                addMultiple(1, scores, (from + row) * count, worker.row, 0);
            });
        }
    }

    private void addColumn(Tile tile, int line, long target, double[] scores, double[] weights) {
        long start = tile.rowStart(line);
        long end = tile.rowStart(line + 1);
        if (start == end && !loadings.centred()) {
            return;
        }
        MemorySegment values = tile.values();
        MemorySegment indices = sparse ? tile.indices() : MemorySegment.NULL;
        double mean = loadings.mean(target);
        double shift = end - start == shape.rows() ? mean : 0;
        loadings.weights(target, first, count, weights, 0);
        addMultiple(shift - mean, weights, 0, offset, 0);
        for (long entry = start; entry < end; entry++) {
            int row = sparse ? indices.getAtIndex(JAVA_INT_UNALIGNED, entry) : (int) (entry - start);
            addMultiple(shape.precision().get(values, entry) - shift, weights, 0, scores, row * count);
        }
    }

    /** Writes this group's part of some rows of scores, which {@code compute} puts in the worker's row one by one. */
    private void store(Worker worker, long firstRow, int rows, IntConsumer compute) {
        MemorySegment block = worker.output.asSlice(0, rows * out.rowBytes());
        if (first > 0) {
            out.read(firstRow, block);
        }
        for (int row = 0; row < rows; row++) {
            compute.accept(row);
            if (worker.offsets != null) {
                addMultiple(1, worker.offsets.apply((int) firstRow + row), first, worker.row, 0);
            }
            for (int component = 0; component < count; component++) {
                double score = worker.row[component] * finish.factors[first + component];
                if (!Double.isFinite(out.precision().round(score))) {
                    throw Failure.badInput("The scores of row " + (firstRow + row + 1) + " are past the range of "
                            + out.precision() + ", the precision of the result. Check the units of the new rows.");
                }
                out.precision().set(block, (long) row * out.cols() + first + component, score);
            }
        }
        out.write(firstRow, block);
    }

    private void addMultiple(double factor, double[] from, int fromAt, double[] to, int toAt) {
        for (int i = 0; i < count; i++) {
            to[toAt + i] += factor * from[fromAt + i];
        }
    }

    /** The buffers of one thread. */
    private static final class Worker {
        final MemorySegment tile;
        final MemorySegment output;
        final double[] row;
        final @Nullable IntFunction<double[]> offsets;

        Worker(MemorySegment tile, MemorySegment output, double[] row, @Nullable IntFunction<double[]> offsets) {
            this.offsets = offsets;
            this.tile = tile;
            this.output = output;
            this.row = row;
        }
    }
}
