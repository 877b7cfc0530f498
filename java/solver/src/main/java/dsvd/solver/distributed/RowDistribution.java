package dsvd.solver.distributed;

import dsvd.compute.Collectives;
import java.util.Arrays;

/** How the rows of a distributed matrix are split over the ranks: in runs, in the order of the ranks. A run may be empty. */
public final class RowDistribution {
    private final long[] starts;
    private final int rank;

    private RowDistribution(long[] starts, int rank) {
        this.starts = starts;
        this.rank = rank;
    }

    /** Runs of one length, but for the last ones, as all-gather and reduce-scatter want them. */
    public static RowDistribution even(long total, Collectives collectives) {
        long[] starts = new long[collectives.size() + 1];
        Arrays.setAll(starts, rank -> Math.min(total, rank * Math.ceilDiv(total, collectives.size())));
        return new RowDistribution(starts, collectives.rank());
    }

    /** All rows on this rank. */
    static RowDistribution whole(long total) {
        return new RowDistribution(new long[] {0, total}, 0);
    }

    /** Runs of the lengths that the ranks give. */
    public static RowDistribution of(long mine, Collectives collectives) {
        long[] counts = collectives.allGather(mine).toArray();
        long[] starts = new long[collectives.size() + 1];
        for (int rank = 0; rank < counts.length; rank++) {
            starts[rank + 1] = starts[rank] + counts[rank];
        }
        return new RowDistribution(starts, collectives.rank());
    }

    public long first(int owner) {
        return starts[owner];
    }

    public long count(int owner) {
        return starts[owner + 1] - starts[owner];
    }

    /** The first row of this rank. */
    public long first() {
        return first(rank);
    }

    /** The rows of this rank. */
    public long count() {
        return count(rank);
    }

    public long total() {
        return starts[starts.length - 1];
    }
}
