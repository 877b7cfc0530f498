package dsvd.compute;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dsvd.matrix.runtime.Failure;
import java.lang.foreign.SymbolLookup;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@EnabledOnOs(OS.LINUX)
class OpenBlasTest {
    @ParameterizedTest
    @CsvSource({"libabsent.so,cannot open shared object file", "libm.so.6,it has no routine sgemm_"})
    void aLibraryOfTheSiteThatWillNotDoIsExit4WithTheCause(String name, String cause) {
        assertThatThrownBy(() -> OpenBlasFiles.load(name))
                .hasMessageContainingAll("DSVD_BLAS_LIBRARY", cause)
                .isInstanceOfSatisfying(
                        Failure.class, e -> assertThat(e.exitCode()).isEqualTo(Failure.NO_RESOURCES));
    }

    @Test
    void theKernelsFollowTheFlagsOfTheProcessor() {
        assertThat(OpenBlasCore.bestFor(List.of("sse3", "avx"))).isEmpty();
        assertThat(OpenBlasCore.bestFor(List.of("avx2", "fma", "avx512f"))).contains("Haswell");
        assertThat(OpenBlasCore.bestFor(List.of("avx512f", "avx512dq", "avx512bw", "avx512vl")))
                .contains("SkylakeX");
    }

    /** Points the library at its fallback, as it does itself on a model that it does not know. */
    @Test
    void aProcessorThatOpenBlasDoesNotKnowGetsTheBestKernels() {
        var best = OpenBlasCore.bestFor(OpenBlasCore.processorFlags());
        assumeTrue(best.isPresent() && System.getenv("OPENBLAS_CORETYPE") == null);
        SymbolLookup library = OpenBlasFiles.load("");
        var chosen = library.findOrThrow("gotoblas").reinterpret(Long.BYTES);
        var before = chosen.get(ADDRESS, 0);
        try {
            chosen.set(ADDRESS, 0, library.findOrThrow("gotoblas_PRESCOTT"));
            OpenBlasCore.correct(library);
            assertThat(OpenBlas.ask(library, "openblas_get_corename")).isEqualTo(best.get());
        } finally {
            chosen.set(ADDRESS, 0, before);
        }
    }
}
