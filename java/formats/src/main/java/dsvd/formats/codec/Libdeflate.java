package dsvd.formats.codec;

import com.fulcrumgenomics.jlibdeflate.DecompressionResult;
import com.fulcrumgenomics.jlibdeflate.LibdeflateDecompressor;
import com.fulcrumgenomics.jlibdeflate.LibdeflateException;
import java.io.IOException;

/** Inflates whole chunks, faster than the JDK's zlib. What it does not take is left to that, which also says what is damaged. */
final class Libdeflate {
    /** The library is unpacked into the temporary folder, which may be full or forbid programs. */
    private static final boolean LOADS = loads();

    private Libdeflate() {}

    private static boolean loads() {
        try (LibdeflateDecompressor _ = new LibdeflateDecompressor()) {
            return true;
        } catch (LinkageError _) {
            return false;
        }
    }

    /** Returns whether {@code in} was one sound stream, in the wrapping of gzip or else of zlib, that {@code out} now holds. */
    static boolean inflate(boolean gzip, ChunkBytes in, ChunkBytes out) throws IOException {
        if (!LOADS) {
            return false;
        }
        // The bound may be far above the content. A chunk that needs more room goes to the JDK, which leaves that room
        // for the next.
        int room = (int) Math.min(out.most(), Math.max(out.array().length, 2L * in.length()));
        byte[] to = out.resize(room);
        try (LibdeflateDecompressor library = new LibdeflateDecompressor()) {
            DecompressionResult done = gzip
                    ? library.gzipDecompressEx(in.array(), 0, in.length(), to, 0, room)
                    : library.zlibDecompressEx(in.array(), 0, in.length(), to, 0, room);
            out.resize(done.outputBytesProduced());
            return done.inputBytesConsumed() == in.length();
        } catch (LibdeflateException _) {
            return false;
        }
    }
}
