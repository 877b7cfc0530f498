package dsvd.matrix;

import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;

/** Moves a whole segment to or from a position in a file, however many calls that takes. Safe for many threads. */
public final class FileRange {
    private static final long MOST_AT_ONCE = ByteSize.GB;

    private FileRange() {}

    public static void read(FileChannel channel, long position, MemorySegment to) throws IOException {
        for (long done = 0; done < to.byteSize(); ) {
            int count = channel.read(piece(to, done).asByteBuffer(), position + done);
            if (count < 0) {
                throw new EOFException("the file is cut short at byte " + channel.size());
            }
            done += count;
        }
    }

    public static void write(FileChannel channel, long position, MemorySegment from) throws IOException {
        for (long done = 0; done < from.byteSize(); ) {
            done += channel.write(piece(from, done).asByteBuffer(), position + done);
        }
    }

    private static MemorySegment piece(MemorySegment segment, long start) {
        return segment.asSlice(start, Math.min(MOST_AT_ONCE, segment.byteSize() - start));
    }
}
