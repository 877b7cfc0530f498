package dsvd.formats.source;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dsvd.formats.CompressedLines;
import dsvd.formats.Input;
import dsvd.formats.array.NeedsCopy;
import dsvd.formats.array.NumericArray;
import dsvd.formats.array.StoredMatrix;
import dsvd.matrix.Selection;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;

/** The tiles of compressed lines that are the rows of the tall form. A tile is one range of each array. */
record SparseTiles(
        List<List<TileShape>> shards, ReaderPool pointers, ReaderPool indices, ReaderPool values, boolean plain)
        implements TileReader {
    private static final int WINDOW = 1 << 13;

    static TileReader of(
            Input input, StoredMatrix.SparseArrays matrix, MatrixShape shape, Precision read, int threads) {
        LongSupplier starts = starts(input, matrix);
        return new SparseTiles(
                cut(matrix, shape, _ -> starts.getAsLong()),
                new ReaderPool(matrix.pointers(), NumericArray.Target.INT64, threads),
                new ReaderPool(matrix.indices(), NumericArray.Target.INT32, threads),
                new ReaderPool(matrix.values(), NumericArray.Target.of(read), threads),
                matrix.values().chunkSize() == 1);
    }

    /** The tiles of each shard. They have no room for a line with more entries than places, which only repeats can give. */
    static List<List<TileShape>> cut(StoredMatrix.SparseArrays matrix, MatrixShape shape, LongUnaryOperator rowStart) {
        long entries = matrix.values().size();
        List<List<TileShape>> shards = Tiling.sparse(shape, entries, rowStart);
        long held = shards.stream()
                .flatMap(List::stream)
                .mapToLong(TileShape::entries)
                .sum();
        NeedsCopy.unless(held == entries, "repeats give a row or column more entries than it has places");
        return shards;
    }

    /** The pointers in order, each checked. */
    static LongSupplier starts(Input input, StoredMatrix.SparseArrays matrix) {
        NumericArray array = matrix.pointers();
        NumericArray.Reader reader = array.reader(NumericArray.Target.INT64);
        CompressedLines.Pointers raw = new CompressedLines.Pointers() {
            private long[] window = {};
            private long taken;

            @Override
            public long next() {
                window = taken % WINDOW > 0
                        ? window
                        : longs(reader::read, taken, (int) Math.min(WINDOW, array.size() - taken));
                return window[(int) (taken++ % WINDOW)];
            }
        };
        CompressedLines lines = Failure.onFile(
                input.path(),
                () -> new CompressedLines(
                        input,
                        raw,
                        matrix.byRow() ? "row" : "column",
                        array.size() - 1,
                        matrix.values().size(),
                        0));
        boolean[] begun = {false};
        return () -> {
            if (!begun[0]) {
                begun[0] = true;
                return 0;
            }
            try {
                return lines.skipLine();
            } catch (IOException e) {
                throw Failure.of(input.path(), e);
            }
        };
    }

    @Override
    public long bytes() {
        return pointers.bytes() + indices.bytes() + values.bytes();
    }

    @Override
    public void read(Tile tile, Selection selection) {
        long[] starts =
                longs(pointers::read, tile.shape().firstRow(), tile.shape().rows() + 1);
        int[] offsets = new int[starts.length];
        for (int row = 0; row < offsets.length; row++) {
            offsets[row] = (int) (starts[row] - starts[0]);
        }
        tile.offsets().copyFrom(MemorySegment.ofArray(offsets));
        indices.read(starts[0], tile.indices());
        values.read(starts[0], tile.values());
    }

    private static long[] longs(BiConsumer<Long, MemorySegment> reader, long first, int count) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment some = arena.allocate(JAVA_LONG, count);
            reader.accept(first, some);
            return some.toArray(JAVA_LONG);
        }
    }
}
