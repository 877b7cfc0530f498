package dsvd.formats.result;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.formats.Trial;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FactorTablesTest {
    @TempDir
    Path folder;

    private double[][] factor(String name, Precision precision, int rows, int cols) {
        Random random = new Random(rows);
        double[][] a = new double[rows][cols];
        try (Npy npy = Npy.create(folder.resolve(name + ".npy"), precision, rows, cols);
                Arena arena = Arena.ofConfined()) {
            MemorySegment values = arena.allocate(rows * npy.rowBytes());
            for (int i = 0; i < rows * cols; i++) {
                a[i / cols][i % cols] = precision.round(random.nextGaussian());
                precision.set(values, i, a[i / cols][i % cols]);
            }
            npy.write(0, values);
        }
        return a;
    }

    private Labels labels(List<String> names, List<String> labels) {
        try (Labels.Writer out = new Labels.Writer(folder.resolve(Labels.ROWS_FILE))) {
            labels.forEach(
                    label -> out.add(names.stream().map(name -> name + label).toList()));
        }
        return new Labels(Labels.ROWS_FILE, names);
    }

    @ParameterizedTest
    @CsvSource({"FLOAT32, 1, 1", "FLOAT64, 66000, 3", "FLOAT32, 130, 37"})
    void parquetHoldsTheSameValuesAndLabels(Precision precision, int rows, int cols) {
        double[][] a = factor("U", precision, rows, cols);
        List<String> ids = IntStream.range(0, rows).mapToObj(row -> "é" + row).toList();
        FactorTables.writeTwins(
                folder, "U", new Outputs(List.of(ResultFormat.PARQUET), false), labels(List.of("a", "b"), ids));
        try (Trial trial = new Trial()) {
            assertThat(Arrays.deepEquals(trial.read(folder.resolve("U.parquet")), a))
                    .isTrue();
            assertThat(trial.rowLabels())
                    .isEqualTo(ids.stream().map(id -> "a" + id + "|b" + id).toList());
        }
    }

    @Test
    void noLabelOfACsvFileStartsAFormula() throws IOException {
        List<String> labels = List.of("=A1", " +cmd", "-2+3", "@SUM(1)", "\tx", "-3", "a\",=b");
        factor("U", Precision.FLOAT32, labels.size(), 1);
        FactorTables.writeTwins(
                folder, "U", new Outputs(List.of(ResultFormat.CSV), false), labels(List.of(""), labels));
        assertThat(Files.readAllLines(folder.resolve("U.csv")))
                .map(line -> line.substring(0, line.lastIndexOf(',')))
                .containsExactly(
                        "\"label\"",
                        "\"'=A1\"",
                        "\"' +cmd\"",
                        "\"'-2+3\"",
                        "\"'@SUM(1)\"",
                        "\"'\tx\"",
                        "\"-3\"",
                        "\"a\"\",=b\"");
    }

    @Test
    void theFilesAreThoseOfTheFormatsAskedFor() {
        factor("U", Precision.FLOAT64, 3, 2);
        factor("V", Precision.FLOAT64, 2, 2);
        Npy.writeVector(folder.resolve("S.npy"), Precision.FLOAT64, new double[] {2, 1});
        assertThat(FactorTables.write(folder, new Outputs(List.of(ResultFormat.NPY), false), null, null, Ranks.ALONE))
                .isEmpty();
        assertThat(FactorTables.write(
                        folder, new Outputs(List.of(ResultFormat.values()), false), null, null, Ranks.ALONE))
                .containsExactlyInAnyOrder("U.parquet", "V.parquet", "U.csv", "S.csv", "V.csv");
        assertThat(folder.resolve("S.csv")).hasContent("component,singular_value\n1,2.0\n2,1.0");
    }
}
