package dsvd.solver.transform;

import dsvd.compute.Collectives;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.stream.TileScan;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Fits means and scales in the pass that sums AᵀA, which saves a pass over a dense matrix. In that pass the tiles are standardised
 * by a sample of them, the <i>pilot</i>. An entry t of column j should then have been {@code dⱼ·(t − bⱼ)}, so the sum G over m rows
 * becomes {@code D·(G − m·b·bᵀ)·D}.
 */
public final class RunningFit {
    /** The pilot was so far off that the sum has lost digits. The steps have to be fitted first. */
    public static final class Misjudged extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** What a checkpoint holds: the moments of the sample, and those of the rows that are summed. */
    public record Saved(ColumnMoments sample, ColumnMoments summed) {
        /** The first number of any other checkpoint is a method's, which is never negative. */
        private static final int MARK = -1;

        public static @Nullable Saved take(CheckpointState state) {
            return state.skips(MARK) ? new Saved(ColumnMoments.take(state), ColumnMoments.take(state)) : null;
        }

        public boolean covers(long rows) {
            return (long) summed.stored(0) == rows;
        }
    }

    /** Each rank reads so many of its tiles twice. */
    public static final int SAMPLED_TILES = 4;

    /** The most that m·b² may be over a column's own sum of squares, and that d may be over or under 1. */
    private static final double MOST_OFFSET = 3;

    private static final double MOST_FACTOR = 0x1p16;

    private final BiFunction<Features, ColumnMoments, Standardisation> fitting;
    private final Features features;
    private final Collectives collectives;
    private final ColumnMoments sample;
    private final Standardisation pilot;
    private final ColumnMoments summed;

    /** By the first row of each tile that has been read, until it is summed. Readers may finish in any order, and sums may not. */
    private final Map<Long, ColumnMoments> waiting = new ConcurrentHashMap<>();

    private volatile @Nullable Standardisation exact;

    RunningFit(
            BiFunction<Features, ColumnMoments, Standardisation> fitting,
            Features features,
            TileScan scan,
            Collectives collectives,
            @Nullable Saved saved) {
        this.fitting = fitting;
        this.features = features;
        this.collectives = collectives;
        this.sample = saved != null ? saved.sample : sample(scan);
        this.pilot = fitting.apply(new Features(false, 0, features.count(), (long) sample.stored(0)), sample);
        this.summed = saved != null && collectives.isRoot() ? saved.summed : new ColumnMoments(features.count());
        this.exact =
                saved != null && saved.covers(features.observations()) ? fitting.apply(features, saved.summed) : null;
    }

    private ColumnMoments sample(TileScan scan) {
        ColumnMoments moments = new ColumnMoments(features.count());
        scan.sample(SAMPLED_TILES, tile -> moments.add(tile, features, 1));
        return ofAllRanks(moments);
    }

    private ColumnMoments ofAllRanks(ColumnMoments own) {
        ColumnMoments all = new ColumnMoments(features.count());
        all.merge(own);
        if (collectives.size() > 1) {
            all.merge(collectives);
        }
        return all;
    }

    Standardisation current() {
        return Objects.requireNonNullElse(exact, pilot);
    }

    /** Whether the tiles will change, so that none may be kept. */
    public boolean provisional() {
        return exact == null;
    }

    void apply(Tile tile) {
        if (provisional()) {
            ColumnMoments moments = new ColumnMoments(features.count());
            moments.add(tile, features, 1);
            waiting.put(tile.shape().firstRow(), moments);
        }
        current().apply(tile);
    }

    /** Counts a tile that has gone into the sum. */
    public void add(TileShape tile) {
        summed.merge(Objects.requireNonNull(waiting.remove(tile.firstRow())));
    }

    /** All ranks call this together. */
    public void save(CheckpointState state) {
        sample.save(state.put(Saved.MARK));
        ofAllRanks(summed).save(state);
    }

    /** From the pilot's terms to the exact ones: b times √m, and d. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Correction(double[] offsets, double[] factors) {
        /** Corrects a part of a column of the sum, from {@code row} down. The offsets come off one rank's term alone. */
        public void apply(double[] values, int at, int count, int row, int col, boolean withOffsets) {
            double offset = withOffsets ? offsets[col] : 0;
            for (int i = 0; i < count; i++) {
                values[at + i] = (values[at + i] - offsets[row + i] * offset) * factors[row + i] * factors[col];
            }
        }
    }

    /** Ends the pass. All ranks call this together. */
    public Correction settle() {
        ColumnMoments all = ofAllRanks(summed);
        Standardisation whole = fitting.apply(features, all);
        waiting.clear();
        exact = whole;
        double rows = (double) features.observations();
        Correction correction = new Correction(new double[features.count()], new double[features.count()]);
        boolean trusted = true;
        for (int column = 0; column < features.count(); column++) {
            double offset = (whole.shift(column) - pilot.shift(column)) * Math.sqrt(rows);
            double factor = whole.gain(column) / pilot.gain(column);
            trusted &= offset * offset <= MOST_OFFSET * all.scatter(column, features.observations())
                    && Math.max(factor, 1 / factor) <= MOST_FACTOR;
            correction.offsets[column] = offset * pilot.gain(column);
            correction.factors[column] = factor;
        }
        if (collectives.any(!trusted)) {
            throw new Misjudged();
        }
        return correction;
    }
}
