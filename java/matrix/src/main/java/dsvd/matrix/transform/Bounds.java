package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Line;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.ValueLoops;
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

    /** {@code firstRow} is that of {@link ValueLoops#bound}. */
    public void apply(Tile tile, int firstRow) {
        ValueLoops.of(tile.shape().precision()).bound(tile, lows, highs, firstRow);
    }

    public void apply(Line line) {
        for (int i = 0; i < line.count; i++) {
            int column = (int) line.column(i);
            line.values[i] = ColumnMap.bounded(line.values[i], lows[column], highs[column]);
        }
    }
}
