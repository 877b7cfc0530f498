package dsvd.formats.partition;

import dsvd.formats.Entries;
import dsvd.formats.partition.Pages.Page;
import dsvd.matrix.Crew;
import dsvd.matrix.Layout;
import dsvd.matrix.Precision;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * A distribution sort of the entries of a sparse matrix of known shape. The key of an entry is its row in the tall form
 * followed by its column. Entries are dealt into piles as they come, and each pile is then sorted on its own, mostly
 * within a core's cache. Unlike a merge of runs, that work needs no comparisons and divides among threads.
 */
final class ExternalSort implements AutoCloseable {
    private static final int FAN_BITS = 9;
    private static final int MOST_PAGE_ENTRIES = 2048;
    private static final int LEAST_SORTED_AT_ONCE = 1 << 16;
    private static final int MOST_SORTED_AT_ONCE = 1 << 21;
    private static final int TASK_ENTRIES = 1 << 18;

    private final Job job;
    private final Layout layout;
    private final boolean turned;
    private final boolean narrow;
    private final int columnBits;
    private final Spool spool;
    private final Pages store;
    private final Piles piles;
    private final Dealer dealer;
    private long missing;

    ExternalSort(Job job, Layout layout, long residentBytes) {
        this.job = job;
        this.layout = layout;
        this.turned = job.turns(layout);
        this.narrow = layout.precision() == Precision.FLOAT32;
        this.columnBits = bitsFor(layout.width());
        int keyBits = bitsFor(layout.length()) + columnBits;
        if (keyBits >= Long.SIZE) {
            throw job.input()
                    .bad("a matrix of " + layout.rows() + " x " + layout.cols()
                            + " is past the limit of 63 bits for a row and a column index together.");
        }
        long pageEntries = (job.budget().buffers() >> FAN_BITS) / 4 / Pages.ENTRY_BYTES;
        this.spool = job.spool("entries", residentBytes);
        this.store = new Pages(spool, (int) Long.highestOneBit(Math.min(pageEntries, MOST_PAGE_ENTRIES)));
        this.piles = new Piles(store, keyBits, FAN_BITS);
        this.dealer = new Dealer(piles, job.options().threads() > 1);
    }

    private static int bitsFor(long count) {
        return Long.SIZE - Long.numberOfLeadingZeros(count - 1);
    }

    Layout layout() {
        return layout;
    }

    void add(Entries entries) {
        long length = layout.length();
        int width = layout.width();
        for (int entry = 0; entry < entries.size(); entry++) {
            long row = turned ? entries.col(entry) : entries.row(entry);
            long col = turned ? entries.row(entry) : entries.col(entry);
            double value = entries.value(entry);
            if ((row | col) < 0 || row >= length || col >= width) {
                throw job.badValue(entries.row(entry), entries.col(entry), "the entry is outside the matrix.");
            }
            if (!Double.isFinite(value)) {
                job.allowMissing(entries.row(entry), entries.col(entry), value);
                missing++;
            } else if (value != 0) {
                dealer.add(row << columnBits | col, Double.doubleToRawLongBits(value));
            }
        }
    }

    Intake.Written finish() {
        dealer.finish();
        List<Integer> cuts = new ArrayList<>(List.of(0));
        long entries = 0;
        long inTask = 0;
        for (int pile = 0; pile < piles.count(); pile++) {
            entries += piles.get(pile).size();
            inTask += piles.get(pile).size();
            if (inTask >= TASK_ENTRIES || pile + 1 == piles.count()) {
                cuts.add(pile + 1);
                inTask = 0;
            }
        }
        long room = job.budget().buffers() / 2 / PileSorter.BYTES_PER_ENTRY;
        int threads = Math.clamp(room / LEAST_SORTED_AT_ONCE, 1, job.options().threads());
        int capacity = (int) Math.min(room / threads, MOST_SORTED_AT_ONCE);
        int tasks = cuts.size() - 1;
        List<PileSorter> sorters = Stream.generate(() -> new PileSorter(store, capacity, columnBits, this::stored))
                .limit(Math.min(threads, tasks))
                .toList();
        List<List<Page>> sorted = new ArrayList<>(Collections.nCopies(tasks, List.of()));
        Crew.run(threads, tasks, (worker, index) -> {
            int task = (int) index;
            job.progress().update(() -> "sorting part " + (task + 1) + " of " + tasks);
            Pile part = new Pile(store);
            for (int pile = cuts.get(task); pile < cuts.get(task + 1); pile++) {
                sorters.get(worker).sort(piles.get(pile), piles.keyBits(), part);
            }
            sorted.set(task, part.finish());
        });
        List<Page> pages = sorted.stream().flatMap(List::stream).toList();
        SparseShards shards = new SparseShards(job, layout, store, pages, columnBits);
        return new Intake.Written(layout, shards.write(), missing, entries - shards.entries());
    }

    private double stored(long key, double sum) {
        double value = narrow ? (float) sum : sum;
        if (!Double.isFinite(value)) {
            long row = key >>> columnBits;
            long col = key - (row << columnBits);
            throw turned ? job.overflow(col, row, sum) : job.overflow(row, col, sum);
        }
        return value;
    }

    @Override
    public void close() {
        dealer.close();
        spool.close();
    }
}
