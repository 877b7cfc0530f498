package dsvd.matrix.preprocess;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import java.util.List;

/** The most that the parts of a {@link Preprocessing} hold under one budget, told without reading any value. */
public final class PreprocessingSize {
    private final MatrixSource source;
    private final long tileBytes;
    private final long workerBytes;
    private final int workers;

    /** {@code tiles} are those of all ranks. */
    public PreprocessingSize(MatrixSource source, List<TileShape> tiles, long memory, int threads) {
        this.source = source;
        this.tileBytes = TileShape.largestBytes(tiles);
        this.workerBytes = SourcePasses.workerBytes(source, tileBytes);
        this.workers = SourcePasses.workers(workerBytes, memory, threads);
    }

    /** What any preprocessing that changes the matrix has. */
    public long buffers() {
        return workers * (workerBytes + tileBytes + Preprocessing.Onlooker.BYTES)
                + (long) Integer.BYTES * source.shape().shortSide();
    }

    /** Of {@link Preprocessing#vector}. */
    public long vector(Side side) {
        return (long) Double.BYTES * side.length(source);
    }

    /** Of {@link Preprocessing#keep}. */
    public long mask(Side side) {
        return side.length(source) / 4
                + (side.areLines(source.shape())
                        ? 0L
                        : (source.storage() == Storage.DENSE ? Integer.BYTES + 1L : 1L) * side.length(source));
    }

    /** Of {@link Preprocessing#totals}, for each term. */
    public long totals(Side side) {
        return (side.areLines(source.shape()) ? 1 : workers) * vector(side);
    }

    /** Of {@link Preprocessing#scaleRows}. */
    public long rowScaling() {
        return Side.ROWS.areLines(source.shape()) ? 0 : totals(Side.ROWS);
    }
}
