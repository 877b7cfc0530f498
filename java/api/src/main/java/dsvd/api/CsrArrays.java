package dsvd.api;

import dsvd.matrix.runtime.Failure;
import java.util.Arrays;

/** A matrix as compressed sparse rows. */
@SuppressWarnings("ArrayRecordComponent")
record CsrArrays(int rows, int cols, int[] rowStarts, int[] columns, double[] values) {
    CsrArrays checked() {
        if (rowStarts.length != rows + 1L
                || rowStarts[0] != 0
                || rowStarts[rows] > Math.min(columns.length, values.length)) {
            throw Failure.badInput("rowStarts must hold " + (rows + 1L)
                    + " offsets, from 0 to at most the length of columns and of values.");
        }
        for (int row = 0; row < rows; row++) {
            if (rowStarts[row + 1] < rowStarts[row]) {
                throw Failure.badInput("rowStarts falls after row " + row + " (counting from 0).");
            }
        }
        for (int entry = 0; entry < rowStarts[rows]; entry++) {
            if (columns[entry] < 0 || columns[entry] >= cols) {
                throw Failure.badInput(
                        "columns[" + entry + "] is " + columns[entry] + ", and the matrix has " + cols + " columns.");
            }
        }
        return this;
    }

    /** This matrix or its transpose, with rising columns in each row. It is a copy unless these arrays will do. */
    CsrArrays canonical(boolean transpose) {
        if (transpose) {
            return transposed();
        }
        for (int row = 0; row < rows; row++) {
            for (int entry = rowStarts[row] + 1; entry < rowStarts[row + 1]; entry++) {
                if (columns[entry] <= columns[entry - 1]) {
                    return transposed().transposed();
                }
            }
        }
        return this;
    }

    /** A counting sort by column, which brings repeated entries together. They are summed. */
    private CsrArrays transposed() {
        int[] starts = new int[cols + 1];
        int[] lastRow = new int[cols];
        Arrays.fill(lastRow, -1);
        for (int row = 0; row < rows; row++) {
            for (int entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
                starts[columns[entry] + 1] += lastRow[columns[entry]] == row ? 0 : 1;
                lastRow[columns[entry]] = row;
            }
        }
        Arrays.parallelPrefix(starts, Integer::sum);
        CsrArrays turned = new CsrArrays(cols, rows, starts, new int[starts[cols]], new double[starts[cols]]);
        int[] next = Arrays.copyOf(starts, cols);
        for (int row = 0; row < rows; row++) {
            for (int entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
                int col = columns[entry];
                if (next[col] == starts[col] || turned.columns[next[col] - 1] != row) {
                    turned.columns[next[col]++] = row;
                }
                turned.values[next[col] - 1] += values[entry];
            }
        }
        return turned;
    }
}
