package dsvd.solver.transform;

import dsvd.compute.Collectives;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.ValueBuffer;
import dsvd.matrix.tile.ValueLoops;
import dsvd.solver.checkpoint.CheckpointState;
import java.lang.foreign.MemorySegment;

/**
 * The sums behind the mean and the spread of each feature, a column of the user's matrix. They are taken about one of the
 * feature's own values, so that a large mean costs no digits and a constant feature sums to exactly zero.
 */
public final class ColumnMoments {
    static final long BYTES_PER_FEATURE = 4 * Double.BYTES;

    /** The values that are worked on at once, within the first cache level. */
    static final int STRIP = 1024;

    private final double[] count;
    private final double[] origin;
    private final double[] sum;
    private final double[] squares;

    ColumnMoments(int features) {
        this(new double[features], new double[features], new double[features], new double[features]);
    }

    private ColumnMoments(double[] count, double[] origin, double[] sum, double[] squares) {
        this.count = count;
        this.origin = origin;
        this.sum = sum;
        this.squares = squares;
    }

    static ColumnMoments take(CheckpointState saved) {
        return new ColumnMoments(saved.takeArray(), saved.takeArray(), saved.takeArray(), saved.takeArray());
    }

    void save(CheckpointState state) {
        state.put(count).put(origin).put(sum).put(squares);
    }

    /** Those of columns with the mean 0 and these sums of squares, each value being times {@code unit}. */
    static ColumnMoments ofResiduals(double[] squares, Features features, double unit) {
        ColumnMoments moments = new ColumnMoments(features.count());
        int first = features.areRows() ? (int) features.firstRow() : 0;
        for (int feature = 0; feature < features.count(); feature++) {
            moments.count[feature] = (double) features.observations();
            moments.squares[feature] = squares[first + feature] * unit * unit;
        }
        return moments;
    }

    /** Adds the stored values of a tile, each times {@code unit}. */
    void add(Tile tile, Features features, double unit) {
        TileShape shape = tile.shape();
        ValueBuffer buffer = new ValueBuffer(shape.precision(), STRIP);
        MemorySegment values = tile.values();
        if (features.areRows()) {
            for (int row = 0; row < shape.rows(); row++) {
                for (long entry = tile.rowStart(row), end = tile.rowStart(row + 1); entry < end; entry += STRIP) {
                    int some = (int) Math.min(STRIP, end - entry);
                    rowLoop(features.at(shape.firstRow() + row, 0), buffer.load(values, entry, some), some, unit);
                }
            }
        } else if (shape.storage() == Storage.DENSE) {
            addDense(tile, unit);
        } else {
            ValueLoops.of(shape.precision()).addSparseMoments(tile, unit, count, origin, sum, squares);
        }
    }

    private void rowLoop(int feature, double[] values, int some, double unit) {
        double from = count[feature] == 0 ? values[0] * unit : origin[feature];
        double distances = 0;
        double squared = 0;
        for (int i = 0; i < some; i++) {
            double distance = values[i] * unit - from;
            distances += distance;
            squared += distance * distance;
        }
        origin[feature] = from;
        add(feature, some, distances, squared);
    }

    private void addDense(Tile tile, double unit) {
        TileShape shape = tile.shape();
        MemorySegment values = tile.values();
        for (int feature = 0; feature < shape.cols(); feature++) {
            if (count[feature] == 0) {
                origin[feature] = shape.precision().get(values, feature) * unit;
            }
            count[feature] += shape.rows();
        }
        ValueLoops.of(shape.precision()).addMoments(tile, unit, origin, sum, squares);
    }

    private void add(int feature, int values, double distances, double squared) {
        count[feature] += values;
        sum[feature] += distances;
        squares[feature] += squared;
    }

    /** Adds the sums of other rows of the same features. */
    void merge(ColumnMoments other) {
        for (int feature = 0; feature < count.length; feature++) {
            if (count[feature] == 0) {
                origin[feature] = other.origin[feature];
            }
            other.moveOrigin(feature, origin[feature]);
            count[feature] += other.count[feature];
            sum[feature] += other.sum[feature];
            squares[feature] += other.squares[feature];
        }
    }

    /** Adds the sums of all ranks, which hold other rows of the same features. */
    void merge(Collectives collectives) {
        double[] common = new double[count.length];
        for (int feature = 0; feature < count.length; feature++) {
            common[feature] = count[feature] == 0 ? -Double.MAX_VALUE : origin[feature];
        }
        collectives.max(common);
        for (int feature = 0; feature < count.length; feature++) {
            moveOrigin(feature, common[feature] == -Double.MAX_VALUE ? 0 : common[feature]);
        }
        collectives.sum(count);
        collectives.sum(sum);
        collectives.sum(squares);
    }

    /** As if each value had been times this power of two. */
    void scale(double unit) {
        for (int feature = 0; feature < count.length; feature++) {
            origin[feature] *= unit;
            sum[feature] *= unit;
            squares[feature] *= unit * unit;
        }
    }

    private void moveOrigin(int feature, double to) {
        double step = origin[feature] - to;
        squares[feature] += step * (2 * sum[feature] + count[feature] * step);
        sum[feature] += count[feature] * step;
        origin[feature] = to;
    }

    double stored(int feature) {
        return count[feature];
    }

    /** The mean over all observations, of which those that are not stored are zero. */
    double mean(int feature, long observations) {
        return storedMean(feature) * (count[feature] / (double) observations);
    }

    /** The sum of squared distances from {@link #mean}. */
    double scatter(int feature, long observations) {
        double stored = count[feature];
        double within = stored == 0 ? 0 : Math.max(0, squares[feature] - sum[feature] * sum[feature] / stored);
        double mean = storedMean(feature);
        return within + mean * mean * stored * (((double) observations - stored) / (double) observations);
    }

    private double storedMean(int feature) {
        return count[feature] == 0 ? 0 : origin[feature] + sum[feature] / count[feature];
    }
}
