package dsvd.matrix.transform;

import dsvd.matrix.MatrixDescription;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.util.Map;

/** Multiplies each column by a weight, {@code by} a file or by latitude. The checksum is that of the weights. */
public record ColumnWeights(String by, String checksum) implements ColumnStep {
    public static final String FILE = "weights.npy";

    /** Refuses a weighted matrix of this Frobenius norm if its singular values cannot be stored. */
    public static void requireRange(double norm, Precision precision) {
        boolean narrow = precision == Precision.FLOAT32;
        boolean overflows = !Double.isFinite(precision.round(norm));
        if (overflows || (norm > 0 && norm < (narrow ? Float.MIN_NORMAL : Double.MIN_NORMAL))) {
            throw Failure.badInput("With --column-weights the matrix " + (overflows ? "overflows " : "vanishes in ")
                    + precision + ". Scale the weights " + (overflows ? "down" : "up")
                    + (narrow ? ", or use --precision float64." : "."));
        }
    }

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        return Map.of(name(), by);
    }

    @Override
    public String key() {
        return name() + checksum;
    }

    @Override
    public String description() {
        return by.equals(MatrixDescription.Annotations.LATITUDE)
                ? "Each column is multiplied by the square root of the cosine of its latitude."
                : "Each column is multiplied by its weight in " + by + ".";
    }

    @Override
    public double fit(Column column, ColumnMap earlier) {
        return column.weight();
    }

    @Override
    public ColumnMap after(ColumnMap earlier, double weight) {
        return earlier.with(earlier.shift(), earlier.divisor() / weight);
    }
}
