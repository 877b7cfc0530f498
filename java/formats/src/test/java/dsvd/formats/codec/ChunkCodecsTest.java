package dsvd.formats.codec;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.ByteSize;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChunkCodecsTest {
    /** Chunks of text have no known size, and so a bound far above what is planned for them. */
    @ParameterizedTest
    @CsvSource({"true, 1", "false, 1", "true, 200", "false, 200"})
    void aChunkTakesMemoryForItsContentAndNotForItsBound(boolean gzip, int symbols) throws IOException {
        byte[] content = new byte[100_000];
        Random random = new Random(1);
        for (int at = 0; at < content.length; at++) {
            content[at] = (byte) random.nextInt(symbols);
        }
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream stream = gzip ? new GZIPOutputStream(packed) : new DeflaterOutputStream(packed)) {
            stream.write(content);
        }
        ChunkBytes in = new ChunkBytes(256 * ByteSize.MB);
        ChunkBytes out = new ChunkBytes(in.most());
        System.arraycopy(packed.toByteArray(), 0, in.resize(packed.size()), 0, packed.size());
        ChunkCodec codec = gzip ? ChunkCodecs::gzip : ChunkCodecs::zlib;
        for (int chunk = 0; chunk < 3; chunk++) {
            codec.decode(in, out);
            assertThat(Arrays.copyOf(out.array(), out.length())).isEqualTo(content);
            assertThat(out.array()).hasSizeLessThan(3 * content.length);
        }
    }
}
