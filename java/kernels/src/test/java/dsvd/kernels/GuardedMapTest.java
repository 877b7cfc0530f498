package dsvd.kernels;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardedMapTest {
    @Test
    void aFileThatIsCutReadsAsZerosInJavaAndInC(@TempDir Path folder) throws IOException {
        assumeTrue(Tier.chosen().isNative(), "no C compiler");
        byte[] ones = new byte[1 << 20];
        Arrays.fill(ones, (byte) 1);
        // More often than there are guards, which must therefore be given back.
        for (int round = 0; round < 70; round++) {
            Path file = Files.write(folder.resolve("values"), ones);
            try (GuardedMap map = GuardedMap.of(file, 128, ones.length - 128).orElseThrow()) {
                assertThat(map.bytes().get(JAVA_BYTE, 5)).isOne();
                assertThat(map.wasCut()).isFalse();
                Files.write(file, new byte[] {1});

                long found = round % 2 == 0
                        ? map.bytes().get(JAVA_BYTE, 500_000)
                        : NativeFunction.standard("strlen").call(map.bytes().address() + 500_000);

                assertThat(found).isZero();
                assertThat(map.wasCut()).isTrue();
            }
        }
    }
}
