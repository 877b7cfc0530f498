package dsvd.formats.text;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import dsvd.matrix.runtime.Failure;
import java.io.BufferedInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;

/** The compression around a file, told by its content alone: browsers unpack downloads and keep their names. */
public enum Compression {
    NONE,
    GZIP,
    BZIP2,
    ZSTD,
    /** An archive, whose content is its only file of data. */
    ZIP;

    private static final int BUFFER_BYTES = 1 << 16;
    private static final Pattern SUFFIX = Pattern.compile("\\.(gz|bgz|gzip|bz2|zst|zstd|zip)\\z");

    public static Compression of(Path file) throws IOException {
        String magic;
        try (InputStream in = Files.newInputStream(file)) {
            magic = new String(in.readNBytes(10), StandardCharsets.ISO_8859_1);
        }
        if (magic.startsWith("\u001f\u008b")) {
            return GZIP;
        }
        if (magic.startsWith("PK\3\4") || magic.startsWith("PK\5\6")) {
            return ZIP;
        }
        if (magic.startsWith("BZh") && (magic.startsWith("1AY&SY", 4) || magic.startsWith("\u0017rE8P", 4))) {
            return BZIP2;
        }
        boolean skippableFrame = magic.startsWith("*M\u0018", 1) && magic.charAt(0) >> 4 == 5;
        return magic.startsWith("(\u00b5/\u00fd") || skippableFrame ? ZSTD : NONE;
    }

    public static String withoutSuffix(String name) {
        return SUFFIX.matcher(name).replaceFirst("");
    }

    /** A bound on the length of the content of {@code file}. */
    public long mostBytes(Path file) throws IOException {
        return this == NONE ? Files.size(file) : Expansion.mostBytes(Files.size(file));
    }

    /** The content of {@code file}, over all its members or frames. Damage or endless content is a {@link Failure}. */
    public InputStream open(Path file) throws IOException {
        return open(file, FileChannel.open(file));
    }

    /** The same through a channel that the caller has opened, and whose position it can watch. */
    InputStream open(Path file, FileChannel packed) throws IOException {
        InputStream raw = Channels.newInputStream(packed);
        try {
            return switch (this) {
                case NONE -> raw;
                case GZIP -> new Unpacked(file, packed, new GZIPInputStream(raw, BUFFER_BYTES));
                case BZIP2 -> new Unpacked(file, packed, Libraries.bzip2(raw));
                case ZSTD -> new Unpacked(file, packed, Libraries.zstd(raw));
                case ZIP -> {
                    raw.close();
                    yield ZipArchive.openOnlyFile(file);
                }
            };
        } catch (IOException e) {
            raw.close();
            throw damaged(file, e);
        }
    }

    static Failure damaged(Path file, Exception cause) {
        return Failure.badInput(file + ": the compressed data is damaged or truncated"
                + (cause.getMessage() == null ? "." : " (" + cause.getMessage() + ")."));
    }

    private static final class Unpacked extends FilterInputStream {
        private final Path file;
        private final FileChannel packed;
        private long bytes;

        Unpacked(Path file, FileChannel packed, InputStream in) {
            super(in);
            this.file = file;
            this.packed = packed;
        }

        @Override
        public int read(byte[] to, int offset, int length) throws IOException {
            int count;
            try {
                count = in.read(to, offset, length);
            } catch (IOException | RuntimeException e) {
                // Decoders meet damage with unchecked exceptions too.
                throw damaged(file, e);
            }
            bytes += Math.max(count, 0);
            if (bytes > Expansion.mostBytes(0)) {
                Expansion.check(file, packed.position(), bytes);
            }
            return count;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xff;
        }
    }

    /** Apart from the enum, so that a plain file loads neither library. */
    private static final class Libraries {
        static InputStream bzip2(InputStream raw) throws IOException {
            return new BZip2CompressorInputStream(new BufferedInputStream(raw, BUFFER_BYTES), true);
        }

        static InputStream zstd(InputStream raw) throws IOException {
            return new ZstdInputStreamNoFinalizer(raw);
        }
    }
}
