package dsvd.matrix.transform;

/** Divides each column by its sample standard deviation, and a constant one by 1. */
public record Scale() implements ColumnStep {
    public static final String FILE = "scale.npy";

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public String description() {
        return "Each column is divided by its sample standard deviation.";
    }

    @Override
    public double fit(Column column, ColumnMap earlier) {
        return column.deviation() > 0 ? column.deviation() : 1;
    }

    @Override
    public ColumnMap after(ColumnMap earlier, double scale) {
        return earlier.with(earlier.shift(), earlier.divisor() * scale);
    }
}
