package dsvd.compute;

import java.util.Arrays;
import java.util.Objects;

/** A small column-major float64 matrix on the heap: a projected problem, or the coefficients of a combination. */
@SuppressWarnings("ArrayRecordComponent")
public record HostMatrix(int rows, int cols, double[] values) {
    /** A matrix of zeros. */
    public HostMatrix(int rows, int cols) {
        this(rows, cols, new double[Math.multiplyExact(rows, cols)]);
    }

    public static HostMatrix identity(int size) {
        HostMatrix identity = new HostMatrix(size, size);
        for (int i = 0; i < size; i++) {
            identity.set(i, i, 1);
        }
        return identity;
    }

    public static HostMatrix diagonal(double... entries) {
        return identity(entries.length).scaleColumns(entries);
    }

    public double get(int row, int col) {
        return values[row + col * rows];
    }

    public void set(int row, int col, double value) {
        values[row + col * rows] = value;
    }

    /** A copy of a part. */
    public HostMatrix block(int firstRow, int rowCount, int firstCol, int colCount) {
        Objects.checkFromIndexSize(firstRow, rowCount, rows);
        HostMatrix block = new HostMatrix(rowCount, colCount);
        for (int col = 0; col < colCount; col++) {
            System.arraycopy(values, firstRow + (firstCol + col) * rows, block.values, col * rowCount, rowCount);
        }
        return block;
    }

    /** A copy of some columns. */
    public HostMatrix columns(int first, int count) {
        return block(0, rows, first, count);
    }

    public HostMatrix copy() {
        return columns(0, cols);
    }

    /** Overwrites a part, and returns this matrix. */
    public HostMatrix put(int firstRow, int firstCol, HostMatrix block) {
        Objects.checkFromIndexSize(firstRow, block.rows, rows);
        for (int col = 0; col < block.cols; col++) {
            System.arraycopy(block.values, col * block.rows, values, firstRow + (firstCol + col) * rows, block.rows);
        }
        return this;
    }

    public HostMatrix transposed() {
        HostMatrix transposed = new HostMatrix(cols, rows);
        for (int col = 0; col < cols; col++) {
            for (int row = 0; row < rows; row++) {
                transposed.set(col, row, get(row, col));
            }
        }
        return transposed;
    }

    public HostMatrix times(HostMatrix right) {
        return Lapack.multiply(this, right);
    }

    /** Adds {@code other} in place, and returns this matrix. */
    public HostMatrix add(HostMatrix other) {
        if (other.rows != rows || other.cols != cols) {
            throw new IllegalArgumentException("the shapes differ");
        }
        for (int i = 0; i < values.length; i++) {
            values[i] += other.values[i];
        }
        return this;
    }

    /** A copy times {@code factor}. */
    public HostMatrix scaled(double factor) {
        HostMatrix scaled = new HostMatrix(rows, cols);
        for (int i = 0; i < values.length; i++) {
            scaled.values[i] = values[i] * factor;
        }
        return scaled;
    }

    /** Multiplies each column by its factor in place, and returns this matrix. */
    public HostMatrix scaleColumns(double[] factors) {
        for (int col = 0; col < cols; col++) {
            for (int row = 0; row < rows; row++) {
                values[row + col * rows] *= factors[col];
            }
        }
        return this;
    }

    public double columnNorm(int col) {
        double squares = 0;
        for (int row = 0; row < rows; row++) {
            squares += get(row, col) * get(row, col);
        }
        return Math.sqrt(squares);
    }

    public double[] diagonalEntries() {
        double[] entries = new double[Math.min(rows, cols)];
        Arrays.setAll(entries, i -> get(i, i));
        return entries;
    }

    /** The largest magnitude in this matrix minus the identity. */
    public double distanceFromIdentity() {
        double largest = 0;
        for (int col = 0; col < cols; col++) {
            for (int row = 0; row < rows; row++) {
                largest = Math.max(largest, Math.abs(get(row, col) - (row == col ? 1 : 0)));
            }
        }
        return largest;
    }
}
