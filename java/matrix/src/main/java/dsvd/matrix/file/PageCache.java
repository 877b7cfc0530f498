package dsvd.matrix.file;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Host;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;

/**
 * Whether tiles are read through the page cache. A matrix that is larger than all memory never finds its pages there again,
 * and filling and freeing them takes about a core for each GB/s.
 */
public enum PageCache {
    USED,
    BYPASSED;

    private static final long BLOCK_BYTES = 4096;

    /** Tiles lie anywhere and direct reads take whole blocks, so they go through a buffer that stays in the processor's cache. */
    private static final long BUFFER_BYTES = ByteSize.MB;

    private static final int MOST_READERS = 8;

    /** A network file system needs its read-ahead, and each node reads only its own share. */
    private static final Set<String> LOCAL = Set.of("ext4", "xfs");

    /** For a matrix of {@code bytes} at {@code path}. */
    public static PageCache of(Path path, long bytes) {
        try {
            if (bytes > Host.RUNTIME_BYTES && bytes > Host.totalMemory()) {
                FileStore disk = Files.getFileStore(path);
                return LOCAL.contains(disk.type()) && disk.getBlockSize() <= BLOCK_BYTES ? BYPASSED : USED;
            }
            return USED;
        } catch (IOException _) {
            return USED;
        }
    }

    /** The memory that reading takes. */
    public long bytes() {
        return this == BYPASSED ? MOST_READERS * BUFFER_BYTES : 0;
    }

    /** Fills {@code to} from a position in a file. Safe for many threads. */
    public void read(Path file, long position, MemorySegment to) throws IOException {
        if (this == USED) {
            try (FileChannel channel = FileChannel.open(file)) {
                FileRange.read(channel, position, to);
            }
            return;
        }
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ, direct());
                Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(BUFFER_BYTES, BLOCK_BYTES);
            for (long done = 0, count; done < to.byteSize(); done += count) {
                long skipped = (position + done) % BLOCK_BYTES;
                long blocks = Math.ceilDiv(skipped + to.byteSize() - done, BLOCK_BYTES);
                MemorySegment piece = buffer.asSlice(0, Math.min(BUFFER_BYTES, blocks * BLOCK_BYTES));
                count = Math.min(
                        channel.read(piece.asByteBuffer(), position + done - skipped) - skipped, to.byteSize() - done);
                if (count <= 0) {
                    throw new EOFException("the file is cut short at byte " + channel.size());
                }
                MemorySegment.copy(buffer, skipped, to, done, count);
            }
        }
    }

    /** By name, since the compiler warns about this class of {@code jdk.unsupported} and cannot be told not to. */
    private static OpenOption direct() {
        try {
            return (OpenOption) Class.forName("com.sun.nio.file.ExtendedOpenOption")
                    .getField("DIRECT")
                    .get(null);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("this JDK lacks the module jdk.unsupported", e);
        }
    }
}
