package dsvd.matrix.parquet;

import com.github.luben.zstd.Zstd;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.snappy.SnappyDecompressor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.format.CompressionCodec;
import org.brotli.dec.BrotliInputStream;

/** Expands the content of a page. */
final class Codecs {
    private Codecs() {}

    /** Expands {@code stored} bytes of {@code in} from {@code from} on, which must give {@code size} bytes. */
    static void expand(CompressionCodec codec, byte[] in, int from, int stored, byte[] out, int size)
            throws IOException {
        long found;
        try {
            found = switch (codec) {
                case UNCOMPRESSED -> read(new ByteArrayInputStream(in, from, stored), out, size);
                case SNAPPY -> new SnappyDecompressor().decompress(in, from, stored, out, 0, size);
                case ZSTD -> Zstd.decompressByteArray(out, 0, size, in, from, stored);
                case GZIP -> read(new GZIPInputStream(new ByteArrayInputStream(in, from, stored), 1 << 14), out, size);
                case BROTLI -> Brotli.expand(new ByteArrayInputStream(in, from, stored), out, size);
                case LZ4_RAW -> new Lz4Decompressor().decompress(in, from, stored, out, 0, size);
                case LZ4 -> legacyLz4(in, from, stored, out, size);
                case LZO -> throw new IOException("it is compressed with LZO, which dsvd does not read");
            };
        } catch (RuntimeException e) {
            throw new IOException("a compressed page is damaged", e);
        }
        if (found != size) {
            throw new IOException("a page does not have the size that it states");
        }
    }

    /** Hadoop put two lengths before each block, and other writers of the time put none. */
    private static int legacyLz4(byte[] in, int from, int stored, byte[] out, int size) {
        ByteBuffer frames = ByteBuffer.wrap(in, from, stored);
        int done = 0;
        while (frames.remaining() >= 8) {
            int expanded = frames.getInt();
            int length = frames.getInt();
            if (expanded < 0 || expanded > size - done || length < 0 || length > frames.remaining()) {
                break;
            }
            done += new Lz4Decompressor().decompress(in, frames.position(), length, out, done, expanded);
            frames.position(frames.position() + length);
        }
        return done == size ? done : new Lz4Decompressor().decompress(in, from, stored, out, 0, size);
    }

    private static int read(InputStream stream, byte[] out, int size) throws IOException {
        try (stream) {
            int count = stream.readNBytes(out, 0, size);
            return stream.read() < 0 ? count : -1;
        }
    }

    /** A class of its own, so that the library loads only for files that need it. */
    private static final class Brotli {
        static int expand(InputStream stored, byte[] out, int size) throws IOException {
            return read(new BrotliInputStream(stored), out, size);
        }
    }
}
