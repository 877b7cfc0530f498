package dsvd.compute;

import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The products of batches with panels, and the workspace for them. A pass is {@link #begin}, then calls of one kind for
 * each batch in turn, then {@link #finish}. Nothing is allocated in between.
 *
 * <p>X and Z have a row for each column of the tiles. A Y has a row for each row of its batch. All are in device memory,
 * may have gaps, and have the same number of columns, from 1 to {@link Size#cols}. Sums into Z run in two levels, so that
 * their rounding error stays near ε however many rows there are. On a GPU the first level is a whole sparse tile.
 */
public interface Products extends AutoCloseable {
    /**
     * What the workspace must serve.
     *
     * @param width the most columns in a tile
     * @param cols the most columns in a panel
     * @param batchRows the most rows in a batch
     * @param lean whether memory matters more than speed: the workspace is then at most about two panels of X's size,
     *     however many threads there are, and on the CPU none for one column
     * @param compact whether the tiles have a compact encoding
     * @param twoBits whether that is {@link dsvd.matrix.tile.Encoding#TWO_BITS}
     */
    record Size(
            Storage storage,
            Precision precision,
            int width,
            int cols,
            long batchRows,
            boolean lean,
            boolean compact,
            boolean twoBits) {
        public Size(Storage storage, Precision precision, int width, int cols, long batchRows, boolean lean) {
            this(storage, precision, width, cols, batchRows, lean, false, false);
        }
    }

    /**
     * Offers a batch that will stay where it is, and that many passes will be given as this very object. The workspace may
     * make its own copy in a faster order, which takes {@link Footprint#sortedCopyBytes}.
     */
    default void keep(Batch a) {}

    /** Shows a dense batch as plain tiles, of the size that the device likes. Each lasts until the next is shown. */
    default void inPieces(Batch a, Consumer<Batch.Placed> action) {
        a.tiles().forEach(action);
    }

    /** Starts a pass that reads {@code x}, sums into {@code z}, or both. They do not overlap. Z starts from zero. */
    void begin(@Nullable Panel x, @Nullable Panel z);

    /** {@code Y = A·X}. */
    void multiply(Batch a, Panel y);

    /** {@code Z += Aᵀ·Y}. */
    void addTransposed(Batch a, Panel y);

    /** {@code Z += Aᵀ(A·X)}, fused. With a {@code y}, it also leaves {@code A·X} there. */
    void addNormal(Batch a, @Nullable Panel y);

    /** Ends the pass. Only now does Z hold the sum. */
    void finish();

    @Override
    void close();
}
