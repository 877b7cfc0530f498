package dsvd.matrix.regression;

import dsvd.matrix.ForwardingSource;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** One rank's sparse tiles with their zeros written out, each cut into dense ones of the usual size. */
public final class DenseView extends ForwardingSource {
    /** A buffer, and the sparse tile that it still holds. */
    private static final class Slot {
        final MemorySegment buffer;
        int index = -1;

        Slot(MemorySegment buffer) {
            this.buffer = buffer;
        }
    }

    private final Share given;
    private final MatrixShape shape;
    private final List<TileShape> tiles = new ArrayList<>();
    private final List<Integer> origins = new ArrayList<>();
    private final Arena arena = Arena.ofShared();
    private final Queue<Slot> idle = new ConcurrentLinkedQueue<>();
    private final long largest;
    private final int threads;

    public DenseView(MatrixSource source, SourcePasses.Setting setting) {
        super(source);
        this.given = source.share(setting.ranks());
        this.shape = new MatrixShape(source.rows(), source.cols(), Storage.DENSE, source.precision())
                .held(source.shape().transposed());
        this.largest = given.largestBytes();
        this.threads = setting.threads();
        long step = Tiling.denseRows(Tiling.tileEntries(shape, Tiling.MAX_TILE_BYTES), shape.shortSide());
        for (int index = 0; index < given.tiles().size(); index++) {
            TileShape tile = given.tiles().get(index);
            for (long row = tile.firstRow(); row < tile.endRow(); row += step) {
                tiles.add(shape.tile(row, (int) Math.min(step, tile.endRow() - row), 0));
                origins.add(index);
            }
        }
    }

    @Override
    public MatrixShape shape() {
        return shape;
    }

    @Override
    public Share share(int rank, int ranks) {
        return new Share() {
            @Override
            public List<TileShape> tiles() {
                return tiles;
            }

            @Override
            public Tile read(int index, MemorySegment buffer) {
                Slot slot = Objects.requireNonNullElseGet(
                        idle.poll(), () -> new Slot(arena.allocate(largest, TileShape.ALIGNMENT)));
                int origin = origins.get(index);
                Tile from = slot.index == origin
                        ? new Tile(given.tiles().get(origin), slot.buffer)
                        : given.read(origin, slot.buffer);
                slot.index = origin;
                Tile to = new Tile(tiles.get(index), buffer);
                spread(from, to);
                idle.add(slot);
                return to;
            }

            @Override
            public boolean surveyed(int index) {
                return given.surveyed(origins.get(index));
            }

            @Override
            public Survey survey(Ranks ranks) {
                return given.survey(ranks);
            }
        };
    }

    private void spread(Tile from, Tile to) {
        to.body().fill((byte) 0);
        Precision precision = shape.precision();
        MemorySegment indices = from.indices();
        MemorySegment values = from.values();
        int skipped = (int) (to.shape().firstRow() - from.shape().firstRow());
        for (int row = 0; row < to.shape().rows(); row++) {
            long start = to.rowStart(row);
            for (long entry = from.rowStart(skipped + row), end = from.rowStart(skipped + row + 1);
                    entry < end;
                    entry++) {
                precision.set(
                        to.body(),
                        start + indices.getAtIndex(ValueLayout.JAVA_INT_UNALIGNED, entry),
                        precision.get(values, entry));
            }
        }
    }

    @Override
    public long readerBytes() {
        return source.readerBytes() + threads * largest;
    }

    @Override
    public void close() {
        arena.close();
    }
}
