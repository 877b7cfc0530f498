package dsvd.formats;

/** Which part of a square matrix a file leaves out. */
public enum Symmetry {
    GENERAL,
    SYMMETRIC,
    SKEW;

    /** Adds a stored entry, and the one across the diagonal that it stands for. */
    public void add(Entries entries, long row, long col, double value) {
        entries.add(row, col, value);
        if (this != GENERAL && row != col) {
            entries.add(col, row, this == SKEW ? -value : value);
        }
    }
}
