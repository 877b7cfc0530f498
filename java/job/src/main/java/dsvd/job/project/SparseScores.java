package dsvd.job.project;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * A column with no zero has its mean taken from each value, so a large mean costs no digits. A column with zeros
 * stays sparse, and its mean goes into one offset for all rows; that loses nothing, because its zeros lie a whole mean
 * away from the mean, so the scores themselves are as large as the offset.
 */
final class SparseScores extends Scores {
    private double[] held = {};

    /** What is taken from each stored value of a tall X, by column: the mean if it has no zero, and otherwise 0. */
    private double[] shifts = {};

    SparseScores(MatrixSource source, Mapping mapping, Npy out, Progress progress) {
        super(source, mapping, out, progress);
    }

    @Override
    long threads(long spare, long workerBytes, long heldBytes) {
        return shape.transposed() ? 1 : 1 + spare / workerBytes;
    }

    @Override
    void start(Arena arena, int group) {
        held = new double[shape.shortSide() * group];
        shifts = new double[shape.transposed() ? 0 : shape.shortSide()];
        boolean counts = !shape.transposed() && loadings.centred();
        for (int index = 0; counts && index < tiles.tiles().size(); index++) {
            Tile tile = tiles.read(index, workers.getFirst().tile());
            MemorySegment indices = tile.indices();
            for (long entry = 0; entry < tile.shape().entries(); entry++) {
                shifts[indices.getAtIndex(JAVA_INT_UNALIGNED, entry)]++;
            }
        }
        for (int column = 0; column < shifts.length; column++) {
            long target = match.target(column);
            shifts[column] = shifts[column] == (double) shape.rows() && target != ColumnMatch.IGNORED
                    ? loadings.mean(target)
                    : 0;
        }
    }

    @Override
    void pass() {
        Arrays.fill(held, 0);
        if (shape.transposed()) {
            wide();
        } else {
            tall();
        }
    }

    private void tall() {
        for (int column = 0; column < shape.shortSide(); column++) {
            long target = match.target(column);
            if (target != ColumnMatch.IGNORED) {
                loadings.weights(target, first, count, held, column * count);
                addMultiple(shifts[column] - loadings.mean(target), held, column * count, offset, 0);
            }
        }
        Parallel.run(workers.size(), tiles.tiles().size(), (number, index) -> {
            Worker worker = workers.get(number);
            Tile tile = tiles.read((int) index, worker.tile());
            store(worker, tile.shape().firstRow(), tile.shape().rows(), row -> addRow(tile, row, worker.row()));
            report(tile.shape());
        });
    }

    private void addRow(Tile tile, int row, double[] sum) {
        MemorySegment values = tile.values();
        MemorySegment indices = tile.indices();
        Precision precision = shape.precision();
        for (long entry = tile.rowStart(row), end = tile.rowStart(row + 1); entry < end; entry++) {
            int column = indices.getAtIndex(JAVA_INT_UNALIGNED, entry);
            addMultiple(precision.get(values, entry) - shifts[column], held, column * count, sum, 0);
        }
    }

    /** The tiles of a wide X hold its columns, and each adds to all the scores. */
    private void wide() {
        Worker worker = workers.getFirst();
        for (int index = 0; index < tiles.tiles().size(); index++) {
            Tile tile = tiles.read(index, worker.tile());
            for (int line = 0; line < tile.shape().rows(); line++) {
                long target = match.target(tile.shape().firstRow() + line);
                if (target != ColumnMatch.IGNORED) {
                    addColumn(tile, line, target, worker.row());
                }
            }
            report(tile.shape());
        }
        store(worker, 0, shape.shortSide(), row -> addMultiple(1, held, row * count, worker.row(), 0));
    }

    private void addColumn(Tile tile, int line, long target, double[] weights) {
        long start = tile.rowStart(line);
        long end = tile.rowStart(line + 1);
        if (start == end && !loadings.centred()) {
            return;
        }
        MemorySegment values = tile.values();
        MemorySegment indices = tile.indices();
        double mean = loadings.mean(target);
        double shift = end - start == shape.rows() ? mean : 0;
        loadings.weights(target, first, count, weights, 0);
        addMultiple(shift - mean, weights, 0, offset, 0);
        for (long entry = start; entry < end; entry++) {
            int row = indices.getAtIndex(JAVA_INT_UNALIGNED, entry);
            addMultiple(shape.precision().get(values, entry) - shift, weights, 0, held, row * count);
        }
    }
}
