package dsvd.matrix.transform;

import dsvd.matrix.runtime.Figures;
import java.util.Map;

/** Bounds the standardised values and centres them again, as scanpy's {@code scale} and then its {@code pca} do. */
public record Clip(double limit) implements ColumnStep {
    public static final String FILE = "clipped-mean.npy";

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        return Map.of(name(), limit);
    }

    @Override
    public String description() {
        return "The standardised values are clipped to ±" + Figures.of(limit, 15) + ", and centred again.";
    }

    @Override
    public double fit(Column column, ColumnMap earlier) {
        return (column.mean() - earlier.shift()) / earlier.divisor();
    }

    @Override
    public ColumnMap after(ColumnMap earlier, double clippedMean) {
        double reach = limit * earlier.divisor();
        return new ColumnMap(
                earlier.shift() - reach,
                earlier.shift() + reach,
                earlier.shift() + clippedMean * earlier.divisor(),
                earlier.divisor());
    }
}
