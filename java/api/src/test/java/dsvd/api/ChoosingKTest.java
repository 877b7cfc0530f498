package dsvd.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.solver.testing.Matrices;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code variance} and {@code start}, on planted spectra. */
@Tag("slow")
class ChoosingKTest {
    @TempDir
    Path folder;

    private static double value(int index) {
        return 1 / Math.sqrt(index + 1.0);
    }

    private static Svd lanczos(double[][] a, int k) {
        return Svd.of(a).k(k).method("lanczos");
    }

    private Path saved(Svd svd) {
        try (SvdResult result = svd.solve()) {
            result.writeTo(folder.resolve("earlier"));
            return folder.resolve("earlier");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "900, 700, lanczos, 0.3",
        "700, 900, lanczos, 0.8",
        "900, 700, gram, 0.3",
        "400, 300, gram, 0.95",
        "90, 70, auto, 1"
    })
    void theVarianceGivesTheLeastK(int rows, int cols, String method, double share) {
        double[][] a = Matrices.planted(rows, cols, ChoosingKTest::value, 1);
        double[] sums = IntStream.range(0, Math.min(rows, cols))
                .mapToDouble(i -> value(i) * value(i))
                .toArray();
        Arrays.parallelPrefix(sums, Double::sum);
        int least = 1
                + (int) DoubleStream.of(sums)
                        .filter(sum -> sum < share * sums[sums.length - 1])
                        .count();
        try (SvdResult result = Svd.of(a).method(method).variance(share).solve();
                SvdResult capped =
                        Svd.of(a).method(method).variance(share).k(least - 1).solve()) {
            assertThat(result.singularValues())
                    .containsExactly(
                            IntStream.range(0, least)
                                    .mapToDouble(ChoosingKTest::value)
                                    .toArray(),
                            within(1e-9));
            assertThat(result.validate().failures()).isEmpty();
            assertThat(result.warnings()).isEmpty();
            assertThat(capped.singularValues()).hasSize(least - 1);
            assertThat(capped.warnings()).singleElement().asString().contains("explain less than");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "1500, 900, 20, 1e-8, 0",
        "1500, 900, 10, 1e-3, 0",
        "1500, 900, 10, 1e-8, 50",
        "900, 1500, 20, 1e-8, 0",
        "900, 1500, 10, 1e-8, 50",
        "1500, 900, 5, 1e-8, 0"
    })
    void aStartGivesTheColdAnswerInFewerPasses(int rows, int cols, int k, double earlierTolerance, int addedRows) {
        double[][] a = Matrices.planted(rows, cols, ChoosingKTest::value, 2);
        Path earlier = saved(lanczos(Arrays.copyOf(a, rows - addedRows), 10).tol(earlierTolerance));
        try (SvdResult cold = lanczos(a, k).solve();
                SvdResult warm = lanczos(a, k).start(earlier).solve()) {
            assertThat(warm.singularValues()).containsExactly(cold.singularValues(), within(1e-9));
            assertThat(warm.validate().failures()).isEmpty();
            assertThat(warm.passes()).isLessThan(cold.passes());
        }
    }

    /** The new row and its column meet none of the old ones, so the old vectors are exact and hold nothing of the new one. */
    @ParameterizedTest
    @ValueSource(doubles = {1.003, 1.05, 1.5, 100})
    void aStartStillFindsAValueThatItKnowsNothingOf(double overTheLast) {
        int k = 8;
        double[][] a = new double[1501][];
        double[][] old = Matrices.planted(1500, 899, ChoosingKTest::value, 3);
        Arrays.setAll(a, row -> row < old.length ? Arrays.copyOf(old[row], 900) : new double[900]);
        Path earlier = saved(lanczos(Arrays.copyOf(a, old.length), k));
        a[old.length][899] = overTheLast * value(k - 1);
        try (SvdResult warm = lanczos(a, k).start(earlier).solve()) {
            double[] expected = DoubleStream.concat(
                            IntStream.range(0, k - 1).mapToDouble(ChoosingKTest::value),
                            DoubleStream.of(a[old.length][899]))
                    .map(x -> -x)
                    .sorted()
                    .map(x -> -x)
                    .toArray();
            assertThat(warm.singularValues()).containsExactly(expected, within(1e-9));
        }
    }
}
