package dsvd.formats.codec;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import com.ning.compress.lzf.util.ChunkDecoderFactory;
import io.airlift.compress.lz4.Lz4Decompressor;
import java.io.IOException;
import java.util.zip.CRC32C;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;

/** The compressions and checksums of chunks. Each method is a {@link ChunkCodec}. */
public final class ChunkCodecs {
    private static final int STREAM_BYTES = 1 << 14;
    private static final int FLETCHER_MODULUS = 0xffff;

    private ChunkCodecs() {}

    public static void zlib(ChunkBytes in, ChunkBytes out) throws IOException {
        if (Libdeflate.inflate(false, in, out)) {
            return;
        }
        try (Inflater inflater = new Inflater()) {
            out.readAll(new InflaterInputStream(in.stream(), inflater, STREAM_BYTES));
        }
    }

    public static void gzip(ChunkBytes in, ChunkBytes out) throws IOException {
        if (!Libdeflate.inflate(true, in, out)) {
            out.readAll(new GZIPInputStream(in.stream(), STREAM_BYTES));
        }
    }

    public static void bzip2(ChunkBytes in, ChunkBytes out) throws IOException {
        out.readAll(new BZip2CompressorInputStream(in.stream(), true));
    }

    public static void zstd(ChunkBytes in, ChunkBytes out) throws IOException {
        long size = Zstd.getFrameContentSize(in.array(), 0, in.length());
        if (size < 0) {
            out.readAll(new ZstdInputStreamNoFinalizer(in.stream()));
        } else {
            out.resize(Zstd.decompressByteArray(out.resize(size), 0, out.length(), in.array(), 0, in.length()));
        }
    }

    /** A block of LZ4 after its length, as numcodecs writes it. */
    public static void lz4(ChunkBytes in, ChunkBytes out) throws IOException {
        byte[] to = out.resize(in.littleEndian().getInt());
        out.resize(new Lz4Decompressor().decompress(in.array(), 4, in.length() - 4, to, 0, out.length()));
    }

    /** LZF does not state the size of what it holds. */
    public static ChunkCodec lzf(long bytes) {
        return (in, out) -> ChunkDecoderFactory.safeInstance()
                .decodeChunk(in.array(), 0, in.length(), out.resize(bytes), 0, out.length());
    }

    public static ChunkCodec shuffle(int elementBytes) {
        return (in, out) -> Shuffles.unshuffleBytes(in.array(), in.length(), elementBytes, out.resize(in.length()), 0);
    }

    public static void crc32c(ChunkBytes in, ChunkBytes out) throws IOException {
        int stated = takeChecksum(in, out);
        CRC32C sum = new CRC32C();
        sum.update(out.array(), 0, out.length());
        check((int) sum.getValue() == stated);
    }

    public static void fletcher32(ChunkBytes in, ChunkBytes out) throws IOException {
        int stated = takeChecksum(in, out);
        byte[] chunk = out.array();
        long low = 0;
        long high = 0;
        for (int at = 0; at < out.length(); at += 2) {
            low += ((chunk[at] & 0xff) << 8) | (at + 1 < out.length() ? chunk[at + 1] & 0xff : 0);
            high += low;
            if ((at & FLETCHER_MODULUS) == 0) {
                low %= FLETCHER_MODULUS;
                high %= FLETCHER_MODULUS;
            }
        }
        check((low - (stated & FLETCHER_MODULUS)) % FLETCHER_MODULUS == 0
                && (high - (stated >>> 16)) % FLETCHER_MODULUS == 0);
    }

    /** Moves all but the last four bytes to {@code out}, and returns those. */
    private static int takeChecksum(ChunkBytes in, ChunkBytes out) throws IOException {
        int stated = in.littleEndian().getInt(in.length() - Integer.BYTES);
        in.swap(out);
        out.resize(out.length() - (long) Integer.BYTES);
        return stated;
    }

    private static void check(boolean sound) throws IOException {
        if (!sound) {
            throw new IOException("a chunk does not match its checksum");
        }
    }
}
