package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.compute.Panel;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.util.List;

/** A few rows of a tile in float64. Row r is entries {@code start(r)} to {@code end(r)} of {@code values(r)}. */
final class Strip {
    static final int MAX_ROWS = 256;

    private static final long MOST_DENSE_VALUES = 1 << 19;

    /** The values that are widened at once, within the first cache level. */
    private static final int STEP = 1024;

    final boolean dense;

    /** One dense row, or all sparse entries. */
    final double[] values;

    final int[] columns;

    final int[] starts;

    /** The row weights a of the term a bᵀ that centring takes from sparse rows. */
    final double[] implicit;

    long firstRow;
    int rows;

    final Precision precision;
    private final float[] narrow = new float[STEP];

    private final MemorySegment kept;
    private MemorySegment stored = MemorySegment.NULL;
    /** Whether the dense rows are those that were kept, and no longer those of the tile. */
    private boolean changed;

    Strip(MatrixShape shape, List<TileShape> tiles, NativeBuffers memory) {
        dense = shape.storage() == Storage.DENSE;
        precision = shape.precision();
        values = new double[arrayLength(shape, tiles)];
        columns = new int[dense ? 0 : values.length];

        starts = new int[MAX_ROWS + 1];
        implicit = new double[MAX_ROWS];
        kept = memory.allocate(dense ? Double.BYTES * capacity(values.length) * values.length : 0);
    }

    static long bytes(MatrixShape shape, List<TileShape> tiles) {
        int length = arrayLength(shape, tiles);
        return 12L * MAX_ROWS
                + (shape.storage() == Storage.DENSE ? Double.BYTES * (capacity(length) + 1) : 12) * length;
    }

    private static long capacity(int width) {
        return Math.clamp(MOST_DENSE_VALUES / width, 1, MAX_ROWS);
    }

    private static int arrayLength(MatrixShape shape, List<TileShape> tiles) {
        return shape.storage() == Storage.DENSE
                ? shape.shortSide()
                : (int) tiles.stream().mapToLong(TileShape::entries).max().orElse(0);
    }

    /** Takes up to {@code most} rows of {@code tile}, from its row {@code from} on. */
    void load(Tile tile, int from, int most) {
        changed = false;
        TileShape shape = tile.shape();
        firstRow = shape.firstRow() + from;
        rows = (int) Math.min(Math.min(most, shape.rows() - from), dense ? capacity(shape.cols()) : implicit.length);
        long first = tile.rowStart(from);
        stored = tile.values().asSlice(first * precision.bytes());
        if (!dense) {
            MemorySegment.copy(tile.body(), JAVA_INT_UNALIGNED, 4L * from, starts, 0, rows + 1);
            for (int r = 0; r <= rows; r++) {
                starts[r] -= (int) first;
            }
            MemorySegment.copy(tile.indices(), JAVA_INT_UNALIGNED, Integer.BYTES * first, columns, 0, starts[rows]);
            widen(0, starts[rows]);
        }
    }

    private void widen(long first, int count) {
        if (precision == Precision.FLOAT64) {
            MemorySegment.copy(stored, JAVA_DOUBLE_UNALIGNED, Double.BYTES * first, values, 0, count);
            return;
        }
        for (int done = 0; done < count; done += STEP) {
            int some = Math.min(STEP, count - done);
            MemorySegment.copy(stored, JAVA_FLOAT_UNALIGNED, Float.BYTES * (first + done), narrow, 0, some);
            widenLoop(narrow, some, values, done);
        }
    }

    private static void widenLoop(float[] from, int count, double[] to, int at) {
        for (int i = 0; i < count; i++) {
            to[at + i] = from[i];
        }
    }

    /** A dense row is read anew at each call. */
    double[] values(int row) {
        if (dense) {
            widen((long) row * values.length, values.length);
        }
        return values;
    }

    /** Keeps a dense row, with the changes that were made to its {@link #values}, for {@link #panel}. */
    void keep(int row) {
        if (dense) {
            changed = true;
            MemorySegment.copy(values, 0, kept, JAVA_DOUBLE, (long) Double.BYTES * row * values.length, values.length);
        }
    }

    /** The transpose of the dense rows, in the precision that they have now. */
    Panel asItIs() {
        return changed
                ? Panel.of(kept, Precision.FLOAT64, values.length, rows)
                : Panel.of(stored, precision, values.length, rows);
    }

    /** The same in float64. */
    Panel panel() {
        if (asItIs().precision() != Precision.FLOAT64) {
            for (int r = 0; r < rows; r++) {
                var _ = values(r);
                keep(r);
            }
        }
        return asItIs();
    }

    /** Of a sparse strip. */
    int entries() {
        return starts[rows];
    }

    int start(int row) {
        return dense ? 0 : starts[row];
    }

    int end(int row) {
        return dense ? values.length : starts[row + 1];
    }
}
