package dsvd.formats.partition;

import dsvd.formats.partition.EntryPages.Page;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Tiling;
import java.util.Arrays;
import java.util.List;

/** Cuts sorted pages into shards of equal non-zeros, as nearly as whole rows allow, and writes those in parallel. */
final class SparseShards {
    /** What an entry of a long row takes: in arrays that double, and in the writer. */
    private static final int ROW_BYTES_PER_ENTRY = 36;

    private final PartitionContext context;
    private final MatrixShape layout;
    private final EntryPages store;
    private final List<Page> pages;
    private final int columnBits;
    /** The entries before each page, and last the number of all. */
    private final long[] before;

    private final long[] firstKeys;

    SparseShards(PartitionContext context, MatrixShape layout, EntryPages store, List<Page> pages, int columnBits) {
        this.context = context;
        this.layout = layout;
        this.store = store;
        this.pages = pages;
        this.columnBits = columnBits;
        this.firstKeys = pages.stream().mapToLong(Page::firstKey).toArray();
        this.before = new long[pages.size() + 1];
        for (int page = 0; page < pages.size(); page++) {
            before[page + 1] = before[page] + pages.get(page).entries();
        }
    }

    long entries() {
        return before[pages.size()];
    }

    List<Shard> write() {
        long bytes = Tiling.sparseBytes(layout, entries());
        int count = context.shards(bytes);
        long[] cuts = new long[count + 1];
        long[] pairs = new long[2 * store.capacity];
        for (int shard = 1; shard < count; shard++) {
            cuts[shard] = entries() == 0
                    ? layout.longSide() * shard / count
                    : nearestRowStart((long) ((double) entries() * shard / count), pairs);
        }
        cuts[count] = layout.longSide();
        long perThread = Tiling.MAX_TILE_BYTES + ROW_BYTES_PER_ENTRY * Math.min(entries(), layout.shortSide());
        int threads = Math.clamp(
                context.budget().buffers() / 4 / perThread, 1, context.options().threads());
        Shard[] shards = new Shard[count];
        Parallel.run(threads, count, (_, index) -> {
            int shard = (int) index;
            context.progress().update(() -> "writing shard " + (shard + 1) + " of " + count);
            try (ShardWriter writer = context.writer(shard, layout, cuts[shard], bytes, Codes.REAL)) {
                new RowAssembler(writer, cuts[shard], cuts[shard + 1]).write();
                shards[shard] = writer.finish();
            }
        });
        return List.of(shards);
    }

    /** The row whose start is nearest to entry {@code entry}. */
    private long nearestRowStart(long entry, long[] pairs) {
        int page = lastNotAbove(before, entry);
        store.read(pages.get(page), pairs, 0);
        long row = pairs[2 * (int) (entry - before[page])] >>> columnBits;
        return entry - entriesBefore(row, pairs) <= entriesBefore(row + 1, pairs) - entry ? row : row + 1;
    }

    private long entriesBefore(long row, long[] pairs) {
        int index = firstPageFor(row);
        Page page = pages.get(index);
        store.read(page, pairs, 0);
        return before[index] + endOfRows(pairs, 0, page.entries(), row);
    }

    /** The last page that starts before {@code row}, or else the first. */
    private int firstPageFor(long row) {
        return Math.max(0, lastNotAbove(firstKeys, (row << columnBits) - 1));
    }

    private static int lastNotAbove(long[] rising, long value) {
        int found = Arrays.binarySearch(rising, value);
        return found >= 0 ? found : -found - 2;
    }

    /** The first entry from {@code from} on that is not before {@code row}, or {@code to}. */
    private int endOfRows(long[] pairs, int from, int to, long row) {
        int at = from;
        while (at < to && pairs[2 * at] >>> columnBits < row) {
            at++;
        }
        return at;
    }

    /** The rows of one shard, gathered from the pages over which they lie. */
    private final class RowAssembler {
        private final ShardWriter writer;
        private final long end;
        private long row;
        private int[] columns = new int[store.capacity];
        private double[] values = new double[store.capacity];
        private int filled;

        RowAssembler(ShardWriter writer, long first, long end) {
            this.writer = writer;
            this.row = first;
            this.end = end;
        }

        void write() {
            long[] pairs = new long[2 * store.capacity];
            for (int index = firstPageFor(row); index < pages.size() && row < end; index++) {
                int entries = pages.get(index).entries();
                store.read(pages.get(index), pairs, 0);
                int at = endOfRows(pairs, 0, entries, row);
                while (row < end && (at = gather(pairs, at, entries)) < entries) {
                    endRow();
                }
            }
            while (row < end) {
                endRow();
            }
        }

        /** Takes the entries of the current row from {@code from} on, and returns their end. */
        private int gather(long[] pairs, int from, int to) {
            if (filled + to - from > columns.length) {
                grow();
            }
            long first = row << columnBits;
            long width = layout.shortSide();
            int count = filled;
            int at = from;
            for (long column; at < to && (column = pairs[2 * at] - first) < width; at++) {
                columns[count] = (int) column;
                values[count++] = Double.longBitsToDouble(pairs[2 * at + 1]);
            }
            filled = count;
            return at;
        }

        private void grow() {
            int size = (int) Math.min(2L * columns.length, (long) layout.shortSide() + store.capacity);
            context.budget()
                    .requireForBuffers(
                            "A row or column of over " + filled + " non-zeros", (long) size * ROW_BYTES_PER_ENTRY);
            columns = Arrays.copyOf(columns, size);
            values = Arrays.copyOf(values, size);
        }

        private void endRow() {
            writer.addRow(columns, values, 0, filled);
            filled = 0;
            row++;
        }
    }
}
