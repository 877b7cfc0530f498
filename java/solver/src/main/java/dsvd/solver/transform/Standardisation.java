package dsvd.solver.transform;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;

import dsvd.compute.Collectives;
import dsvd.matrix.Npy;
import dsvd.matrix.regression.Regression;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.ValueLoops;
import dsvd.matrix.transform.Bounds;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnMap;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.Scale;
import dsvd.matrix.transform.Transform;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.stream.Readers;
import dsvd.solver.stream.TileScan;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The column steps of a transform, fitted in one pass, or two with bounds. An entry becomes
 * {@code (value · unit − mean) · gain}, where the unit is a power of two that keeps squares within range.
 */
final class Standardisation {
    /** The readers keep sums of their own only while there are at most so many features. */
    private static final int MOST_FEATURES_FOR_EACH_READER = 1 << 16;

    private static final int FEATURES_AT_ONCE = 1 << 14;

    /** A mean μⱼ may stay in sparse tiles if ‖1·μᵀ‖ ≤ 1.75·‖A − 1·μᵀ‖ after scaling, and |μⱼ| is at most 16 deviations. */
    private static final double MEANS_OVER_NORM = 1.75;

    private static final double MEAN_OVER_DEVIATION = 16;

    private final List<ColumnStep> steps;
    private final @Nullable Bounds bounds;
    private final double[] weights;
    private final @Nullable Regression fit;
    private final Precision precision;
    private long constantColumns;
    private final Features features;
    private final RowDistribution rows;
    private final Collectives collectives;
    private final double unit;
    private final double[] means;
    private final double[][] parameters;
    private final double[] gains;
    private final BitSet mostlyStored = new BitSet();
    private final double norm;
    private final double factor;

    /** With {@code known} moments it makes no pass for them. */
    Standardisation(
            MatrixShape shape,
            Transform transform,
            TransformedMatrix.Given given,
            TileScan scan,
            RowDistribution rows,
            Collectives collectives,
            Features features,
            @Nullable ColumnMoments known) {
        this.steps = transform.only(ColumnStep.class);
        this.weights = given.weights();
        this.fit = given.fit();
        this.features = features;
        this.rows = rows;
        this.precision = shape.precision();
        this.collectives = collectives;
        this.unit = Rescaling.unitOf(given.magnitude());
        this.means = new double[features.count()];
        this.parameters = new double[steps.size()][features.count()];
        this.gains = new double[features.count()];
        ColumnMoments moments = known != null
                ? known
                : fit == null
                        ? measure(given.moments(), scan)
                        : ColumnMoments.ofResiduals(fit.squares(), features, unit);
        fit(0, moments);
        if (transform.has(Clip.class)) {
            this.bounds = new Bounds(features.count(), this::map);
            moments = sweep(scan.through(this::bound));
            fit(steps.indexOf(transform.only(Clip.class).getFirst()), moments);
        } else {
            this.bounds = null;
        }
        this.norm = derive(transform.centers(), moments);
        if (transform.has(ColumnWeights.class)) {
            ColumnWeights.requireRange(norm, precision);
        }
        this.factor = Rescaling.factorFor(norm, shape.precision());
        for (int feature = 0; feature < gains.length; feature++) {
            gains[feature] *= factor;
        }
    }

    /** The heap that this class and its sums take. */
    static long bytes(MatrixShape shape, long ownRows, int threads, int steps) {
        long count = shape.transposed() ? ownRows : shape.shortSide();
        return count
                * (sums(shape.transposed(), count, Readers.threadsFor(threads)) + 1)
                * (steps > 2 ? 2 : 1)
                * ColumnMoments.BYTES_PER_FEATURE;
    }

    private static int sums(boolean featuresAreRows, long count, int readers) {
        return featuresAreRows || count > MOST_FEATURES_FOR_EACH_READER ? 1 : readers;
    }

