package dsvd.formats.source;

import dsvd.matrix.Selection;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.ObjIntConsumer;

/**
 * Runs of tiles that are read at once, because a single one would take too many small pieces of the file. Two stay in
 * memory, since the threads that go through the tiles are never far apart.
 */
final class Bands implements AutoCloseable {
    private static final long LEAST_BYTES = 8 * ByteSize.MB;
    private static final long MOST_BYTES = 64 * ByteSize.MB;

    /** A read of this much costs as much for its bytes as for its call. */
    private static final long GOOD_PIECE_BYTES = 4 * ByteSize.KB;

    private static final class Slot {
        int band = -1;
        Selection selection = Selection.ALL;
        MemorySegment memory = MemorySegment.NULL;
    }

    private final List<List<TileShape>> bands = new ArrayList<>();
    private final TreeMap<Long, Integer> byFirstRow = new TreeMap<>();
    private final List<Slot> slots = List.of(new Slot(), new Slot());
    private final Arena arena = Arena.ofShared();
    private long slotBytes;

    /** A band has about {@code wantedBytes} in the precision {@code held}. */
    Bands(List<List<TileShape>> shards, Precision held, long wantedBytes) {
        long bytes = Long.MAX_VALUE / 2;
        for (TileShape tile : shards.stream().flatMap(List::stream).toList()) {
            long size = tile.in(held).bytes();
            if (bytes + size > Math.clamp(wantedBytes, LEAST_BYTES, MOST_BYTES)) {
                byFirstRow.put(tile.firstRow(), bands.size());
                bands.add(new ArrayList<>());
                bytes = 0;
            }
            bands.getLast().add(tile.in(held));
            bytes += size;
            slotBytes = Math.max(slotBytes, bytes);
        }
    }

    /** The size of a band that takes a piece from each of so many places in the file. */
    static long bytesFor(long pieces) {
        return pieces * GOOD_PIECE_BYTES;
    }

    int count() {
        return bands.size();
    }

    /** The first row of a band. */
    long top(int band) {
        return bands.get(band).getFirst().firstRow();
    }

    long end(int band) {
        return bands.get(band).getLast().endRow();
    }

    long bytes() {
        return Math.min(count(), slots.size()) * slotBytes;
    }

    /** Gives {@code use} the band of a tile with its number, after {@code load} has filled it if it was not held under this selection. */
    void with(
            TileShape tile,
            Selection selection,
            ObjIntConsumer<MemorySegment> load,
            ObjIntConsumer<MemorySegment> use) {
        int band =
                Objects.requireNonNull(byFirstRow.floorEntry(tile.firstRow())).getValue();
        Slot slot = slots.get(band % slots.size());
        synchronized (slot) {
            if (slot.band != band || !slot.selection.equals(selection)) {
                slot.band = -1;
                slot.memory = slot.memory.byteSize() > 0 ? slot.memory : arena.allocate(slotBytes, TileShape.ALIGNMENT);
                load.accept(slot.memory, band);
                slot.band = band;
                slot.selection = selection;
            }
            use.accept(slot.memory, band);
        }
    }

    @Override
    public void close() {
        arena.close();
    }
}
