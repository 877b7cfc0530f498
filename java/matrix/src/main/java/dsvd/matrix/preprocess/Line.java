package dsvd.matrix.preprocess;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.ValueBuffer;
import java.lang.foreign.MemorySegment;
import java.util.function.DoubleUnaryOperator;

/** The stored entries of one row of the tall form, in float64. Positions are those of the source, whatever was left out. */
public final class Line {
    /** What an entry takes here. */
    static final int ENTRY_BYTES = 16;

    /** Changes the values in place. */
    @FunctionalInterface
    public interface Rewrite {
        void apply(Line line);
    }

    public final double[] values;
    public int count;

    /** The column of each entry in the tall form. */
    public final int[] places;

    /** The row in the tall form. */
    public long number;

    /** That of the thread, from 0. */
    public final int worker;

    /** Set by a watcher, so that the later stages of its pass do not see this line. */
    public boolean dropped;

    private final ValueBuffer buffer;
    private final boolean transposed;

    Line(MatrixShape shape, int capacity, int worker) {
        this.worker = worker;
        this.buffer = new ValueBuffer(shape.precision(), capacity);
        this.values = buffer.values;
        this.places = new int[capacity];
        this.transposed = shape.transposed();
    }

    public long row(int entry) {
        return transposed ? places[entry] : number;
    }

    public long column(int entry) {
        return transposed ? number : places[entry];
    }

    /** Only these places of a dense row, which rise. */
    void load(Tile tile, MemorySegment stored, int row, int[] wanted) {
        number = tile.shape().firstRow() + row;
        dropped = false;
        count = wanted.length;
        buffer.gather(stored, tile.rowStart(row), wanted);
        System.arraycopy(wanted, 0, places, 0, count);
    }

    void load(Tile tile, MemorySegment stored, int row) {
        long start = tile.rowStart(row);
        number = tile.shape().firstRow() + row;
        dropped = false;
        count = (int) (tile.rowStart(row + 1) - start);
        buffer.load(stored, start, count);
        if (tile.shape().storage() == Storage.SPARSE) {
            MemorySegment.copy(
                    tile.body(),
                    JAVA_INT_UNALIGNED,
                    tile.shape().indicesAt() + Integer.BYTES * start,
                    places,
                    0,
                    count);
        } else {
            numberLoop(places, count);
        }
    }

    private static void numberLoop(int[] places, int count) {
        for (int i = 0; i < count; i++) {
            places[i] = i;
        }
    }

    /** Leaves the entries whose places have a 1 in {@code wanted}. It does not branch, as no predictor could follow a mask. */
    void keepLoop(byte[] wanted) {
        int kept = 0;
        for (int i = 0; i < count; i++) {
            int place = places[i];
            places[kept] = place;
            values[kept] = values[i];
            kept += wanted[place];
        }
        count = kept;
    }

    void renumberLoop(int[] newPlaces) {
        for (int i = 0; i < count; i++) {
            places[i] = newPlaces[places[i]];
        }
    }

    void store(MemorySegment to, long first) {
        buffer.store(to, first, count);
    }

    /** Four sums, since one would wait for each addition. */
    public double totalLoop(DoubleUnaryOperator term) {
        double a = 0, b = 0, c = 0, d = 0;
        int i = 0;
        for (; i + 4 <= count; i += 4) {
            a += term.applyAsDouble(values[i]);
            b += term.applyAsDouble(values[i + 1]);
            c += term.applyAsDouble(values[i + 2]);
            d += term.applyAsDouble(values[i + 3]);
        }
        for (; i < count; i++) {
            a += term.applyAsDouble(values[i]);
        }
        return (a + b) + (c + d);
    }

    public void scatterLoop(DoubleUnaryOperator term, double[] totals) {
        for (int i = 0; i < count; i++) {
            totals[places[i]] += term.applyAsDouble(values[i]);
        }
    }

    /** {@code Math.log} is several times as fast as {@code log1p}. The quotient makes up for the rounding of 1 + x (Kahan). */
    void log1pLoop() {
        for (int i = 0; i < count; i++) {
            double more = 1 + values[i];
            values[i] = more == 1 ? values[i] : Math.log(more) * (values[i] / (more - 1));
        }
    }

    void scaleLoop(double factor) {
        for (int i = 0; i < count; i++) {
            values[i] *= factor;
        }
    }

    void scaleLoop(double[] byPlace) {
        for (int i = 0; i < count; i++) {
            values[i] *= byPlace[places[i]];
        }
    }
}
