package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.Npy;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.Shared;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** One field on grids that are laid out and named in different ways, as tests/steps/grid_samples.py wrote it. */
class GridsTest {
    static final List<String> GUISES =
            List.of("plain", "renamed", "turned", "rounded", "western", "curved", "indexed", "wrf", "mesh");

    @TempDir
    Path folder;

    private static Path grid(String guise) {
        return Shared.root().resolve("java/formats/src/test/resources/fields/grid-" + guise + ".nc");
    }

    @ParameterizedTest
    @FieldSource("GUISES")
    void eachCellHasItsLatitudeAndFindsItselfOnEveryOtherGrid(String trained) {
        Path result = folder.resolve("result");
        Path out = folder.resolve("out");
        Invocation.svd(
                        grid(trained),
                        "--center",
                        "--column-weights=latitude",
                        "--k=2",
                        "--formats=npy",
                        "--out",
                        result)
                .succeeded();
        double[] weights = Npy.readAll(result.resolve("weights.npy"));
        Arrays.sort(weights);
        assertThat(weights)
                .containsExactly(
                        DoubleStream.of(-60.1, 33.3, 0)
                                .map(latitude -> Math.sqrt(Math.cos(Math.toRadians(latitude))))
                                .flatMap(weight -> DoubleStream.of(weight, weight, weight, weight))
                                .toArray(),
                        within(1e-6));
        for (String guise : GUISES) {
            Invocation run = Invocation.project(result, grid(guise), "--formats=npy", "--out", out)
                    .succeeded();
            assertThat(run.said()).as(guise).doesNotContain("warning");
            assertThat(Npy.readAll(out.resolve("scores.npy")))
                    .as(guise)
                    .containsExactly(Invocation.scoresOf(result), within(1e-9));
        }
        Invocation other = Invocation.project(result, grid("shifted"), "--out", out);
        assertThat(other.code()).isEqualTo(Failure.BAD_INPUT);
        assertThat(other.said()).contains("lacks 3 of", "grid").doesNotContain("--missing zero");
    }
}
