package dsvd.matrix.transform;

import dsvd.matrix.prepare.Line;
import java.util.function.IntFunction;

/** The bounds of all columns, as {@link ColumnMap#bounded} applies them in a solve and in a projection. */
public final class Bounds {
    public static final long BYTES_PER_COLUMN = 2 * Double.BYTES;

    private final double[] lows;
    private final double[] highs;

    public Bounds(int columns, IntFunction<ColumnMap> maps) {
        this.lows = new double[columns];
        this.highs = new double[columns];
        for (int column = 0; column < columns; column++) {
            ColumnMap map = maps.apply(column);
            lows[column] = map.low();
            highs[column] = map.high();
        }
    }

    /** Each value has its column at the same place in {@code columns}. */
    public void apply(double[] values, int[] columns, int count) {
        for (int i = 0; i < count; i++) {
            values[i] = bounded(values[i], columns[i]);
        }
    }

    public void apply(Line line) {
        for (int i = 0; i < line.count; i++) {
            line.values[i] = bounded(line.values[i], (int) line.column(i));
        }
    }

    private double bounded(double value, int column) {
        return ColumnMap.bounded(value, lows[column], highs[column]);
    }
}