    /** Early moments were summed without the unit, which only values of ordinary size can do without. */
    private ColumnMoments measure(@Nullable EarlyMoments early, TileScan scan) {
        ColumnMoments own = early == null || Rescaling.factorFor(1 / unit, precision) != 1
                ? null
                : early.sum(features.count(), unit);
        return early == null || collectives.any(own == null) ? sweep(scan) : ofAllRanks(Objects.requireNonNull(own));
    }

    private ColumnMoments sweep(TileScan scan) {
        List<ColumnMoments> parts = new ArrayList<>();
        while (parts.size() < sums(features.areRows(), features.count(), scan.threads())) {
            parts.add(new ColumnMoments(features.count()));
        }
        scan.pass(
                features.areRows() ? scan.threads() : parts.size(),
                (run, _, tile) -> parts.get(run % parts.size()).add(tile, features, unit));
        ColumnMoments moments = parts.getFirst();
        parts.subList(1, parts.size()).forEach(moments::merge);
        return ofAllRanks(moments);
    }

    private ColumnMoments ofAllRanks(ColumnMoments moments) {
        if (!features.areRows() && collectives.size() > 1) {
            moments.merge(collectives);
        }
        return moments;
    }

    private ColumnMap map(int feature) {
        return Transform.map(steps, step -> parameters[step][feature]);
    }

    /** Fits the steps from {@code first} on. For any but the first, the moments are those of bounded values. */
    private void fit(int first, ColumnMoments moments) {
        long observations = features.observations();
        for (int feature = 0; feature < means.length; feature++) {
            double mean = moments.mean(feature, observations);
            double deviation = Math.sqrt(moments.scatter(feature, observations) / (double) (observations - 1));
            // As in scikit-learn, and for float32 the rounding of the values themselves.
            boolean constant = deviation
                    <= Math.abs(mean)
                            * Math.max((double) observations * Precision.FLOAT64.epsilon(), 2 * precision.epsilon());
            constantColumns += constant && first == 0 && steps.contains(new Scale()) ? 1 : 0;
            ColumnStep.Column column = new ColumnStep.Column(
                    first == 0 ? mean / unit : mean / unit + map(feature).zero(),
                    constant ? 0 : deviation / unit,
                    weights.length == 0
                            ? 1
                            : weights[(int) (features.areRows() ? features.firstRow() + feature : feature)]);
            ColumnMap map = ColumnMap.IDENTITY;
            for (int step = 0; step < steps.size(); step++) {
                if (step >= first) {
                    parameters[step][feature] = steps.get(step).fit(column, map);
                }
                map = steps.get(step).after(map, parameters[step][feature]);
            }
        }
    }

    /** Returns the Frobenius norm of the standardised matrix. */
    private double derive(boolean centers, ColumnMoments moments) {
        long observations = features.observations();
        double own = 0;
        double ofMeans = 0;
        BitSet mild = new BitSet();
        for (int feature = 0; feature < means.length; feature++) {
            double mean = moments.mean(feature, observations);
            double scatter = moments.scatter(feature, observations);
            double deviation = Math.sqrt(scatter / (double) (observations - 1));
            ColumnMap map = map(feature);
            means[feature] = map.boundedShift() * unit;
            gains[feature] = 1 / (map.divisor() * unit);
            mostlyStored.set(feature, centers && 2 * moments.stored(feature) > observations);
            double squares = scatter + (mean - means[feature]) * (mean - means[feature]) * (double) observations;
            own = Math.hypot(own, Math.sqrt(squares) * gains[feature]);
            if (own == 0 && squares > 0 && weights.length > 0 && Double.isFinite(map.divisor())) {
                // Underflow, which must not pass for a matrix of zeros.
                own = Double.MIN_VALUE;
            }
            ofMeans = Math.hypot(ofMeans, mean * Math.sqrt((double) observations) * gains[feature]);
            mild.set(feature, Math.abs(mean) <= MEAN_OVER_DEVIATION * deviation);
        }
        if (ofMeans <= MEANS_OVER_NORM * own) {
            mostlyStored.andNot(mild);
        }
        if (!features.areRows()) {
            return collectives.broadcastFromRoot(new double[] {own})[0];
        }
        constantColumns = collectives.sum(constantColumns);
        double largest = collectives.max(own)[0];
        return largest == 0 ? 0 : largest * Math.sqrt(collectives.sum((own / largest) * (own / largest))[0]);
    }

