package dsvd.matrix.preprocess;

import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The rows or the columns of the user's matrix. */
public enum Side {
    ROWS,
    COLUMNS;

    private static final int MOST = 2_000_000_000;

    /** Their number, for a mask or a vector with one place each. */
    public int length(MatrixDescription matrix) {
        long length = this == ROWS ? matrix.rows() : matrix.cols();
        if (length > MOST) {
            throw Failure.badInput(
                    "This transform takes at most " + MOST + " " + this + ", and there are " + length + ".");
        }
        return (int) length;
    }

    public @Nullable Labels labels(MatrixDescription matrix) {
        return this == ROWS ? matrix.rowLabels() : matrix.columnLabels();
    }

    public @Nullable Labels annotations(MatrixSource matrix) {
        return this == ROWS
                ? matrix.annotations().rowAnnotations()
                : matrix.annotations().columnAnnotations();
    }

    /** Whether each is one {@link Line}. Otherwise they run across the lines. */
    public boolean areLines(MatrixShape shape) {
        return (this == COLUMNS) == shape.transposed();
    }

    /** The file of a result that marks those which were kept. */
    public String keptFile() {
        return "kept-" + this + ".npy";
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
