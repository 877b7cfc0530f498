package dsvd.solver.transform;

import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.tile.Tile;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** Takes the moments of the columns in the pass that preprocesses the tiles, if there is one, and so saves the solver its own. */
public final class EarlyMoments implements Preprocessing.Onlooker {
    public static final long MOST_COLUMNS = BYTES / ColumnMoments.BYTES_PER_FEATURE;

    private final Map<Integer, ColumnMoments> byWorker = new ConcurrentSkipListMap<>();

    /** The tiles hold the matrix by rows. */
    @Override
    public void see(int worker, Tile tile) {
        int columns = tile.shape().cols();
        byWorker.computeIfAbsent(worker, _ -> new ColumnMoments(columns))
                .add(tile, new Features(false, 0, columns, 0), 1);
    }

    /** Those of this rank's rows, each value being times {@code unit}. Null if no tile was seen. */
    @Nullable
    ColumnMoments sum(int columns, double unit) {
        if (byWorker.isEmpty()) {
            return null;
        }
        ColumnMoments sum = new ColumnMoments(columns);
        byWorker.values().forEach(sum::merge);
        sum.scale(unit);
        return sum;
    }
}
