package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.MemorySegment;

/**
 * A few vectors in native memory, stored row by row, so that a sparse entry touches one run of it.
 *
 * @param lost what rounding has dropped from each sum (Kahan); empty where float64 is ample without it
 */
record Multivector(MemorySegment cells, MemorySegment lost, int rows, int count) {
    /** Room for {@code cells} values, to be {@link #shaped}. */
    static Multivector allocate(NativeBuffers memory, long cells, boolean compensated) {
        long bytes = Double.BYTES * cells;
        return new Multivector(memory.allocate(bytes), memory.allocate(compensated ? bytes : 0), 0, 0);
    }

    /** The start of the same memory, as it is. */
    Multivector shaped(int newRows, int newCount) {
        return new Multivector(cells, lost, newRows, newCount);
    }

    Multivector zeroed() {
        cells.asSlice(0, bytes()).fill((byte) 0);
        lost.asSlice(0, compensated() ? bytes() : 0).fill((byte) 0);
        return this;
    }

    boolean compensated() {
        return lost.byteSize() > 0;
    }

    long size() {
        return (long) rows * count;
    }

    long bytes() {
        return Double.BYTES * size();
    }

    double get(long at) {
        return cells.getAtIndex(JAVA_DOUBLE, at);
    }

    double get(long row, int vector) {
        return get(row * count + vector);
    }

    void set(long at, double value) {
        cells.setAtIndex(JAVA_DOUBLE, at, value);
    }

    void set(long row, int vector, double value) {
        set(row * count + vector, value);
    }

    /** Copies the start of a row. A loop over single cells is slow until the optimising compiler has come to it. */
    double[] read(long row, double[] to) {
        return read(row, 0, to.length, to);
    }

    /** The same for {@code length} values from vector {@code first} on. */
    double[] read(long row, int first, int length, double[] to) {
        MemorySegment.copy(cells, JAVA_DOUBLE, Double.BYTES * (row * count + first), to, 0, length);
        return to;
    }

    void write(long row, double[] from) {
        MemorySegment.copy(from, 0, cells, JAVA_DOUBLE, Double.BYTES * row * count, from.length);
    }

    void add(long at, double term) {
        if (!compensated()) {
            set(at, get(at) + term);
            return;
        }
        double corrected = term - lost.getAtIndex(JAVA_DOUBLE, at);
        double sum = get(at) + corrected;
        lost.setAtIndex(JAVA_DOUBLE, at, (sum - get(at)) - corrected);
        set(at, sum);
    }

    /** The inner product of all values, summed in runs. */
    double dot(Multivector other) {
        double sum = 0;
        for (long first = 0; first < size(); first += Strip.MAX_ROWS) {
            sum += dot(other, first, (int) Math.min(Strip.MAX_ROWS, size() - first));
        }
        return sum;
    }

    private double dot(Multivector other, long first, int length) {
        double sum = 0;
        for (int i = 0; i < length; i++) {
            sum += get(first + i) * other.get(first + i);
        }
        return sum;
    }

    /** The transpose, as BLAS sees it. */
    Panel panel() {
        return Panel.of(cells, Precision.FLOAT64, count, rows);
    }
}
