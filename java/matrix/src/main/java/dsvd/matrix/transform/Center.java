package dsvd.matrix.transform;

/** Subtracts each column's mean. */
public record Center() implements ColumnStep {
    public static final String FILE = "mean.npy";

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public String description() {
        return "Each column's mean is subtracted.";
    }

    @Override
    public double fit(Column column, ColumnMap earlier) {
        return column.mean();
    }

    @Override
    public ColumnMap after(ColumnMap earlier, double mean) {
        return earlier.with(mean, earlier.divisor());
    }
}
