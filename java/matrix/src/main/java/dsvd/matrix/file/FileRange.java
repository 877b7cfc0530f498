package dsvd.matrix.file;

import dsvd.matrix.runtime.ByteSize;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.LongConsumer;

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

    /**
     * The footer of an Arrow or Parquet file, which ends with the footer's int32 length and {@code magic}.
     *
     * @param otherwise the error where the file does not end so
     * @param admit is told the length before it is allocated
     */
    public static byte[] footer(Path file, byte[] magic, long mostBytes, String otherwise, LongConsumer admit)
            throws IOException {
        try (FileChannel channel = FileChannel.open(file)) {
            byte[] tail = new byte[Integer.BYTES + magic.length];
            long end = channel.size() - tail.length;
            read(channel, Math.max(0, end), MemorySegment.ofArray(tail));
            int length = ByteBuffer.wrap(tail).order(ByteOrder.LITTLE_ENDIAN).getInt();
            if (!Arrays.equals(tail, Integer.BYTES, tail.length, magic, 0, magic.length)
                    || length < 0
                    || length > end) {
                throw new IOException(otherwise);
            }
            if (length > mostBytes) {
                throw new IOException("its footer is past the limit of " + ByteSize.format((double) mostBytes));
            }
            admit.accept(length);
            byte[] footer = new byte[length];
            read(channel, end - length, MemorySegment.ofArray(footer));
            return footer;
        }
    }

    private static MemorySegment piece(MemorySegment segment, long start) {
        return segment.asSlice(start, Math.min(MOST_AT_ONCE, segment.byteSize() - start));
    }
}