    @Nullable
    Regression fit() {
        return fit;
    }

    Features features() {
        return features;
    }

    long constantColumns() {
        return constantColumns;
    }

    double norm() {
        return norm;
    }

    /** The power of two by which the standardised entries are multiplied as well. */
    double factor() {
        return factor;
    }

    /**
     * The features that are centred entry by entry. Those that are mostly zero have a mean under their spread, and lose
     * nothing when it is taken off the products instead. Nor do the others, if all means together are small.
     */
    BitSet centredInPlace() {
        return mostlyStored;
    }

    double shift(int feature) {
        return means[feature];
    }

    double gain(int feature) {
        return gains[feature];
    }

    double centred(int feature, double value) {
        return (value * unit - means[feature]) * gains[feature];
    }

    /** All steps at once. A sparse tile keeps its means, and so must have no feature that is centred in place. */
    void apply(Tile tile) {
        bound(tile);
        ValueLoops.of(precision).standardise(tile, unit, means, gains, features.firstOf(tile));
    }

    /** Gives a tile the values that the means and gains apply to. */
    void bound(Tile tile) {
        if (bounds != null) {
            bounds.apply(tile, features.firstOf(tile));
        }
    }

    /** Gives a compact tile the parameters by which it is centred and scaled as it is widened. */
    void attach(Tile tile) {
        int count = features.areRows() ? tile.shape().rows() : tile.shape().cols();
        MemorySegment to = tile.parameters();
        for (int at = 0; at < count; at++) {
            int feature = features.areRows() ? features.at(tile.shape().firstRow() + at, 0) : at;
            double mean = means[feature] / unit;
            precision.set(to, at, mean);
            precision.set(to, (long) count + at, mean - precision.round(mean));
            precision.set(to, 2L * count + at, gains[feature] * unit);
        }
    }

    /** Whether {@link #attach} can say what {@link #apply} does. */
    boolean fitsCompactTiles() {
        return factor == 1
                && bounds == null
                && Arrays.stream(gains).allMatch(gain -> Double.isFinite(precision.round(gain * unit)));
    }

    double scaled(int feature, double value) {
        return value * unit * gains[feature];
    }

    /** The mean that a feature still has after {@link #scaled}, or 0 if it is centred in place. */
    double meanLeft(int feature) {
        return mostlyStored.get(feature) ? 0 : means[feature] * gains[feature];
    }

    /** Writes the parameters on rank 0, and returns the names of the files. */
    List<String> write(@Nullable Path folder) {
        return IntStream.range(0, steps.size())
                .mapToObj(step -> write(folder, steps.get(step).file(), parameters[step]))
                .toList();
    }

    private String write(@Nullable Path folder, String name, double[] values) {
        long total = features.areRows() ? rows.total() : features.count();
        try (Npy npy = folder == null ? null : Npy.createVector(folder.resolve(name), Precision.FLOAT64, total)) {
            for (int owner = 0; owner < (features.areRows() ? collectives.size() : 1); owner++) {
                long count = features.areRows() ? rows.count(owner) : total;
                for (int first = 0; first < count; first += FEATURES_AT_ONCE) {
                    long length = Math.min(FEATURES_AT_ONCE, count - first);
                    MemorySegment piece = MemorySegment.ofArray(new byte[(int) length * Double.BYTES]);
                    if (owner == collectives.rank()) {
                        MemorySegment.copy(values, first, piece, JAVA_DOUBLE_UNALIGNED, 0, (int) length);
                    }
                    collectives.broadcast(piece, owner);
                    if (npy != null) {
                        npy.write(rows.first(owner) + first, piece);
                    }
                }
            }
        }
        return name;
    }
}
