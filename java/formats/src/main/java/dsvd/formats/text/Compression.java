package dsvd.formats.text;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;

/** The compression around a file, told by its content alone: browsers unpack downloads and keep their names. */
public enum Compression {
    NONE,
    GZIP,
    BZIP2,
    ZSTD;

    private static final int BUFFER_BYTES = 1 << 16;
    private static final List<String> SUFFIXES = List.of(".gz", ".bgz", ".gzip", ".bz2", ".zst", ".zstd");

    public static Compression of(Path file) throws IOException {
        String magic;
        try (InputStream in = Files.newInputStream(file)) {
            magic = new String(in.readNBytes(10), StandardCharsets.ISO_8859_1);
        }
        if (magic.startsWith("\u001f\u008b")) {
            return GZIP;
        }
        if (magic.startsWith("BZh") && (magic.startsWith("1AY&SY", 4) || magic.startsWith("\u0017rE8P", 4))) {
            return BZIP2;
        }
        boolean skippableFrame = magic.startsWith("*M\u0018", 1) && magic.charAt(0) >> 4 == 5;
        return magic.startsWith("(\u00b5/\u00fd") || skippableFrame ? ZSTD : NONE;
    }

    public static String withoutSuffix(String name) {
        for (String suffix : SUFFIXES) {
            if (name.endsWith(suffix)) {
                return name.substring(0, name.length() - suffix.length());
            }
        }
        return name;
    }

    /** The content of {@code file}, over all the members or frames that it holds. */
    public InputStream open(Path file) throws IOException {
        InputStream raw = new FileInputStream(file.toFile());
        try {
            return switch (this) {
                case NONE -> raw;
                case GZIP -> new GZIPInputStream(raw, BUFFER_BYTES);
                case BZIP2 -> Libraries.bzip2(raw);
                case ZSTD -> Libraries.zstd(raw);
            };
        } catch (IOException e) {
            raw.close();
            throw new IOException("the compressed data is damaged or cut short", e);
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
