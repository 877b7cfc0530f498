package dsvd.matrix.tile;

import dsvd.matrix.runtime.Ranks;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;

/** What the first read of each tile has found: a few numbers, and last a checksum. Safe for many threads at once. */
public final class TileFindings {
    /** Set beside a checksum, to tell it from a tile that has not been read. */
    private static final long SEEN = 1L << 32;

    private final int fields;
    private final AtomicLongArray table;

    /** {@code fields} counts the checksum. */
    public TileFindings(int tiles, int fields) {
        this.fields = fields;
        this.table = new AtomicLongArray(fields * tiles);
    }

    public boolean has(int tile) {
        return table.get(fields * (tile + 1) - 1) != 0;
    }

    /** Notes a first read, and returns false if a later one has another checksum. */
    public boolean confirm(int tile, int checksum, Supplier<long[]> numbers) {
        int last = fields * (tile + 1) - 1;
        if (!has(tile)) {
            long[] found = numbers.get();
            for (int field = 0; field < fields - 1; field++) {
                table.set(fields * tile + field, found[field]);
            }
            table.set(last, SEEN | Integer.toUnsignedLong(checksum));
        }
        return (int) table.get(last) == checksum;
    }

    /** The fields of all tiles in order. Each rank gives those of its own {@code count} tiles, from {@code first} on. */
    public long[] ofAllRanks(int first, int count, Ranks ranks) {
        long[] own = new long[table.length()];
        for (int at = fields * first; at < fields * (first + count); at++) {
            own[at] = table.get(at);
        }
        return ranks.sum(own);
    }
}
