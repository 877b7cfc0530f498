package dsvd.formats.array;

import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.numpy.ElementType;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Parallel;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** The numbers of an array in order. Threads read a slab each, of whole chunks where those fit. */
final class Slabs implements AutoCloseable {
    private static final long USUAL_BYTES = 4 * ByteSize.MB;
    private static final long MOST_BYTES = ByteSize.GB;

    private final NumericArray array;
    private final Packing packing;
    private final long size;
    private final int slabSize;
    private final List<NumericArray.Reader> readers = new ArrayList<>();
    private final List<MemorySegment> slabs = new ArrayList<>();
    private final Arena arena;
    /** The range is cut at multiples of this, so that no slab lies across two bands of chunks. */
    private final long period;

    private ByteBuffer slab = ByteBuffer.allocate(0);
    private long nextSlab;
    private int count;
    private int index;

    /** {@code sharers} is the number of arrays that are being read at once. */
    Slabs(Input input, NumericArray array, MatrixSink sink, int threads, int sharers) {
        this.array = array;
        this.size = array.size();
        this.packing = array.packing();
        long width = array.type().bytes();
        long readerBytes = array.readerBytes();
        sink.requireMemory(
                input + ": the chunks of " + array.title(),
                sharers * (array.sharedBytes() + readerBytes + ByteSize.MB));
        long room = sink.readerMemory() / sharers - array.sharedBytes();
        long band = Math.max(1, Math.min(array.chunkLines(), array.shape()[0]) * array.lineSize());
        long whole = band * Math.max(1, Math.min(USUAL_BYTES, room / 4) / width / band);
        int workers = Math.clamp(room / (readerBytes + whole * width), 1, threads);
        this.period = Math.clamp(size, 1, whole);
        this.slabSize = (int) Math.min(period, Math.min(MOST_BYTES, room - readerBytes) / width);
        while (readers.size() < Math.min(workers, Math.ceilDiv(size, slabSize))) {
            readers.add(array.reader(null));
        }
        this.arena = Arena.ofShared();
        while (slabs.size() < readers.size()) {
            slabs.add(arena.allocate((long) slabSize * array.type().bytes(), Long.BYTES));
        }
    }

    double nextReal() {
        int at = next();
        return packing.value(slab, at);
    }

    long nextInteger() {
        int at = next();
        return array.type().integer(slab, at);
    }

    /** Hands on all the values. */
    void drainTo(MatrixSink.Values values) {
        ElementType type = array.type();
        double[] batch = new double[Entries.BATCH];
        for (long left = size; left > 0; left -= count) {
            advance();
            if (packing.isPlain() && type.isNative()) {
                values.add(MemorySegment.ofBuffer(slab).asSlice(0, (long) count * type.bytes()), type.precision());
                continue;
            }
            for (int from = 0; from < count; from += batch.length) {
                int some = Math.min(batch.length, count - from);
                for (int i = 0; i < some; i++) {
                    batch[i] = packing.value(slab, from + i);
                }
                values.add(batch, 0, some);
            }
        }
    }

    private int next() {
        if (index == count) {
            advance();
        }
        return index++;
    }

    private long start(long number) {
        long inPeriod = Math.ceilDiv(period, slabSize);
        return Math.min(size, number / inPeriod * period + number % inPeriod * slabSize);
    }

    private void advance() {
        count = (int) (start(nextSlab + 1) - start(nextSlab));
        int turn = (int) (nextSlab % slabs.size());
        if (turn == 0) {
            Parallel.run(slabs.size(), slabs.size(), (worker, _) -> read(worker, nextSlab + worker));
        }
        slab = slabs.get(turn).asByteBuffer().order(array.type().order());
        nextSlab++;
        index = 0;
    }

    private void read(int worker, long number) {
        long bytes = (start(number + 1) - start(number)) * array.type().bytes();
        readers.get(worker).read(start(number), slabs.get(worker).asSlice(0, bytes));
    }

    @Override
    public void close() {
        arena.close();
    }
}
