package dsvd.matrix.transform;

import dsvd.matrix.MatrixDescription;
import java.util.Map;

/** Multiplies each column by a weight, {@code by} a file or by latitude. The checksum is that of the weights. */
public record ColumnWeights(String by, String checksum) implements ColumnStep {
    public static final String FILE = "weights.npy";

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
