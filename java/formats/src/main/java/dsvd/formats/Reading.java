package dsvd.formats;

import dsvd.formats.array.MatrixView;
import dsvd.formats.array.TreeReader;
import dsvd.matrix.MissingRule;
import dsvd.matrix.Origin;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.nio.file.Path;
import java.util.Objects;

/**
 * One reading of a user's file: what its options make of the matrix, and the words for what is found in it.
 *
 * @param byRows whether tiles hold rows even if the matrix is wide, as those of files that are stacked must
 * @param gaps the rule for missing values, which is asked for at each of them and is therefore parsed once
 */
public record Reading(Input input, ReadOptions options, Progress progress, boolean byRows, MissingRule gaps) {
    public Reading(Input input, ReadOptions options, Progress progress, boolean byRows) {
        this(input, options, progress, byRows, options.missing());
    }

    public Reading(Input input, ReadOptions options, Progress progress) {
        this(input, options, progress, false);
    }

    /** The precision of the matrix of a file that holds {@code found}. */
    public Precision precision(Precision found) {
        return Objects.requireNonNullElse(options.precision(), found);
    }

    /** The shape of a matrix that stands in the file as {@code rows} by {@code cols}. */
    public MatrixShape layout(long rows, long cols, Storage storage, Precision precision) {
        try {
            MatrixShape shape = options.transpose()
                    ? new MatrixShape(cols, rows, storage, precision)
                    : new MatrixShape(rows, cols, storage, precision);
            return byRows ? shape.held(false) : shape;
        } catch (Failure e) {
            throw input.bad(String.valueOf(e.getMessage()));
        }
    }

    /** Whether the rows of the tall form are the columns of the file. */
    public boolean turns(MatrixShape layout) {
        return layout.transposed() != options.transpose();
    }

    public Origin origin() {
        Path name = input.path().toAbsolutePath().normalize().getFileName();
        return new Origin("partition", String.valueOf(name), options.recorded(), null);
    }

    /** The refusal of the value at a row and column of the file, both from 0. */
    private Failure badValue(long row, long col, String cause) {
        return Failure.badInput(
                input + ", row " + (row + 1) + ", column " + (col + 1) + " (counting from 1): " + cause);
    }

    public Failure outside(long row, long col) {
        return badValue(row, col, "the entry is outside the matrix.");
    }

    public Failure missing(long row, long col, double value) {
        return badValue(
                row,
                col,
                value + " is not a finite number. "
                        + (isField()
                                ? "Use --missing drop-columns to leave out the cells that have gaps, or --missing mean or drop-rows."
                                : "Use --missing zero to read it as 0, or --missing mean, drop-columns or drop-rows."));
    }

    /** The gaps of a field are land or cloud, for which 0 is no stand-in. This opens the file again. */
    private boolean isField() {
        if (!(Detection.of(input, options).reader() instanceof TreeReader tree)) {
            return false;
        }
        try (MatrixView view =
                Failure.onFile(input.path(), () -> new MatrixView(input, tree.opener(), options, Progress.SILENT))) {
            return view.isField();
        }
    }

    public Failure overflow(long row, long col, double value) {
        return badValue(
                row,
                col,
                Double.isFinite(value)
                        ? value + " overflows float32. Use --precision float64."
                        : "the sum of its entries overflows float64. Scale the values down.");
    }

    /** Says what was read. {@code size} is what is known of its entries. */
    public void describe(String format, MatrixShape shape, String size) {
        progress.note(input + ": " + format + (options.transpose() ? ", transposed" : "") + ", " + shape.rows() + " x "
                + shape.cols() + ", " + size + ", " + shape.storage() + " " + shape.precision());
    }

    /** What tiles hold for a missing value. */
    public double gap() {
        return gaps.leavesGaps() ? Double.NaN : 0;
    }

    public void noteRepairs(long missing, long merged) {
        if (missing > 0) {
            progress.note("missing or non-finite values" + (gap() == 0 ? " read as 0: " : ": ") + missing);
        }
        if (merged > 0) {
            progress.note("entries summed with a duplicate or rounded to 0: " + merged);
        }
    }
}
