package dsvd.formats;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.formats.ReadOptions.Arrangement;
import dsvd.matrix.testing.Shared;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Parquet, Arrow and HDF5 files that tests/steps/table_samples.py wrote, all of one matrix. */
class BinaryTablesTest {
    static final Path SAMPLES = Shared.root().resolve("java/formats/src/test/resources/tables");

    private final Trial trial = new Trial();

    @AfterEach
    void removeFiles() {
        trial.close();
    }

    static List<String> samples() throws IOException {
        try (Stream<Path> files = Files.list(SAMPLES)) {
            return files.map(file -> file.getFileName().toString()).sorted().toList();
        }
    }

    static double[][] matrix(int rows, double factor) {
        double[][] a = new double[rows][6];
        for (int i = 0; i < rows; i++) {
            int row = i % 11;
            Arrays.setAll(a[i], col -> (row + col) % 3 == 0 ? 0 : factor * ((row * 7 + col * 3) % 23 - 11) / 4);
        }
        return a;
    }

    private Path sample(String name) {
        trial.layout = name.startsWith("triplets") ? Arrangement.TRIPLETS : null;
        return SAMPLES.resolve(name);
    }

    @ParameterizedTest
    @MethodSource("samples")
    void valuesAndLabelsComeBack(String name) {
        assertThat(trial.read(sample(name))).isDeepEqualTo(matrix(11, 1));
        boolean bare = List.of("plain.h5", "chunks.h5", "matlab.h5").contains(name);
        assertThat(trial.rowLabels()).isEqualTo(names("the row named é", bare ? 0 : 11));
        if (name.startsWith("triplets")) {
            assertThat(trial.columnLabels()).containsExactly("0", "5", "10", "15", "20", "25");
        } else {
            assertThat(trial.columnLabels()).isEqualTo(names("c", bare || name.matches("(lists|stream).*") ? 0 : 6));
        }
    }

    private static List<String> names(String stem, int count) {
        return IntStream.range(0, count).mapToObj(i -> stem + i).toList();
    }

    @Test
    void precisionFollowsTheWidestColumn() {
        assertThat(trial.partition(sample("lists.parquet")).precision()).isEqualTo(Precision.FLOAT32);
        assertThat(trial.partition(sample("csr_matrix.h5ad")).precision()).isEqualTo(Precision.FLOAT32);
        assertThat(trial.partition(sample("version2.parquet")).precision()).isEqualTo(Precision.FLOAT64);
    }

    @Test
    void partsOfAFolderMustAgree() throws IOException {
        trial.file("spark/part-0.parquet", Files.readAllBytes(sample("snappy.parquet")));
        trial.file("spark/part-1.parquet", Files.readAllBytes(sample("zstd.parquet")));
        trial.file("spark/.part-1.parquet.crc", "crc");
        trial.file("spark/_SUCCESS", "");
        assertThat(trial.read(trial.path("spark"))).isDeepEqualTo(matrix(22, 1));
        trial.file("spark/part-2.parquet", Files.readAllBytes(sample("lists.parquet")));
        assertThat(trial.refusal(trial.path("spark"))).contains("part-2.parquet", "columns differ");
    }

    @Test
    void ratingsWithNoLayoutNameTheOption() {
        assertThat(trial.refusal(SAMPLES.resolve("triplets.parquet"))).contains("--layout triplets");
        assertThat(trial.refusal(SAMPLES.resolve("triplets.feather"))).contains("--layout triplets");
    }

    @Test
    void datasetChoosesALayer() {
        trial.dataset = "layers/doubled";
        assertThat(trial.read(sample("csc_matrix.h5ad"))).isDeepEqualTo(matrix(11, 2));
        assertThat(trial.columnLabels()).hasSize(6);
        trial.dataset = "counts";
        assertThat(trial.refusal(sample("csc_matrix.h5ad"))).contains("\"counts\"", "/layers/doubled");
    }
}
