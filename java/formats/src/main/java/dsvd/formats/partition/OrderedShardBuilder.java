package dsvd.formats.partition;

import dsvd.formats.CompressedLines;
import dsvd.formats.CompressedMatrix;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tiling;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Writes compressed lines that are the rows of the tall form straight into shards, the same ones that {@link SparseShardBuilder}
 * would make. The cuts follow from the number of entries, so it gives up at any that would be dropped, summed or refused.
 */
final class OrderedShardBuilder implements ShardBuilder {
    /** What an entry of a long row takes: in three arrays that double, and in the writer. */
    private static final int ROW_BYTES_PER_ENTRY = 52;

    private final PartitionContext context;
    private final MatrixShape layout;
    private final CompressedMatrix matrix;
    private final long bytes;
    private final int count;
    private final List<Shard> shards = new ArrayList<>();
    private ShardWriter writer;

    /** The rows that have been started, and the entries up to the end of the last. */
    private long rows;

    private long end;
    private int length;
    private int filled;
    private int[] columns = {};
    private double[] values = {};
    private long[] keys = {};

    OrderedShardBuilder(PartitionContext context, MatrixShape layout, CompressedMatrix matrix) {
        this.context = context;
        this.layout = layout;
        this.matrix = matrix;
        this.bytes = Tiling.sparseBytes(layout, matrix.entries());
        this.count = context.shards(bytes);
        this.writer = context.writer(0, layout, 0, bytes, Codes.REAL);
    }

    /** Returns false, and leaves nothing behind, if the entries have to be sorted after all. */
    boolean read() throws IOException {
        if (matrix.read(context.options().threads(), this::take)) {
            return true;
        }
        close();
        context.held().clear();
        for (int shard = 0; shard <= shards.size(); shard++) {
            Files.deleteIfExists(context.folder()
                    .resolve(Shard.fileName(shard, context.options().shardFormat())));
        }
        return false;
    }

    private boolean take(CompressedLines lines, long[] indices, double[] given, int entries) throws IOException {
        for (int at = 0; at < entries || (filled == length && rows < layout.longSide()); ) {
            if (filled == length && !startRow(lines.skipLine())) {
                return false;
            }
            int some = Math.min(entries - at, length - filled);
            if (!copyLoop(indices, given, at, some)) {
                return false;
            }
            at += some;
            filled += some;
            if (filled == length) {
                if (!risesLoop() && !sort()) {
                    return false;
                }
                writer.addRow(columns, values, 0, length);
            }
        }
        context.progress().update("reading", (double) end / (double) matrix.entries());
        return true;
    }

    private boolean startRow(long next) {
        long entries = next - end;
        if (entries > Math.min(layout.shortSide(), MatrixShape.MAX_ROW_ENTRIES)
                || (entries > columns.length
                        && entries * ROW_BYTES_PER_ENTRY > context.budget().buffers())) {
            return false;
        }
        while (shards.size() + 1 < count && !Tiling.endsIn(shards.size(), count, matrix.entries(), end, next)) {
            nextShard();
        }
        rows++;
        end = next;
        length = (int) entries;
        filled = 0;
        if (length > columns.length) {
            columns = new int[Math.max(length, 2 * columns.length)];
            values = new double[columns.length];
        }
        return true;
    }

    private void nextShard() {
        shards.add(writer.finish());
        writer.close();
        writer = context.writer(shards.size(), layout, rows, bytes, Codes.REAL);
    }

    private boolean copyLoop(long[] indices, double[] given, int from, int some) {
        Precision precision = layout.precision();
        int width = layout.shortSide();
        boolean plain = true;
        for (int i = 0; i < some; i++) {
            long column = indices[from + i];
            double value = precision.round(given[from + i]);
            plain &= column >= 0 && column < width && value != 0 && Double.isFinite(value);
            columns[filled + i] = (int) column;
            values[filled + i] = value;
        }
        return plain;
    }

    private boolean risesLoop() {
        boolean rises = true;
        for (int i = 1; i < length; i++) {
            rises &= columns[i - 1] < columns[i];
        }
        return rises;
    }

    /** Returns false if a column comes twice. */
    private boolean sort() {
        keys = keys.length < length ? new long[columns.length] : keys;
        for (int i = 0; i < length; i++) {
            keys[i] = (long) columns[i] << Integer.SIZE | i;
        }
        Arrays.sort(keys, 0, length);
        for (int i = 0; i < length; i++) {
            columns[i] = (int) (keys[i] >>> Integer.SIZE);
            keys[i] = Double.doubleToRawLongBits(values[(int) keys[i]]);
        }
        for (int i = 0; i < length; i++) {
            values[i] = Double.longBitsToDouble(keys[i]);
        }
        return risesLoop();
    }

    @Override
    public Written finish() {
        while (shards.size() + 1 < count) {
            nextShard();
        }
        shards.add(writer.finish());
        close();
        return new Written(layout, shards, 0, 0);
    }

    @Override
    public void close() {
        writer.close();
    }
}
