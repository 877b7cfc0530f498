package dsvd.matrix;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A dense source of which only a {@link Selection} is read, so that a region of a field costs its own chunks. The rest counts as 0, also in
 * the fingerprint, which is thus the same for a file and for its shards.
 */
public final class SelectedSource extends ArraySource {
    private final MatrixSource source;
    private final Share whole;
    private final Map<Long, Integer> byFirstRow = new HashMap<>();
    private volatile Selection selection = Selection.ALL;
    private volatile boolean begun;

    /** It reads everything until {@link #select} is called, and needs no closing. */
    public SelectedSource(MatrixSource source) {
        super(source.shape(), List.of(source.allTiles()));
        this.source = source;
        this.whole = source.share(0, 1);
        whole.tiles().forEach(tile -> byFirstRow.put(tile.firstRow(), byFirstRow.size()));
    }

    /** Says which rows and columns will be wanted, before any is read. A side without a mask is whole. */
    public void select(@Nullable BitSet rows, @Nullable BitSet columns) {
        boolean turned = shape().transposed();
        Selection wanted = new Selection(turned ? columns : rows, 0, turned ? rows : columns, shape().shortSide());
        if (begun && !wanted.equals(selection)) {
            throw new IllegalStateException("Tiles have been read under another selection.");
        }
        selection = wanted;
    }

    @Override
    protected void fill(Tile tile, Selection further) {
        fill(tile);
        further.clearRest(tile);
    }

    private void fill(Tile tile) {
        begun = true;
        TileShape shape = tile.shape();
        if (!selection.touches(shape.firstRow() * shape.cols(), shape.entries())) {
            selection.clearRest(tile);
        } else if (source instanceof ArraySource arrays) {
            arrays.fill(tile, selection);
        } else {
            selection.clearRest(whole.read(Objects.requireNonNull(byFirstRow.get(shape.firstRow())), tile.body()));
        }
    }

    @Override
    protected Failure notFinite(long along, long across, double value) {
        return source instanceof ArraySource arrays ? arrays.notFinite(along, across, value) : changed();
    }

    @Override
    protected Failure changed() {
        return source instanceof ArraySource arrays
                ? arrays.changed()
                : Failure.badInput("The shards do not hold the values that were written to them.");
    }

    @Override
    protected Encoding.Codes exactCodes() {
        return whole.exactCodes();
    }

    @Override
    protected void afterFirstPass(Ranks ranks) {
        if (source instanceof ArraySource arrays) {
            arrays.afterFirstPass(ranks);
        }
    }

    @Override
    public void requireUnchanged() {
        source.requireUnchanged();
    }

    @Override
    public Metadata metadata() {
        return source.metadata();
    }

    @Override
    public Origin origin() {
        return source.origin();
    }

    @Override
    public Annotations annotations() {
        return source.annotations();
    }

    @Override
    public int storedBits() {
        return source.storedBits();
    }

    @Override
    public long readerBytes() {
        return source.readerBytes();
    }

    @Override
    public Path labelFolder() {
        return source.labelFolder();
    }
}
