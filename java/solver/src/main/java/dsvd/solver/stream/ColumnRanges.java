package dsvd.solver.stream;

import dsvd.compute.Panel;

/** The short side cut into {@code count} runs of nearly one length, none of them empty. */
public record ColumnRanges(int width, int count) {
    public ColumnRanges {
        count = Math.min(width, count);
    }

    /** The first column of a range, which may be one past the last. */
    public int first(int range) {
        return (int) ((long) width * range / count);
    }

    public int size(int range) {
        return first(range + 1) - first(range);
    }

    /** The range that holds a column. */
    int of(int column) {
        return (int) (((column + 1L) * count - 1) / width);
    }

    /** The rows of a panel that match the columns of a range. */
    public Panel part(Panel panel, int range) {
        return panel.rows(first(range), size(range));
    }
}
