package dsvd.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.Shared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Other projects' test files behave as their list says. */
class SharedFormatsTest {
    /** Words in the list's reason for a refusal, and what our message must then say. The first that fits counts. */
    private static final List<Map.Entry<String, String>> CAUSES = List.of(
            Map.entry("complex", "is complex"),
            Map.entry("banner", "the banner starts"),
            Map.entry("cut short", "is truncated"),
            Map.entry("index below", "is out of range"),
            Map.entry("more entries", "more entries than"),
            Map.entry("negative size", "is negative"),
            Map.entry("non-numeric", "is not a (whole )?number"),
            Map.entry("overflows int64", "past the limit|is out of range"),
            Map.entry("in float64", "overflows float64"),
            Map.entry("overflows float64", "overflows float64"),
            Map.entry("symmetric vector", "a vector has no symmetry"),
            Map.entry("unknown", "is unknown"),
            Map.entry("NaN", "--missing zero"),
            Map.entry("ragged", "list|--missing zero"),
            Map.entry("nulls", "--missing zero"),
            Map.entry("-D", "dimensions"),
            Map.entry("record", "record"));

    @TestFactory
    Stream<DynamicTest> everyFile() throws IOException {
        Path folder = Shared.path("formats");
        return Files.readAllLines(folder.resolve("expected.tsv")).stream()
                .skip(1)
                .map(line -> line.split("\t", -1))
                .map(row -> dynamicTest(row[0], () -> check(folder.resolve(row[0]), row[1], row[2], row[3])));
    }

    private static void check(Path file, String expected, String why, String values) {
        try (Trial trial = new Trial()) {
            switch (expected) {
                case "refuse" -> {
                    String cause = CAUSES.stream()
                            .filter(entry -> why.contains(entry.getKey()))
                            .findFirst()
                            .orElseThrow()
                            .getValue();
                    String message = trial.refusal(file);
                    assertThat(message).contains(file.toString());
                    assertThat(message.replace(file.toString(), ""))
                            .as(file.toString())
                            .containsPattern(cause);
                }
                case "either" -> {
                    try {
                        assertThat(trial.partition(file).nnz()).isPositive();
                    } catch (Failure failure) {
                        assertThat(failure.exitCode()).isEqualTo(Failure.BAD_INPUT);
                    }
                }
                default -> {
                    double[] truth = Arrays.stream(values.split(" ", -1))
                            .mapToDouble(Double::parseDouble)
                            .toArray();
                    assertThat(Arrays.copyOf(singularValues(trial.read(file)), truth.length))
                            .as(file.toString())
                            .containsExactly(truth, within(1e-10 * truth[0]));
                }
            }
        }
    }

    /** By Jacobi rotations of the columns that are not zero. */
    private static double[] singularValues(double[][] a) {
        double[][] columns = IntStream.range(0, a[0].length)
                .mapToObj(col -> Arrays.stream(a).mapToDouble(row -> row[col]).toArray())
                .filter(column -> dot(column, column) > 0)
                .toArray(double[][]::new);
        for (int sweep = 0; sweep < 20; sweep++) {
            for (int p = 0; p < columns.length; p++) {
                for (int q = 0; q < p; q++) {
                    rotate(columns[q], columns[p]);
                }
            }
        }
        return Arrays.stream(columns)
                .mapToDouble(x -> -Math.sqrt(dot(x, x)))
                .sorted()
                .map(x -> -x)
                .toArray();
    }

    private static void rotate(double[] x, double[] y) {
        double angle = Math.atan2(2 * dot(x, y), dot(x, x) - dot(y, y)) / 2;
        double cos = Math.cos(angle);
        double sin = Math.sin(angle);
        for (int i = 0; i < x.length; i++) {
            double turned = cos * x[i] + sin * y[i];
            y[i] = cos * y[i] - sin * x[i];
            x[i] = turned;
        }
    }

    private static double dot(double[] x, double[] y) {
        double sum = 0;
        for (int i = 0; i < x.length; i++) {
            sum += x[i] * y[i];
        }
        return sum;
    }
}
