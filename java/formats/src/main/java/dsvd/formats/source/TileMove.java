package dsvd.formats.source;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.ValueBuffer;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Puts a tile of one file into the columns, the storage and the precision of the stacked matrix. For one thread. */
final class TileMove {
    private final Tile from;
    private final int @Nullable [] places;
    private final boolean dense;
    private final ValueBuffer given;
    private final int[] columns;
    /** The entries of a row that stay: the new column in the high half, and the entry's number in the low one. */
    private final long[] moves;

    /** {@code places} has the new column of each old one, or -1. Without it, columns stay. */
    TileMove(Tile from, int @Nullable [] places) {
        this.from = from;
        this.places = places;
        this.dense = from.shape().storage() == Storage.DENSE;
        int longest = (int) Math.min(from.shape().cols(), from.shape().entries());
        this.given = new ValueBuffer(from.shape().precision(), longest);
        this.columns = new int[longest];
        this.moves = new long[longest];
        Arrays.setAll(columns, column -> column);
    }

    /** Those that it has as a sparse tile. */
    long entries() {
        return IntStream.range(0, from.shape().rows()).mapToLong(this::load).sum();
    }

    private int load(int row) {
        long start = from.rowStart(row);
        int count = (int) (from.rowStart(row + 1) - start);
        given.load(from.values(), start, count);
        if (!dense) {
            MemorySegment.copy(from.indices(), JAVA_INT_UNALIGNED, Integer.BYTES * start, columns, 0, count);
        }
        int kept = 0;
        for (int entry = 0; entry < count; entry++) {
            long place = places == null ? columns[entry] : places[columns[entry]];
            moves[kept] = place << Integer.SIZE | entry;
            kept += place >= 0 && (!dense || given.values[entry] != 0) ? 1 : 0;
        }
        return kept;
    }

    /** Returns false if {@code to} is sparse, and has room for another number of entries. */
    boolean into(Tile to) {
        boolean toDense = to.shape().storage() == Storage.DENSE;
        ValueBuffer moved =
                new ValueBuffer(to.shape().precision(), toDense ? to.shape().cols() : moves.length);
        int[] newColumns = new int[toDense ? 0 : moves.length];
        int[] starts = new int[from.shape().rows() + 1];
        for (int row = 0; row < from.shape().rows(); row++) {
            int count = load(row);
            if (toDense) {
                Arrays.fill(moved.values, 0);
                for (int at = 0; at < count; at++) {
                    moved.values[(int) (moves[at] >>> Integer.SIZE)] = given.values[(int) moves[at]];
                }
                moved.store(to.values(), to.rowStart(row), moved.values.length);
                continue;
            }
            starts[row + 1] = starts[row] + count;
            if (starts[row + 1] > to.shape().entries()) {
                return false;
            }
            Arrays.sort(moves, 0, count);
            for (int at = 0; at < count; at++) {
                newColumns[at] = (int) (moves[at] >>> Integer.SIZE);
                moved.values[at] = given.values[(int) moves[at]];
            }
            moved.store(to.values(), starts[row], count);
            MemorySegment.copy(
                    newColumns, 0, to.indices(), JAVA_INT_UNALIGNED, (long) Integer.BYTES * starts[row], count);
        }
        if (!toDense) {
            to.offsets().copyFrom(MemorySegment.ofArray(starts));
        }
        return toDense || starts[starts.length - 1] == to.shape().entries();
    }
}
