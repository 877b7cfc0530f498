package dsvd.formats.source;

import dsvd.formats.array.NeedsCopy;
import dsvd.formats.array.NumericArray;
import dsvd.formats.array.StoredMatrix;
import dsvd.kernels.GuardedMap;
import dsvd.matrix.Selection;
import dsvd.matrix.file.PageCache;
import dsvd.matrix.file.Remote;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import dsvd.matrix.tile.ValueLoops;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The tiles of a dense array. If its lines are the rows of the tall form, a tile is one range of it. */
record DenseTiles(
        List<List<TileShape>> shards,
        ReaderPool values,
        @Nullable Verbatim verbatim) implements TileReader {
    static TileReader of(
            Path file, StoredMatrix.DenseArray matrix, MatrixShape shape, boolean across, Precision read, int threads) {
        NumericArray array = matrix.values();
        List<List<TileShape>> shards = Tiling.dense(shape);
        long rowBytes = (long) shape.shortSide() * read.bytes();
        if (!across
                && array.chunkLines() * MOST_DECODINGS
                        <= Math.max(MOST_DECODINGS, shards.getFirst().getFirst().rows())) {
            NumericArray.Target target = NumericArray.Target.of(read);
            boolean asComputed =
                    array.offset().isPresent() && array.type().equals(target.type()) && read == shape.precision();
            return new DenseTiles(
                    shards,
                    new ReaderPool(array, target, threads),
                    asComputed
                            ? new Verbatim(
                                    file, array.offset().getAsLong(), PageCache.of(file, rowBytes * shape.longSide()))
                            : null);
        }
        long lines = matrix.byColumn() ? matrix.cols() : matrix.rows();
        NeedsCopy.unless(array.size() / array.lineSize() == lines, "its columns are spread over several dimensions");
        // The rows of the tall form that one chunk reaches over.
        long chunkRows = across ? array.chunkSize() / array.chunkLines() : array.chunkLines();
        long wanted = Math.max(MOST_DECODINGS * chunkRows * rowBytes, across ? Bands.bytesFor(lines) : 0);
        Bands bands = new Bands(shards, read, wanted);
        NeedsCopy.unless(
                bands.count() <= MOST_DECODINGS || chunkRows * bands.count() <= MOST_DECODINGS * shape.longSide(),
                MANY_DECODINGS);
        return new Banded(shards, bands, array, across, read);
    }

    @Override
    public long bytes() {
        return values.bytes() + (verbatim != null ? verbatim.cache.bytes() : 0);
    }

    @Override
    public void read(Tile tile, Selection selection) {
        long first = tile.shape().firstRow() * tile.shape().cols();
        if (selection.isAll() && verbatim != null && verbatim.cache == PageCache.BYPASSED) {
            long position = verbatim.position + first * tile.shape().precision().bytes();
            Failure.onFile(verbatim.file, () -> verbatim.cache.read(verbatim.file, position, tile.values()));
        } else {
            values.read(first, selection, tile.values());
        }
    }

    @Override
    public boolean plain() {
        return verbatim != null;
    }

    @Override
    public @Nullable GuardedMap map() {
        TileShape last = shards.getLast().getLast();
        int size = last.precision().bytes();
        return verbatim == null || verbatim.position % size != 0
                ? null
                : GuardedMap.of(
                                verbatim.file instanceof Remote remote ? remote.mirror() : verbatim.file,
                                verbatim.position,
                                last.endRow() * last.cols() * size)
                        .orElse(null);
    }

    @Override
    public void fetch(TileShape tile, long endRow) {
        if (verbatim != null && verbatim.file instanceof Remote remote) {
            long rowBytes = (long) tile.cols() * tile.precision().bytes();
            remote.fetch(
                    verbatim.position + tile.firstRow() * rowBytes,
                    tile.rows() * rowBytes,
                    verbatim.position + endRow * rowBytes);
        }
    }

    /** Where the values lie in a file that has them just as they are computed with. */
    record Verbatim(Path file, long position, PageCache cache) {}

    /** A band is held as the file has it. */
    private record Banded(
            List<List<TileShape>> shards, Bands bands, NumericArray array, boolean across, Precision precision)
            implements TileReader {

        @Override
        public long bytes() {
            return bands.bytes() + array.sharedBytes() + 2 * array.readerBytes();
        }

        @Override
        public void read(Tile tile, Selection selection) {
            bands.with(
                    tile.shape(),
                    selection,
                    (memory, band) -> load(memory, band, selection),
                    (memory, band) -> copy(memory, band, tile));
        }

        private long rows(int band) {
            return bands.end(band) - bands.top(band);
        }

        private void load(MemorySegment memory, int band, Selection selection) {
            NumericArray.Reader reader = array.reader(NumericArray.Target.of(precision));
            if (across) {
                reader.only(selection.turned(array.lineSize()))
                        .readBlock(0, array.size() / array.lineSize(), bands.top(band), rows(band), memory);
            } else {
                reader.only(selection).readBlock(bands.top(band), rows(band), 0, array.lineSize(), memory);
            }
        }

        private void copy(MemorySegment memory, int band, Tile tile) {
            TileShape shape = tile.shape();
            long skipped = (shape.firstRow() - bands.top(band)) * precision.bytes();
            if (!across) {
                MemorySegment.copy(
                        memory,
                        skipped * shape.cols(),
                        tile.body(),
                        0,
                        tile.values().byteSize());
                return;
            }
            ValueLoops.of(precision).transpose(memory.asSlice(skipped), rows(band), tile);
        }

        @Override
        public void close() {
            bands.close();
        }
    }
}
