package dsvd.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.NativeLibrary;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * The GPUs of the tests: real ones where there are some, and otherwise the test double, which it builds and loads. As an
 * extension it fails a test in which the double saw a violation.
 */
final class TestGpus implements BeforeAllCallback, AfterEachCallback {
    static final boolean SIMULATED = System.getenv("DSVD_TEST_DOUBLE") != null || !succeeds("nvidia-smi", "-L");

    private static final List<String> SETTINGS =
            List.of("SEED", "FAULT", "MEMORY", "SPARSE_WORKSPACE", "TRACE", "MOST_PINNED");

    static {
        if (SIMULATED) {
            Path root = Path.of(System.getProperty("dsvd.root")).toAbsolutePath();
            String sources = root.resolve("java/cuda/src/test/c").toString();
            assertThat(succeeds("make", "-s", "-j2", "-C", sources))
                    .as("make builds the double in " + sources)
                    .isTrue();
            // Once a library is loaded, the loader serves every request for its name with it.
            for (String name : List.of(
                    "libcuda.so.1", "libcublas.so.12", "libcusparse.so.12", "libnccl.so.2", "13/libcublas.so.13")) {
                var _ = SymbolLookup.libraryLookup(root.resolve(".build/cuda-double/" + name), Arena.global());
            }
            try (Arena arena = Arena.ofConfined()) {
                NativeFunction.standard("unsetenv")
                        .call(arena.allocateFrom("CUDA_VISIBLE_DEVICES").address());
            }
        }
    }

    /** The double is each toolkit in turn, unless DSVD_TEST_CUDA names one. */
    static Toolkit toolkit(int turn) {
        String asked = System.getenv("DSVD_TEST_CUDA");
        return !SIMULATED
                ? usable().toolkit()
                : asked != null ? Toolkit.valueOf("CUDA_" + asked) : turn % 2 == 0 ? Toolkit.CUDA_12 : Toolkit.CUDA_13;
    }

    static CudaDevice open(int ordinal, boolean tf32) {
        return open(ordinal, tf32, toolkit(ordinal));
    }

    static CudaDevice open(int ordinal, boolean tf32, Toolkit toolkit) {
        return new CudaDevice(ordinal, new CudaDevice.Setup(toolkit, CudaFootprint.SMALL, tf32, 2));
    }

    static int count() {
        return usable().count();
    }

    private static Gpus.Usable usable() {
        Gpus gpus = Gpus.find(false);
        assertThat(gpus).isInstanceOf(Gpus.Usable.class);
        return (Gpus.Usable) gpus;
    }

    static void needDouble() {
        assumeTrue(SIMULATED, "only the test double can show this");
    }

    /** Sets {@code DSVD_DOUBLE_name} until the test ends. The double reads most settings when a device is opened. */
    static void set(String name, Object value) {
        try (Arena arena = Arena.ofConfined()) {
            long variable = arena.allocateFrom("DSVD_DOUBLE_" + name).address();
            NativeFunction.standard("setenv")
                    .call(variable, arena.allocateFrom(value.toString()).address(), 1);
        }
    }

    /** The violations that the double has seen since the last call. */
    static long takeViolations() {
        return NativeFunction.of(NativeLibrary.find("libcuda.so.1").orElseThrow(), "sim_take_violations")
                .call();
    }

    @Override
    public void beforeAll(ExtensionContext context) {
        assertThat(count()).isPositive();
    }

    @Override
    public void afterEach(ExtensionContext context) {
        if (SIMULATED) {
            SETTINGS.forEach(name -> set(name, ""));
            assertThat(takeViolations())
                    .as("violations, which the double names on standard error")
                    .isZero();
        }
    }

    private static boolean succeeds(String... command) {
        try {
            Process process = new ProcessBuilder(command)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            return process.waitFor() == 0;
        } catch (IOException | InterruptedException _) {
            return false;
        }
    }
}
