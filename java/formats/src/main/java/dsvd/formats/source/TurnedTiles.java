package dsvd.formats.source;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.formats.Input;
import dsvd.formats.array.NeedsCopy;
import dsvd.formats.array.NumericArray;
import dsvd.formats.array.StoredMatrix;
import dsvd.matrix.Selection;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The tiles of compressed lines that are the columns of the tall form, as those of a tall CSC matrix are. A band of rows
 * takes a piece of every line. Two sweeps over the indices find the sizes of the rows, and then those pieces.
 */
final class TurnedTiles implements TileReader {
    private static final int WINDOW = 1 << 15;

    /** Pieces with no more than so many entries between them come in one read. */
    private static final int NEAR = 1024;

    /** Past this the pieces are so many and so short that a copy is the better way. */
    private static final long MOST_PIECES = 1 << 22;

    private final StoredMatrix.SparseArrays matrix;
    private final Precision precision;
    private final List<List<TileShape>> shards;
    private final Bands bands;

    /** The entries before each row of the tall form. */
    private final long[] rowStarts;

    /** For each band, and after the last: the first entry of each line that lies in it. */
    private final long[][] pieces;

    TurnedTiles(Input input, StoredMatrix.SparseArrays matrix, MatrixShape shape, Precision precision, long memory) {
        NeedsCopy.unless(
                Long.BYTES * (shape.longSide() + shape.shortSide()) <= Math.min(memory, Integer.MAX_VALUE),
                "the tables for reading across its lines would be too large");
        this.matrix = matrix;
        this.precision = precision;
        long[] lineStarts = LongStream.generate(SparseTiles.starts(input, matrix))
                .limit(shape.shortSide() + 1L)
                .toArray();
        this.rowStarts = countRows(matrix, lineStarts, (int) shape.longSide());
        this.shards = SparseTiles.cut(matrix, shape, row -> rowStarts[(int) row]);
        this.bands = new Bands(shards, precision, Bands.bytesFor(shape.shortSide()));
        if (bands.count() > MOST_DECODINGS) {
            NeedsCopy.unless(
                    Math.max(matrix.values().chunkSize(), matrix.indices().chunkSize()) <= 1, MANY_DECODINGS);
            NeedsCopy.unless(
                    (long) bands.count() * shape.shortSide() <= MOST_PIECES,
                    "a pass would take millions of short reads");
        }
        this.pieces = new long[bands.count() + 1][lineStarts.length - 1];
        Window indices = new Window(matrix.indices(), NumericArray.Target.INT32);
        for (int line = 0; line + 1 < lineStarts.length; line++) {
            long entry = lineStarts[line];
            pieces[0][line] = entry;
            for (int band = 0; band < bands.count(); band++) {
                entry = band + 1 < bands.count()
                        ? indices.firstFrom(end(band), entry, lineStarts[line + 1])
                        : lineStarts[line + 1];
                pieces[band + 1][line] = entry;
            }
        }
    }

    private static long[] countRows(StoredMatrix.SparseArrays matrix, long[] lineStarts, int rows) {
        long[] rowStarts = new long[rows + 1];
        Window indices = new Window(matrix.indices(), NumericArray.Target.INT32);
        for (int line = 0; line + 1 < lineStarts.length; line++) {
            int last = 0;
            for (long entry = lineStarts[line]; entry < lineStarts[line + 1]; entry += indices.count) {
                last = countLoop(indices.ints(entry, lineStarts[line + 1]), indices.count, last, rowStarts);
                NeedsCopy.unless(
                        last >= 0,
                        "it has to be read across its lines, whose indices are out of order or out of range");
            }
        }
        for (int row = 1; row < rowStarts.length; row++) {
            rowStarts[row] += rowStarts[row - 1];
        }
        return rowStarts;
    }

    /** Returns the last row, or −1 if one is under the row before it or out of range. */
    private static int countLoop(int[] rows, int count, int before, long[] rowStarts) {
        int last = before;
        for (int i = 0; i < count; i++) {
            if (rows[i] < last || rows[i] >= rowStarts.length - 1) {
                return -1;
            }
            last = rows[i];
            rowStarts[last + 1]++;
        }
        return last;
    }

    @Override
    public List<List<TileShape>> shards() {
        return shards;
    }

    @Override
    public long bytes() {
        long windows = Stream.of(matrix.indices(), matrix.values())
                .mapToLong(array -> array.sharedBytes() + 2 * (array.readerBytes() + Long.BYTES * WINDOW))
                .sum();
        // While a band is loaded, each of its rows has a cursor no larger than its offset.
        return bands.bytes()
                + windows
                + (long) Long.BYTES * pieces.length * pieces[0].length
                + (Long.BYTES + Integer.BYTES) * (long) rowStarts.length;
    }

