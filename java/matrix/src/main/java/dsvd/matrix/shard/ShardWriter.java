package dsvd.matrix.shard;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.matrix.file.Sha256;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Statistics;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileTable;
import dsvd.matrix.tile.Tiling;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Writes one shard from consecutive rows of the tall form, cutting them into tiles. One thread uses a writer; shards
 * are independent, so threads or tasks can each write their own. A writer holds {@link #bufferBytes} of native memory.
 */
public final class ShardWriter implements AutoCloseable {
    private final Path file;
    private final MatrixShape layout;
    private final ShardFile.Writer out;
    private final long firstRow;
    private final long tileEntries;
    private final int valueBytes;
    private final boolean sparse;
    private final TileTable table = new TileTable();
    private Statistics statistics = Statistics.NONE;

    private Arena arena = Arena.ofShared();
    private MemorySegment body = MemorySegment.NULL;
    private MemorySegment indices = MemorySegment.NULL;
    private MemorySegment values = MemorySegment.NULL;
    private boolean gaps;
    private long capacity;
    private long nextRow;
    private int rows;
    private long entries;

    /**
     * Starts shard {@code index} in {@code folder}.
     *
     * @param tileBytes the size to aim at; see {@link Tiling#tileBytesFor}
     */
    public ShardWriter(Path folder, int index, MatrixShape layout, ShardFormat format, long firstRow, long tileBytes) {
        this(folder, index, layout, format, firstRow, tileBytes, Codes.REAL, null);
    }

    /** The same for values that are all numbers of a {@code type}, which only Arrow keeps, and into {@code held} if that is given. */
    public ShardWriter(
            Path folder,
            int index,
            MatrixShape layout,
            ShardFormat format,
            long firstRow,
            long tileBytes,
            Codes type,
            @Nullable HeldShards held) {
        this.file = folder.resolve(Shard.fileName(index, format));
        this.layout = layout;
        this.firstRow = firstRow;
        this.nextRow = firstRow;
        this.sparse = layout.storage() == Storage.SPARSE;
        this.valueBytes = layout.precision().bytes();
        this.tileEntries = Tiling.tileEntries(layout, tileBytes);
        ShardFile.Writer stored = held != null
                ? held.create(Shard.fileName(index, format))
                : Failure.onFile(file, () -> ShardFile.create(file, layout, format, type));
        this.out = type == Codes.REAL ? stored : new CompactShards.Writer(stored, type);
        reserve(sparse ? tileEntries : Math.max(tileEntries, layout.shortSide()));
    }

    /** Lets NaN stand for a missing value. */
    public ShardWriter allowingGaps(boolean allowed) {
        gaps = allowed;
        return this;
    }

    /** The most memory that a writer of Arrow shards holds, given the stored entries of its longest row. */
    public static long bufferBytes(long tileBytes, long longestRow) {
        return Math.max(tileBytes, 12 * longestRow) + 4L * TileShape.MAX_ROWS + ByteSize.KB;
    }

    /** Adds dense rows: {@code count × width} finite values of the layout's precision, row by row. */
    public void addRows(MemorySegment rowValues, long count) {
        long width = layout.shortSide();
        long tileRows = Tiling.denseRows(tileEntries, width);
        for (long done = 0; done < count; ) {
            long taken = Math.min(count - done, tileRows - rows);
            MemorySegment.copy(
                    rowValues, done * width * valueBytes, values, entries * valueBytes, taken * width * valueBytes);
            rows += (int) taken;
            entries += taken * width;
            done += taken;
            if (rows == tileRows) {
                flush();
            }
        }
    }

    /** Adds a sparse row: entries {@code from} to {@code to}, with rising columns and values finite in the precision. */
    public void addRow(int[] columns, double[] rowValues, int from, int to) {
        int count = (int) MatrixShape.requireRowEntries(to - from);
        if (Tiling.endsBefore(rows, entries, count, tileEntries)) {
            flush();
        }
        if (count > capacity) {
            flush();
            reserve(count);
        }
        MemorySegment.copy(columns, from, indices, JAVA_INT, 4 * entries, count);
        Precision precision = layout.precision();
        for (int i = 0; i < count; i++) {
            precision.set(values, entries + i, rowValues[from + i]);
        }
        entries += count;
        body.setAtIndex(JAVA_INT, ++rows, (int) entries);
    }

    /** Ends the file, and returns its line of the manifest. */
    public Shard finish() {
        flush();
        String text = table.text();
        Failure.onFile(file, () -> out.finish(text));
        return new Shard(
                file.getFileName().toString(),
                firstRow,
                nextRow - firstRow,
                table.shapes().stream().mapToLong(TileShape::entries).sum(),
                table.shapes().stream().mapToLong(TileShape::bytes).sum(),
                statistics,
                Sha256.of(text));
    }

    /** Lays the buffer out as the fullest tile. The arrays of a smaller one move down when it is written. */
    private void reserve(long wanted) {
        arena.close();
        arena = Arena.ofShared();
        capacity = wanted;
        TileShape fullest =
                new TileShape(layout.storage(), layout.precision(), 0, TileShape.MAX_ROWS, layout.shortSide(), wanted);
        body = arena.allocate(fullest.bytes(), TileShape.ALIGNMENT);
        indices = sparse ? body.asSlice(fullest.indicesAt()) : MemorySegment.NULL;
        values = body.asSlice(fullest.valuesAt());
    }

    private void flush() {
        if (rows == 0) {
            return;
        }
        TileShape shape = layout.tile(nextRow, rows, entries);
        if (sparse) {
            MemorySegment.copy(indices, 0, body, shape.indicesAt(), 4 * entries);
            MemorySegment.copy(values, 0, body, shape.valuesAt(), entries * valueBytes);
        }
        Tile tile = new Tile(shape, body);
        tile.clearGaps();
        statistics = statistics.plus(gaps ? Statistics.withGaps(tile) : Statistics.of(tile));
        if (!Double.isFinite(statistics.maxAbs()) || !tile.inRange()) {
            throw new IllegalStateException("a value is not finite, or a column is out of range, after row " + nextRow);
        }
        table.add(shape, tile.checksum());
        Failure.onFile(file, () -> out.write(tile));
        nextRow += rows;
        rows = 0;
        entries = 0;
    }

    /** A second call does nothing. */
    @Override
    public void close() {
        if (arena.scope().isAlive()) {
            arena.close();
            Failure.onFile(file, out::close);
        }
    }
}
