package dsvd.formats;

import java.util.Arrays;

/** A reusable batch of sparse entries. Rows and columns count from 0. */
public final class Entries {

    /** A good number of entries to hand on at once. */
    public static final int BATCH = 4096;

    private long[] rows = new long[1024];
    private long[] cols = new long[1024];
    private double[] values = new double[1024];
    private int size;

    public void add(long row, long col, double value) {
        if (size == rows.length) {
            grow();
        }
        rows[size] = row;
        cols[size] = col;
        values[size++] = value;
    }

    private void grow() {
        rows = Arrays.copyOf(rows, 2 * size);
        cols = Arrays.copyOf(cols, 2 * size);
        values = Arrays.copyOf(values, 2 * size);
    }

    public int size() {
        return size;
    }

    public long row(int entry) {
        return rows[entry];
    }

    public long col(int entry) {
        return cols[entry];
    }

    public double value(int entry) {
        return values[entry];
    }

    public void clear() {
        size = 0;
    }
}
