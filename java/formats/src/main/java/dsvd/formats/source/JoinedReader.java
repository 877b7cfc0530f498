package dsvd.formats.source;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;

/** Hands the rows of stacked files to {@code partition}. */
record JoinedReader(MatrixSource source) implements MatrixReader {
    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) {
        MatrixSource.Share tiles = source.share(0, 1);
        long largest = tiles.largestBytes();
        sink.requireMemory("Reading these files", source.readerBytes() + largest);
        // The files have had --transpose, and the sink is about to apply it again.
        boolean turned = options.transpose();
        Consumer<Tile> taker = source.storage() == Storage.DENSE ? dense(sink, turned) : sparse(sink, turned);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(largest, TileShape.ALIGNMENT);
            for (int index = 0; index < tiles.tiles().size(); index++) {
                taker.accept(tiles.read(index, buffer));
                sink.advanced((index + 1.0) / tiles.tiles().size());
            }
        }
        var _ = tiles.survey(Ranks.ALONE);
        sink.adopt(source);
    }

    private Consumer<Tile> dense(MatrixSink sink, boolean turned) {
        sink.holdsOnly(source.share(0, 1).exactCodes());
        MatrixSink.Values values = turned
                ? sink.columns(/* rows= */ source.cols(), /* cols= */ source.rows(), source.precision())
                : sink.rows(source.rows(), source.cols(), source.precision());
        return tile -> values.add(tile.values(), source.precision());
    }

    private Consumer<Tile> sparse(MatrixSink sink, boolean turned) {
        MatrixSink.Coordinates triplets = sink.triplets(
                turned ? source.cols() : source.rows(), turned ? source.rows() : source.cols(), source.precision());
        Entries entries = new Entries();
        return tile -> {
            MemorySegment indices = tile.indices();
            MemorySegment values = tile.values();
            for (int row = 0; row < tile.shape().rows(); row++) {
                long line = tile.shape().firstRow() + row;
                for (long entry = tile.rowStart(row), end = tile.rowStart(row + 1); entry < end; entry++) {
                    long column = indices.getAtIndex(JAVA_INT_UNALIGNED, entry);
                    entries.add(
                            turned ? column : line,
                            turned ? line : column,
                            source.precision().get(values, entry));
                    if (entries.size() == Entries.BATCH || entry == tile.shape().entries() - 1) {
                        triplets.add(entries);
                        entries.clear();
                    }
                }
            }
        };
    }
}
