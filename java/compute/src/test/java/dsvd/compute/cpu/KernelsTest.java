package dsvd.compute.cpu;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.Precision;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelsTest {
    @ParameterizedTest
    @EnumSource
    void vectorKernelsMatchTheirTwins(Precision precision) {
        KernelTwins.compareDense(precision);
        KernelTwins.compareSparse(precision);
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(ints = {128, 256})
    void theyDoOnNarrowerVectorsToo(int bits) throws IOException, InterruptedException {
        Process java = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "@" + System.getProperty("dsvd.root") + "/bin/lib/jvm.options",
                        "-XX:MaxVectorSize=" + bits / 8,
                        "-cp",
                        System.getProperty("java.class.path"),
                        KernelTwins.class.getName(),
                        Integer.toString(bits))
                .redirectErrorStream(true)
                .start();
        String output = new String(java.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(java.waitFor()).as(output).isZero();
    }
}
