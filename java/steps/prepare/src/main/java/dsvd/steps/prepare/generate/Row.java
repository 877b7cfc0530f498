package dsvd.steps.prepare.generate;

import java.util.Arrays;

/** One row of the tall form while it is made. A dense row uses {@link #values} alone. */
final class Row {
    int[] columns;
    double[] values;
    int count;

    Row(int capacity) {
        columns = new int[capacity];
        values = new double[capacity];
    }

    void add(int column, double value) {
        if (count == columns.length) {
            columns = Arrays.copyOf(columns, count + count / 2 + 1);
            values = Arrays.copyOf(values, columns.length);
        }
        columns[count] = column;
        values[count++] = value;
    }
}
