package dsvd.matrix.file;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.runtime.Host;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PageCacheTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource
    void anyRangeIsReadAndOnePastTheEndIsRefused(PageCache cache) throws IOException {
        byte[] bytes = new byte[(5 << 19) + 77];
        new Random(1).nextBytes(bytes);
        Path file = Files.write(folder.resolve("file"), bytes);
        int[] cuts = {0, 1, 4095, 4096, 4097, 1 << 20, (1 << 20) + 128, bytes.length - 1, bytes.length};
        for (int from : cuts) {
            for (int end : cuts) {
                try (Arena arena = Arena.ofConfined()) {
                    MemorySegment to = arena.allocate(Math.max(0, end - from));
                    cache.read(file, from, to);
                    assertThat(Arrays.mismatch(
                                    to.toArray(JAVA_BYTE), Arrays.copyOfRange(bytes, from, Math.max(from, end))))
                            .isEqualTo(-1);
                }
            }
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment to = arena.allocate(bytes.length - from + 1);
                assertThatThrownBy(() -> cache.read(file, from, to)).isInstanceOf(EOFException.class);
            }
        }
    }

    @Test
    void aMatrixThatFitsInMemoryIsCached() {
        assertThat(PageCache.of(folder, Host.totalMemory())).isEqualTo(PageCache.USED);
    }
}
