package dsvd.formats.columnar;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** One buffer of an Arrow column, read in order as bits, numbers or bytes. */
final class ArrowBuffer implements Closeable {
    private final InputStream in;
    private final byte[] array = new byte[1 << 14];
    private final ByteBuffer held =
            ByteBuffer.wrap(array).order(ByteOrder.LITTLE_ENDIAN).limit(0);
    private int bits = 1;

    ArrowBuffer(InputStream in) {
        this.in = in;
    }

    boolean nextBit() throws IOException {
        // A 1 above the bits that are left marks their end.
        bits = bits == 1 ? 0x100 | ((int) next(1) & 0xff) : bits;
        boolean set = (bits & 1) == 1;
        bits >>>= 1;
        return set;
    }

    /** A signed number of 1, 2, 4 or 8 bytes. */
    long next(int bytes) throws IOException {
        if (held.remaining() < bytes) {
            refill(bytes);
        }
        return switch (bytes) {
            case 1 -> held.get();
            case 2 -> held.getShort();
            case 4 -> held.getInt();
            default -> held.getLong();
        };
    }

    byte[] nextBytes(int count) throws IOException {
        byte[] bytes = new byte[count];
        for (int at = 0; at < count; ) {
            if (!held.hasRemaining()) {
                refill(1);
            }
            int piece = Math.min(held.remaining(), count - at);
            held.get(bytes, at, piece);
            at += piece;
        }
        return bytes;
    }

    void skip(long count) throws IOException {
        for (long i = 0; i < count; i++) {
            next(1);
        }
    }

    private void refill(int least) throws IOException {
        int kept = held.compact().position();
        held.limit(kept + in.readNBytes(array, kept, array.length - kept)).position(0);
        if (held.remaining() < least) {
            throw new IOException("a column holds fewer values than it states");
        }
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
