package dsvd.formats.partition;

import dsvd.matrix.file.OpenFile;
import dsvd.matrix.runtime.ByteSize;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Temporary bytes: the first of them in memory and the rest in a file. Threads may use separate ranges at once. */
final class Spool implements AutoCloseable {
    private static final long SLAB_BYTES = ByteSize.MB;

    private final Path file;
    private final long resident;
    private final Arena arena = Arena.ofShared();
    private final Map<Long, MemorySegment> slabs = new ConcurrentHashMap<>();
    private @Nullable OpenFile onDisk;

    Spool(Path file, long residentBytes) {
        this.file = file;
        this.resident = residentBytes / SLAB_BYTES * SLAB_BYTES;
    }

    boolean isResident(long end) {
        return end <= resident;
    }

    void write(long position, MemorySegment from) {
        move(position, from, true);
    }

    void read(long position, MemorySegment to) {
        move(position, to, false);
    }

    private void move(long position, MemorySegment other, boolean write) {
        for (long done = 0; done < other.byteSize(); ) {
            long at = position + done;
            long count = Math.min(other.byteSize() - done, SLAB_BYTES - at % SLAB_BYTES);
            if (at >= resident) {
                moveOnDisk(at - resident, other.asSlice(done, count), write);
            } else if (write) {
                MemorySegment.copy(other, done, slab(at), at % SLAB_BYTES, count);
            } else {
                MemorySegment.copy(slab(at), at % SLAB_BYTES, other, done, count);
            }
            done += count;
        }
    }

    private MemorySegment slab(long position) {
        return slabs.computeIfAbsent(position / SLAB_BYTES, _ -> arena.allocate(SLAB_BYTES, Long.BYTES));
    }

    private void moveOnDisk(long position, MemorySegment other, boolean write) {
        // A channel takes no array but one of bytes.
        try (Arena bounce = Arena.ofConfined()) {
            if (write) {
                onDisk().write(
                                position,
                                other.isNative()
                                        ? other
                                        : bounce.allocate(other.byteSize()).copyFrom(other));
            } else if (other.isNative()) {
                onDisk().read(position, other);
            } else {
                MemorySegment direct = bounce.allocate(other.byteSize());
                onDisk().read(position, direct);
                other.copyFrom(direct);
            }
        }
    }

    private synchronized OpenFile onDisk() {
        if (onDisk == null) {
            onDisk = OpenFile.temporary(file);
        }
        return onDisk;
    }

    @Override
    public synchronized void close() {
        if (arena.scope().isAlive()) {
            arena.close();
        }
        if (onDisk != null) {
            onDisk.close();
        }
    }
}
