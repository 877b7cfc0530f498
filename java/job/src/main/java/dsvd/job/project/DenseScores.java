package dsvd.job.project;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.ValueBuffer;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A strip of a tile's lines is widened and centred, so that a large mean costs no digits, and then goes to OpenBLAS. For a wide X
 * each thread sums scores of its own.
 */
final class DenseScores extends Scores {
    private static final long STRIP_BYTES = ByteSize.MB;
    private static final int RUN = 1024;

    /** One thread's lines, with the scores of each for a tall X, or else its weights. {@code held} is the other of the two. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Strip(
            MemorySegment lines, MemorySegment ofLines, MemorySegment held, ValueBuffer run, double[] means) {}

    private final int stripLines;
    private final List<Strip> strips = new ArrayList<>();

    DenseScores(MatrixSource source, Mapping mapping, Npy out, Progress progress) {
        super(source, mapping, out, progress);
        this.stripLines = stripLines(shape, out.cols());
    }

    private static int stripLines(MatrixShape shape, int k) {
        return Math.clamp(
                STRIP_BYTES / Double.BYTES / (shape.shortSide() + k + 1L), 1, (int) Math.min(RUN, shape.longSide()));
    }

    /** A strip, and as much again for the copy that OpenBLAS packs. */
    static long workerBytes(MatrixShape shape, int k) {
        return shape.storage() == Storage.DENSE
                ? 2L * Double.BYTES * stripLines(shape, k) * (shape.shortSide() + k + 1L)
                : 0;
    }

    @Override
    long threads(long spare, long workerBytes, long heldBytes) {
        return 1 + spare / (workerBytes + (shape.transposed() ? heldBytes : 0));
    }

    @Override
    void start(Arena arena, int group) {
        boolean wide = shape.transposed();
        while (strips.size() < workers.size()) {
            boolean own = wide || strips.isEmpty();
            strips.add(new Strip(
                    arena.allocate(JAVA_DOUBLE, (long) stripLines * shape.shortSide()),
                    arena.allocate(JAVA_DOUBLE, (long) stripLines * group),
                    own ? arena.allocate(JAVA_DOUBLE, (long) shape.shortSide() * group) : strips.getFirst().held,
                    new ValueBuffer(shape.precision(), RUN),
                    own ? new double[wide ? stripLines : shape.shortSide()] : strips.getFirst().means));
        }
    }

    @Override
    void pass() {
        boolean wide = shape.transposed();
        Worker leader = workers.getFirst();
        if (wide) {
            strips.forEach(strip -> strip.held.fill((byte) 0));
        } else {
            load(0, shape.shortSide(), leader.row(), strips.getFirst().held, strips.getFirst().means);
        }
        Parallel.run(workers.size(), tiles.tiles().size(), (number, index) -> {
            Tile tile = tiles.read((int) index, workers.get(number).tile());
            for (int top = 0; top < tile.shape().rows(); top += stripLines) {
                int lines = Math.min(stripLines, tile.shape().rows() - top);
                multiply(tile, top, lines, workers.get(number), strips.get(number));
            }
            report(tile.shape());
        });
        if (wide) {
            store(leader, 0, shape.shortSide(), row -> strips.forEach(strip -> add(strip.held, row, leader.row())));
        }
    }

    private void multiply(Tile tile, int top, int lines, Worker worker, Strip strip) {
        long firstLine = tile.shape().firstRow() + top;
        if (shape.transposed()) {
            load(firstLine, lines, worker.row(), strip.ofLines, strip.means);
        }
        centre(tile, top, lines, strip);
        Panel centred = Panel.of(strip.lines, Precision.FLOAT64, shape.shortSide(), lines);
        Panel ofLines = Panel.of(strip.ofLines, Precision.FLOAT64, count, lines);
        Panel held = Panel.of(strip.held, Precision.FLOAT64, count, shape.shortSide());
        if (shape.transposed()) {
            OpenBlas.gemm(ofLines, false, centred, true, held, true);
        } else {
            OpenBlas.gemm(held, false, centred, false, ofLines, false);
            store(worker, firstLine, lines, row -> add(strip.ofLines, row, worker.row()));
        }
    }

    /** The weights and the means of some columns of X. Those that the result does not use get zeros. */
    private synchronized void load(
            long firstColumn, int columns, double[] buffer, MemorySegment weights, double[] means) {
        for (int at = 0; at < columns; at++) {
            long target = match.target(firstColumn + at);
            if (target == ColumnMatch.IGNORED) {
                Arrays.fill(buffer, 0);
            } else {
                loadings.weights(target, first, count, buffer, 0);
            }
            means[at] = target == ColumnMatch.IGNORED ? 0 : loadings.mean(target);
            MemorySegment.copy(buffer, 0, weights, JAVA_DOUBLE, (long) Double.BYTES * at * count, count);
        }
    }

    private void centre(Tile tile, int top, int lines, Strip strip) {
        MemorySegment values = tile.values();
        int width = shape.shortSide();
        for (int line = 0; line < lines; line++) {
            for (int left = 0; left < width; left += RUN) {
                int some = Math.min(RUN, width - left);
                double[] run = strip.run.load(values, tile.rowStart(top + line) + left, some);
                if (shape.transposed()) {
                    subtractLoop(run, some, strip.means[line]);
                } else {
                    subtractLoop(run, some, strip.means, left);
                }
                MemorySegment.copy(run, 0, strip.lines, JAVA_DOUBLE, Double.BYTES * ((long) line * width + left), some);
            }
        }
    }

    private static void subtractLoop(double[] values, int some, double mean) {
        for (int i = 0; i < some; i++) {
            values[i] -= mean;
        }
    }

    private static void subtractLoop(double[] values, int some, double[] means, int from) {
        for (int i = 0; i < some; i++) {
            values[i] -= means[from + i];
        }
    }

    private void add(MemorySegment scores, int row, double[] to) {
        for (int i = 0; i < count; i++) {
            to[i] += scores.getAtIndex(JAVA_DOUBLE, (long) row * count + i);
        }
    }
}
