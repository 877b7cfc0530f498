package dsvd.formats.partition;

import dsvd.formats.Entries;
import dsvd.formats.MatrixSink;
import dsvd.formats.partition.EntryPages.Page;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.tile.MatrixShape;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * A distribution sort of the entries of a sparse matrix of known shape. The key of an entry is its row in the tall form
 * followed by its column. Entries are distributed into buckets as they come, and each bucket is then sorted on its own, mostly
 * within a core's cache. Unlike a merge of runs, that work needs no comparisons and divides among threads.
 */
final class SparseShardBuilder implements ShardBuilder, MatrixSink.Coordinates {
    /** Past this length a matrix needs entries to match: empty rows cost disk and time in every step. */
    private static final long ANY_LENGTH = 100_000_000;

    private static final int MOST_ROWS_PER_ENTRY = 100;
    private static final int FAN_BITS = 9;
    private static final int MOST_PAGE_ENTRIES = 2048;
    private static final int LEAST_SORTED_AT_ONCE = 1 << 16;
    private static final int MOST_SORTED_AT_ONCE = 1 << 21;
    private static final int TASK_ENTRIES = 1 << 18;

    private final PartitionContext context;
    private final MatrixShape layout;
    private final boolean turned;

    private final int columnBits;
    private final Spool spool;
    private final EntryPages store;
    private final Buckets buckets;
    private final Distributor distributor;
    private long received;
    private long missing;

    SparseShardBuilder(PartitionContext context, MatrixShape layout) {
        this.context = context;
        this.layout = layout;
        this.turned = context.reading().turns(layout);

        this.columnBits = bitsFor(layout.shortSide());
        int keyBits = bitsFor(layout.longSide()) + columnBits;
        if (keyBits >= Long.SIZE) {
            throw context.input()
                    .bad("a matrix of " + layout.rows() + " x " + layout.cols()
                            + " is past the limit of 63 bits for a row and a column index together.");
        }
        long pageEntries = (context.budget().buffers() >> FAN_BITS) / 4 / EntryPages.ENTRY_BYTES;
        this.spool = context.spool("entries");
        this.store = new EntryPages(spool, (int) Long.highestOneBit(Math.min(pageEntries, MOST_PAGE_ENTRIES)));
        this.buckets = new Buckets(store, keyBits, FAN_BITS);
        this.distributor = new Distributor(buckets, context.options().threads() > 1);
    }

    static boolean isTooEmpty(MatrixShape layout, long entries) {
        return layout.longSide() > ANY_LENGTH && layout.longSide() / MOST_ROWS_PER_ENTRY > entries;
    }

    private static int bitsFor(long count) {
        return Long.SIZE - Long.numberOfLeadingZeros(count - 1);
    }

    @Override
    public void add(Entries entries) {
        long length = layout.longSide();
        int width = layout.shortSide();
        for (int entry = 0; entry < entries.size(); entry++) {
            long row = turned ? entries.col(entry) : entries.row(entry);
            long col = turned ? entries.row(entry) : entries.col(entry);
            double value = entries.value(entry);
            if ((row | col) < 0 || row >= length || col >= width) {
                throw context.reading().outside(entries.row(entry), entries.col(entry));
            }
            if (!Double.isFinite(value)) {
                value = context.missing(entries.row(entry), entries.col(entry), value);
                missing++;
            }
            if (value != 0) {
                distributor.add(row << columnBits | col, Double.doubleToRawLongBits(value));
            }
        }
        received += entries.size();
        context.progress().update("reading", Double.NaN, () -> "read " + received + " entries");
    }

    @Override
    public Written finish() {
        if (isTooEmpty(layout, received)) {
            throw context.input()
                    .bad("a matrix of " + layout.rows() + " x " + layout.cols() + " with " + received
                            + " entries is past the limit: a side of over " + ANY_LENGTH + " needs an entry for every "
                            + MOST_ROWS_PER_ENTRY + ". Check the size, or give ids with gaps as --layout triplets.");
        }
        distributor.finish();
        List<List<Bucket>> tasks = new ArrayList<>();
        long inTask = TASK_ENTRIES;
        for (Bucket bucket : buckets.all()) {
            if (inTask >= TASK_ENTRIES) {
                tasks.add(new ArrayList<>());
                inTask = 0;
            }
            tasks.getLast().add(bucket);
            inTask += bucket.size();
        }
        long entries = buckets.all().stream().mapToLong(Bucket::size).sum();
        long room = context.budget().buffers() / 2 / BucketSorter.BYTES_PER_ENTRY;
        int threads =
                Math.clamp(room / LEAST_SORTED_AT_ONCE, 1, context.options().threads());
        int capacity = (int) Math.min(room / threads, MOST_SORTED_AT_ONCE);

        List<BucketSorter> sorters = Stream.generate(() -> new BucketSorter(store, capacity, columnBits, this::stored))
                .limit(Math.min(threads, tasks.size()))
                .toList();
        List<List<Page>> sorted = new ArrayList<>(Collections.nCopies(tasks.size(), List.of()));
        Parallel.run(threads, tasks.size(), (worker, task) -> {
            context.progress().update("sorting", (double) task / tasks.size());
            Bucket part = new Bucket(store);
            tasks.get((int) task).forEach(bucket -> sorters.get(worker).sort(bucket, buckets.keyBits, part));
            sorted.set((int) task, part.finish());
        });
        List<Page> pages = sorted.stream().flatMap(List::stream).toList();
        SparseShards shards = new SparseShards(context, layout, store, pages, columnBits);
        return new Written(layout, shards.write(), missing, entries - shards.entries());
    }

    private double stored(long key, double sum) {
        double value = layout.precision().round(sum);
        if (Double.isInfinite(value)
                || (Double.isNaN(value) && context.reading().gap() == 0)) {
            long row = key >>> columnBits;
            long col = key - (row << columnBits);
            throw turned
                    ? context.reading().overflow(col, row, sum)
                    : context.reading().overflow(row, col, sum);
        }
        return value;
    }

    @Override
    public void close() {
        distributor.close();
        spool.close();
    }
}
