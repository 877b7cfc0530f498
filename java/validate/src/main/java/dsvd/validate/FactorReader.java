package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.matrix.Npy;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.ValueBuffer;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Arrays;

/** Reads a factor a few rows at a time, as float64. Each worker has buffers of its own. */
final class FactorReader implements AutoCloseable {
    private static final int STEP = 1024;

    private final Npy file;
    private final MemorySegment[] stored;
    private final Multivector[] rows;
    private final ValueBuffer[] widening;

    FactorReader(Path path, int workers, NativeBuffers memory) {
        file = Npy.open(path);
        stored = new MemorySegment[workers];
        rows = new Multivector[workers];
        widening = new ValueBuffer[workers];
        Arrays.setAll(widening, _ -> new ValueBuffer(Precision.FLOAT32, STEP));
        Arrays.setAll(stored, _ -> memory.allocate(Strip.MAX_ROWS * file.rowBytes()));
        Arrays.setAll(rows, _ -> Multivector.allocate(memory, (long) Strip.MAX_ROWS * file.cols(), false));
    }

    /** The memory of one worker. */
    static long bytes(int cols) {
        return 12L * (Strip.MAX_ROWS * (long) cols + STEP);
    }

    long rows() {
        return file.rows();
    }

    int workers() {
        return rows.length;
    }

    /** Up to {@link Strip#MAX_ROWS} rows, valid until the worker's next call. */
    Multivector read(int worker, long firstRow, int count) {
        Multivector some = rows[worker].shaped(count, file.cols());
        boolean widen = file.precision() == Precision.FLOAT32;
        file.read(firstRow, (widen ? stored[worker] : some.cells()).asSlice(0, count * file.rowBytes()));
        for (long done = 0; widen && done < some.size(); done += STEP) {
            int length = (int) Math.min(STEP, some.size() - done);
            MemorySegment.copy(
                    widening[worker].load(stored[worker], done, length),
                    0,
                    some.cells(),
                    JAVA_DOUBLE,
                    Double.BYTES * done,
                    length);
        }
        return some;
    }

    /** Shows the workers rows {@code first} to {@code end}, at most {@code most} at a time. */
    void forEach(long first, long end, int most, Visitor visitor) {
        Parallel.run(workers(), Math.ceilDiv(end - first, most), (worker, index) -> {
            long row = first + index * most;
            visitor.visit(worker, row, read(worker, row, (int) Math.min(most, end - row)));
        });
    }

    @FunctionalInterface
    interface Visitor {
        void visit(int worker, long firstRow, Multivector rows);
    }

    @Override
    public void close() {
        file.close();
    }
}
