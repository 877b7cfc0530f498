package dsvd.job.project;

import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.ColumnMap;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.Transform;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What a result says about each column of its matrix, read from disk as it is asked for. One thread uses it at a time. */
final class Loadings implements AutoCloseable {
    private static final long WINDOW_BYTES = 1 << 13;

    private final Arena arena = Arena.ofShared();
    private final List<Npy> opened = new ArrayList<>();
    private final long columns;
    private final RowCache vectors;
    private final List<ColumnStep> steps;
    private final List<RowCache> parameters = new ArrayList<>();

    Loadings(Path result, Summary summary) {
        this.columns = summary.cols();
        this.steps = summary.transform().only(ColumnStep.class);
        try {
            this.vectors = new RowCache(result.resolve("V.npy"), summary.k());
            steps.forEach(step -> parameters.add(new RowCache(result.resolve(step.file()), 1)));
        } catch (Failure e) {
            close();
            throw e;
        }
    }

    long columns() {
        return columns;
    }

    boolean centred() {
        return steps.contains(new Center());
    }

    double mean(long column) {
        return map(column).boundedShift();
    }

    ColumnMap map(long column) {
        return Transform.map(steps, step -> parameters.get(step).get(column, 0));
    }

    /** Puts {@code count} entries of the column's row of V, from {@code first} on and over its scale, at {@code at}. */
    void weights(long column, int first, int count, double[] to, int at) {
        double scale = map(column).divisor();
        for (int i = 0; i < count; i++) {
            to[at + i] = vectors.get(column, first + i) / scale;
        }
    }

    @Override
    public void close() {
        opened.forEach(Npy::close);
        arena.close();
    }

    /** A few rows of a file, around the last one asked for. */
    private final class RowCache {
        private final Npy npy;
        private final long rows;
        private final MemorySegment held;
        private long first;

        RowCache(Path file, int width) {
            this.npy = Npy.open(file);
            opened.add(npy);
            if (npy.rows() != columns || npy.cols() != width) {
                throw Failure.badInput(file + " does not have the shape that " + Summary.FILE + " states.");
            }
            this.rows = Math.max(1, WINDOW_BYTES / npy.rowBytes());
            this.held = arena.allocate(rows * npy.rowBytes());
            this.first = -rows;
        }

        double get(long row, int col) {
            if (row < first || row >= first + rows) {
                first = row - row % rows;
                npy.read(first, held.asSlice(0, Math.min(rows, columns - first) * npy.rowBytes()));
            }
            return npy.precision().get(held, (row - first) * npy.cols() + col);
        }
    }
}
