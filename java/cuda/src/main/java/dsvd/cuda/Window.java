package dsvd.cuda;

import dsvd.compute.Panel;
import java.util.ArrayList;
import java.util.List;

/** A rectangle of a matrix that is worked on piece by piece. */
record Window(long firstRow, long rows, int firstCol, int cols) {
    /** Windows of at most {@code mostRows} by {@code mostCols} that cover a matrix, down each column of them in turn. */
    static List<Window> cover(long rows, int cols, long mostRows, int mostCols) {
        List<Window> windows = new ArrayList<>();
        for (long col = 0; col < cols; col += mostCols) {
            for (long row = 0; row < rows; row += mostRows) {
                windows.add(new Window(
                        row, Math.min(mostRows, rows - row), (int) col, (int) Math.min(mostCols, cols - col)));
            }
        }
        return windows;
    }

    Panel of(Panel panel) {
        return panel.rows(firstRow, rows).columns(firstCol, cols);
    }
}
