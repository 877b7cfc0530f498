package dsvd.validate;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.Transform;
import java.util.List;

/**
 * How a validation keeps within its memory. Neither factor is ever held whole: what has to fit is a group of columns of Q,
 * and for each worker as many columns of TᵀP. What is left holds tiles.
 *
 * @param group the triplets that one pass checks
 * @param capacity the vectors that there is room for
 * @param columnWorkers the workers of the pass that checks means and scales
 * @param columnsRide whether there is room to check the means and scales in the pass of the residuals
 * @param compensated whether sums need more than float64 to be more accurate than the solver's
 * @param entries those of this rank's tiles
 */
record ValidationPlan(
        int workers,
        int group,
        int capacity,
        int columnWorkers,
        boolean columnsRide,
        long residentBytes,
        boolean compensated,
        long entries) {
    /** The vectors of the search, which are also those of one register. */
    private static final int BLOCK = 4;

    /** Past this many triplets a pass is bound by arithmetic, so a thread is worth more than a wider group. */
    private static final int SATURATING_GROUP = 8;

    /** OpenBLAS has buffers for this many callers at once. */
    private static final int MOST_WORKERS = 64;

    /** A thread's stack, and what gemm packs. */
    private static final long THREAD_BYTES = 3 * ByteSize.MB;

    /** The vectors of the search for a missed value. */
    int block() {
        return capacity >= BLOCK ? BLOCK : 1;
    }

    static int padded(int vectors) {
        return Math.ceilDiv(vectors, BLOCK) * BLOCK;
    }

    /** The bytes of one vector, of a worker's sums for it, of a worker, of its moments of the columns, and of the rest. */
    record Sizes(long vector, long sums, long perWorker, long moments, long fixed) {
        static Sizes of(MatrixShape shape, List<TileShape> tiles, int k, Transform transform) {
            boolean dense = shape.storage() == Storage.DENSE;
            long vector = (long) Double.BYTES * shape.shortSide();
            long sums =
                    (shape.precision() == Precision.FLOAT64 ? 2 : 1) * (vector + (long) Double.BYTES * Strip.MAX_ROWS)
                            + (dense ? Double.BYTES * StripKernel.Gemm.COLUMNS : 0);
            long perWorker = TileShape.largestBytes(tiles)
                    + Strip.bytes(shape, tiles)
                    + 4 * FactorReader.bytes(k)
                    + FactorProducts.bytes(k)
                    + THREAD_BYTES;
            int checks = shape.transposed() ? 0 : ColumnCheck.count(transform);
            long moments = vector * checks * (ColumnCheck.WORKER_VALUES + (dense ? 2 : 0));
            // Each step has a file, and clipping two bounds as well. Applying and checking take two arrays each.
            int arrays = checks == 0
                    ? 0
                    : transform.only(ColumnStep.class).size() + (transform.has(Clip.class) ? 2 : 0) + 2 * (1 + checks);
            return new Sizes(vector, sums, perWorker, moments, Host.RUNTIME_BYTES + arrays * vector);
        }

        /** Beyond the reader's memory. */
        long least() {
            return fixed + perWorker + Math.max(vector + sums, moments);
        }
    }

    /** All ranks call this together, and get the same groups. */
    static ValidationPlan of(
            MatrixSource source, List<TileShape> tiles, StoredResult result, long memory, int threads, Ranks ranks) {
        int k = result.k();
        boolean compensated = result.summary().precision() == Precision.FLOAT64;
        Sizes sizes = Sizes.of(source.shape(), tiles, k, result.summary().transform());
        long vector = sizes.vector;
        long sums = sizes.sums;
        long perWorker = sizes.perWorker;
        long moments = sizes.moments;
        long fixed = sizes.fixed + source.readerBytes();
        long least = ranks.allGather(sizes.least() + source.readerBytes()).max().orElseThrow();
        if (memory < least) {
            throw Failure.tooLittleMemory("Validating this result", memory, least);
        }

        long free = memory - fixed;
        int wanted = padded(k) + BLOCK;
        int workers = 1;
        long room = 1;
        for (int tried = 1; tried <= Math.clamp(tiles.size(), 1, Math.min(threads, MOST_WORKERS)); tried++) {
            long fit = Math.min(wanted, (free - tried * perWorker) / (vector + tried * sums));
            if (tried * Math.min(fit, SATURATING_GROUP) > workers * Math.min(room, SATURATING_GROUP)) {
                workers = tried;
                room = fit;
            }
        }
        int common = (int) ranks.allGather(room).min().orElseThrow();
        int capacity = common < BLOCK ? common : common / BLOCK * BLOCK;
        long left = free - workers * perWorker;
        long products = capacity * (vector + workers * sums);
        boolean ride = !ranks.any(products + workers * moments > left);
        int columnWorkers = Math.clamp(left / Math.max(1, moments), 1, workers);
        long used = ride ? products + workers * moments : Math.max(products, columnWorkers * moments);
        return new ValidationPlan(
                workers,
                Math.min(k, capacity),
                capacity,
                columnWorkers,
                ride,
                source.storedBits() < Byte.SIZE ? 0 : left - used,
                compensated,
                tiles.stream().mapToLong(TileShape::entries).sum());
    }
}
