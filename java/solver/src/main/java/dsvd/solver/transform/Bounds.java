package dsvd.solver.transform;

import dsvd.matrix.tile.Tile;
import dsvd.matrix.transform.ColumnMap;
import java.util.Arrays;
import java.util.function.IntFunction;

/** Clips the values of tiles in place, as {@link ColumnMap#bounded} does. */
final class Bounds {
    private final Features features;
    private final double[] lows;
    private final double[] highs;

    Bounds(Features features, IntFunction<ColumnMap> maps) {
        this.features = features;
        this.lows = new double[features.count()];
        this.highs = new double[features.count()];
        Arrays.setAll(lows, feature -> maps.apply(feature).low());
        Arrays.setAll(highs, feature -> maps.apply(feature).high());
    }

    void apply(Tile tile) {
        features.rewrite(tile, tile.values(), this::boundLoop);
    }

    private void boundLoop(double[] values, int[] of, int count) {
        for (int i = 0; i < count; i++) {
            values[i] = ColumnMap.bounded(values[i], lows[of[i]], highs[of[i]]);
        }
    }
}
