package dsvd.matrix.file;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;

/** An open file whose I/O errors are {@link Failure}s that name it. Threads may read and write separate ranges at once. */
public final class OpenFile implements AutoCloseable {
    private final Path name;
    private final FileChannel channel;
    private long cursor;

    /** {@code name} is for messages. */
    public OpenFile(Path name, FileChannel channel) {
        this.name = name;
        this.channel = channel;
    }

    public static OpenFile of(Path file, OpenOption... options) {
        return new OpenFile(file, Failure.onFile(file, () -> FileChannel.open(file, options)));
    }

    /**
     * A file of which several processes each write their own ranges. The lock only tells NFS so: without one, a client may write back
     * whole pages, and with them its stale view of a neighbour's bytes.
     */
    public static OpenFile forPart(Path file, int writer) {
        OpenFile open = of(file, WRITE);
        try {
            var _ = open.channel.tryLock(writer, 1, false);
        } catch (IOException _) {
            // File systems that keep their clients coherent by themselves are often mounted without locks.
        }
        return open;
    }

    /** Returns when what was written is on the disk. */
    public void force() {
        Failure.onFile(name, () -> channel.force(false));
    }

    /** A new file that goes when it is closed. */
    public static OpenFile temporary(Path file) {
        return of(file, CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE);
    }

    public void read(long position, MemorySegment to) {
        Failure.onFile(name, () -> FileRange.read(channel, position, to));
    }

    public void write(long position, MemorySegment from) {
        Failure.onFile(name, () -> FileRange.write(channel, position, from));
    }

    /** Moves a cursor on, for one thread that goes through the file in order, and returns where it stood. */
    public long advance(long bytes) {
        cursor += bytes;
        return cursor - bytes;
    }

    public long cursor() {
        return cursor;
    }

    /** Writes at the cursor. */
    public void append(MemorySegment bytes) {
        write(advance(bytes.byteSize()), bytes);
    }

    @Override
    public void close() {
        Failure.onFile(name, channel::close);
    }
}
