package dsvd.solver.checkpoint;

import dsvd.compute.HostMatrix;
import java.util.Arrays;

/** The small part of a method's state as one row of float64 numbers, taken out in the order in which they were put. */
public final class CheckpointState {
    private double[] values;
    private int size;
    private int next;

    public CheckpointState() {
        this(new double[0]);
    }

    CheckpointState(double[] values) {
        this.values = values;
        this.size = values.length;
    }

    public CheckpointState put(double value) {
        if (size == values.length) {
            values = Arrays.copyOf(values, 2 * size + 16);
        }
        values[size++] = value;
        return this;
    }

    public CheckpointState put(double[] array) {
        put(array.length);
        values = Arrays.copyOf(values, size + array.length + 16);
        System.arraycopy(array, 0, values, size, array.length);
        size += array.length;
        return this;
    }

    public CheckpointState put(HostMatrix matrix) {
        return put(matrix.rows()).put(matrix.cols()).put(matrix.values());
    }

    public boolean hasMore() {
        return next < size;
    }

    public double take() {
        return values[next++];
    }

    /** Takes the next number only if it is this one. */
    public boolean skips(double mark) {
        boolean found = values[next] == mark;
        next += found ? 1 : 0;
        return found;
    }

    public int takeInt() {
        return (int) take();
    }

    public double[] takeArray() {
        int length = takeInt();
        next += length;
        return Arrays.copyOfRange(values, next - length, next);
    }

    public HostMatrix takeMatrix() {
        return new HostMatrix(takeInt(), takeInt(), takeArray());
    }

    double[] toArray() {
        return Arrays.copyOf(values, size);
    }
}
