package dsvd.formats.codec;

import dsvd.matrix.file.FileRange;
import dsvd.matrix.runtime.ByteSize;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.Arrays;

/** The bytes of a chunk, in an array that is kept for the next. Large garbage would make the heap grow. */
public final class ChunkBytes {
    private static final int READ_BYTES = 1 << 18;

    private final int most;
    private byte[] array = new byte[0];
    private int length;

    /** {@code most} bounds the length, so that damage cannot claim more memory than was planned. */
    public ChunkBytes(long most) {
        this.most = (int) Math.min(most, Integer.MAX_VALUE - 16);
    }

    /** The most that a codec stores for {@code bytes} that do not compress. */
    public static long storedBound(long bytes) {
        return bytes + bytes / 16 + 4096;
    }

    /** What decoding chunks of {@code bytes} holds: two of these, a library's own copy, and the JDK's for reading. */
    public static long readerBytes(long bytes) {
        return 3 * storedBound(bytes) + READ_BYTES;
    }

    public byte[] array() {
        return array;
    }

    public int length() {
        return length;
    }

    public int most() {
        return most;
    }

    public ByteBuffer littleEndian() {
        return ByteBuffer.wrap(array, 0, length).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** Sets the length, keeps the content, and returns the array. */
    public byte[] resize(long bytes) throws IOException {
        if (bytes < 0 || bytes > most) {
            throw new IOException("a chunk is damaged, or is larger than " + ByteSize.format(most));
        }
        if (bytes > array.length) {
            array = Arrays.copyOf(array, (int) Math.min(most, Math.max(bytes, 2L * array.length)));
        }
        length = (int) bytes;
        return array;
    }

    /** Reads in pieces, since the JDK keeps a native copy of the largest. */
    public void read(FileChannel channel, long position, long bytes) throws IOException {
        MemorySegment all = MemorySegment.ofArray(resize(bytes));
        for (long done = 0; done < bytes; done += READ_BYTES) {
            FileRange.read(channel, position + done, all.asSlice(done, Math.min(READ_BYTES, bytes - done)));
        }
    }

    /** Reads a stream to its end, and closes it. */
    void readAll(InputStream stream) throws IOException {
        try (stream) {
            length = 0;
            for (int next = stream.read(); next >= 0; next = stream.read()) {
                resize(length + 1L)[length - 1] = (byte) next;
                length += stream.readNBytes(array, length, array.length - length);
            }
        }
    }

    InputStream stream() {
        return new ByteArrayInputStream(array, 0, length);
    }

    void swap(ChunkBytes other) {
        byte[] mine = array;
        int myLength = length;
        array = other.array;
        length = other.length;
        other.array = mine;
        other.length = myLength;
    }
}
