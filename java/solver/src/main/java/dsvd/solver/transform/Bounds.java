package dsvd.solver.transform;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.ValueBuffer;
import dsvd.matrix.transform.ColumnMap;
import java.lang.foreign.MemorySegment;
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
        TileShape shape = tile.shape();
        ValueBuffer buffer = new ValueBuffer(shape.precision(), ColumnMoments.STRIP);
        MemorySegment values = tile.values();
        int[] of = new int[ColumnMoments.STRIP];
        boolean sparse = shape.storage() == Storage.SPARSE;
        // Where the indices tell the features, all rows go as one.
        int step = sparse && !features.areRows() ? shape.rows() : 1;
        for (int row = 0; row < shape.rows(); row += step) {
            long start = tile.rowStart(row);
            for (long entry = start, end = tile.rowStart(row + step); entry < end; entry += of.length) {
                int some = (int) Math.min(of.length, end - entry);
                if (sparse && !features.areRows()) {
                    MemorySegment.copy(
                            tile.body(), JAVA_INT_UNALIGNED, shape.indicesAt() + Integer.BYTES * entry, of, 0, some);
                } else {
                    for (int i = 0; i < some; i++) {
                        of[i] = features.at(shape.firstRow() + row, (int) (entry - start) + i);
                    }
                }
                boundLoop(buffer.load(values, entry, some), of, some);
                buffer.store(values, entry, some);
            }
        }
    }

    private void boundLoop(double[] values, int[] of, int count) {
        for (int i = 0; i < count; i++) {
            values[i] = ColumnMap.bounded(values[i], lows[of[i]], highs[of[i]]);
        }
    }
}
