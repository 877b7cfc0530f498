package dsvd.compute;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.NativeLibrary;
import java.io.IOException;
import java.lang.foreign.SymbolLookup;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Corrects the choice of kernels on x86. OpenBLAS goes by a table of models ({@code driver/others/dynamic.c}), and gives
 * a processor newer than itself the kernels for SSE3, which are several times slower.
 */
final class OpenBlasCore {
    private static final Set<String> FALLBACKS = Set.of("Prescott", "Barcelona");
    private static final List<String> AVX2 = List.of("avx2", "fma");
    private static final List<String> AVX512 = List.of("avx512f", "avx512dq", "avx512bw", "avx512vl");

    private OpenBlasCore() {}

    /** To be called before any routine of the library. A choice in {@code OPENBLAS_CORETYPE} stands. */
    static void correct(SymbolLookup library) {
        if (FALLBACKS.contains(
                NativeFunction.of(library, "openblas_get_corename").text())) {
            bestFor(processorFlags()).ifPresent(core -> {
                NativeLibrary.setDefault("OPENBLAS_CORETYPE", core);
                NativeFunction.of(library, "gotoblas_dynamic_quit").call();
                NativeFunction.of(library, "gotoblas_dynamic_init").call();
            });
        }
    }

    static Optional<String> bestFor(List<String> flags) {
        if (flags.containsAll(AVX512)) {
            return Optional.of("SkylakeX");
        }
        return flags.containsAll(AVX2) ? Optional.of("Haswell") : Optional.empty();
    }

    static List<String> processorFlags() {
        try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
            String flags =
                    lines.filter(line -> line.startsWith("flags")).findFirst().orElse("");
            return List.of(flags.split(" "));
        } catch (IOException _) {
            return List.of();
        }
    }
}