    @Override
    public void read(Tile tile, Selection selection) {
        bands.with(tile.shape(), Selection.ALL, this::load, (memory, band) -> {
            int top = (int) tile.shape().firstRow();
            for (int row = 0; row <= tile.shape().rows(); row++) {
                tile.body().setAtIndex(JAVA_INT_UNALIGNED, row, (int) (rowStarts[top + row] - rowStarts[top]));
            }
            long skipped = rowStarts[top] - rowStarts[top(band)];
            MemorySegment.copy(
                    memory,
                    Integer.BYTES * skipped,
                    tile.indices(),
                    0,
                    tile.indices().byteSize());
            MemorySegment.copy(
                    values(memory, band),
                    precision.bytes() * skipped,
                    tile.values(),
                    0,
                    tile.values().byteSize());
        });
    }

    private int top(int band) {
        return (int) bands.top(band);
    }

    private int end(int band) {
        return (int) bands.end(band);
    }

    /** A band holds the column of each entry, and then the values. */
    private MemorySegment values(MemorySegment memory, int band) {
        return memory.asSlice(Integer.BYTES * (rowStarts[end(band)] - rowStarts[top(band)]));
    }

    private void load(MemorySegment memory, int band) {
        int top = top(band);
        int[] next = new int[end(band) - top];
        Arrays.setAll(next, row -> (int) (rowStarts[top + row] - rowStarts[top]));
        IntBuffer lines = words(memory);
        IntBuffer target = words(values(memory, band));
        Window indices = new Window(matrix.indices(), NumericArray.Target.INT32);
        Window values = new Window(matrix.values(), NumericArray.Target.of(precision));
        long[] from = pieces[band];
        long[] to = pieces[band + 1];
        for (int line = 0, last = -1; line < from.length; line++) {
            while (last < line || (last + 1 < from.length && from[last + 1] - to[last] <= NEAR)) {
                indices.limit = values.limit = to[++last];
            }
            for (long entry = from[line]; entry < to[line]; entry += indices.count) {
                int[] places = indices.ints(entry, to[line]);
                placeLoop(places, indices.count, top, next, line, lines);
                for (int done = 0; done < indices.count; done += values.count) {
                    int[] bits = values.ints(entry + done, entry + indices.count);
                    valueLoop(bits, values.count, places, done, target);
                }
            }
        }
    }

    /** Buffers, unlike segments, are quick before the optimising compiler has come to them. */
    private static IntBuffer words(MemorySegment memory) {
        return memory.asByteBuffer().order(ByteOrder.nativeOrder()).asIntBuffer();
    }

    /** Turns the rows of some entries of a line into their places in the band, and notes the line there. */
    private static void placeLoop(int[] rows, int count, int top, int[] next, int line, IntBuffer lines) {
        for (int i = 0; i < count; i++) {
            rows[i] = next[rows[i] - top]++;
            lines.put(rows[i], line);
        }
    }

    private void valueLoop(int[] bits, int count, int[] places, int first, IntBuffer target) {
        if (precision == Precision.FLOAT32) {
            for (int i = 0; i < count; i++) {
                target.put(places[first + i], bits[i]);
            }
        } else {
            for (int i = 0; i < count; i++) {
                target.put(2 * places[first + i], bits[2 * i]).put(2 * places[first + i] + 1, bits[2 * i + 1]);
            }
        }
    }

    @Override
    public void close() {
        bands.close();
    }

    /** Reads ahead in an array whose elements are asked for in rising order. */
    private static final class Window {
        private static final int RUN = 1024;

        private final MemorySegment memory = MemorySegment.ofBuffer(ByteBuffer.allocate(Long.BYTES * WINDOW));
        private final IntBuffer words = words(memory);
        private final int[] run = new int[2 * RUN];
        private final NumericArray.Reader reader;
        private final int width;

        /** Nothing is read from here on. */
        long limit;

        /** The elements of the last run. */
        int count;

        private long first;
        private long end;

        Window(NumericArray array, NumericArray.Target target) {
            this.reader = array.reader(target);
            this.width = target.type().bytes();
            this.limit = array.size();
        }

        /** The bits of a run of the elements from one up to another: at least the first, and {@link #count} in all. */
        int[] ints(long element, long stop) {
            if (element >= end) {
                first = element;
                end = Math.min(limit, first + WINDOW);
                reader.read(first, memory.asSlice(0, (end - first) * width));
            }
            count = (int) Math.min(RUN, Math.min(stop, end) - element);
            words.get((int) (element - first) * width / Integer.BYTES, run, 0, count * width / Integer.BYTES);
            return run;
        }

        /** Among rising indices from one element up to another, the first that is at least {@code least}. */
        long firstFrom(int least, long element, long stop) {
            for (long at = element; at < stop; at += count) {
                int[] indices = ints(at, stop);
                if (indices[count - 1] >= least) {
                    int found = 0;
                    while (indices[found] < least) {
                        found++;
                    }
                    return at + found;
                }
            }
            return stop;
        }
    }
}
