package dsvd.steps.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonPrimitive;
import dsvd.matrix.parquet.ParquetFile;
import dsvd.matrix.result.Summary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** All that a result says is checked, and not only its factors. */
class ClaimsTest extends CheckFixture {
    private static void swapLines(Path file) throws IOException {
        List<String> lines = new ArrayList<>(Files.readAllLines(file));
        Collections.swap(lines, 1, 2);
        Files.write(file, lines);
    }

    private void solve(String words) {
        assertThat(dsvd("run " + words + " --out @r")).as(() -> said).isZero();
    }

    @Test
    void theExplainedVarianceAndTheNumberOfTriplets() throws IOException {
        for (String how : List.of("--k 3", "--variance 0.9")) {
            solve("DATA/dense.npy --center --formats npy " + how);
            dropTriplet(Summary.read(result()).k() - 1);
            assertThat(failures("DATA/dense.npy")).containsExactly("reported_figures");
            assertThat(said).contains(how.replace(" ", " is "));
        }
        solve("DATA/dense.npy --center --variance 0.999 --k 2");
        editJson(
                Summary.FILE,
                summary -> summary.getAsJsonArray("explained_variance")
                        .set(
                                1,
                                new JsonPrimitive(1.001
                                        * summary.getAsJsonArray("explained_variance")
                                                .get(1)
                                                .getAsDouble())));
        assertThat(failures("DATA/dense.npy")).containsExactly("reported_figures");
        assertThat(said).contains("explained variance 2");
    }

    @Test
    void theLabelsOnEitherSide() throws IOException {
        for (String suffix : List.of("bed", "bim", "fam")) {
            Files.copy(
                    Path.of(System.getProperty("dsvd.root"), "test-data", "cohort." + suffix),
                    folder.resolve("a." + suffix));
        }
        solve("@a.bed --genotypes --maf 0.2 --k 2 --formats npy");
        for (Path file : List.of(
                folder.resolve("a.fam"),
                folder.resolve("a.bim"),
                result().resolve("row-labels.jsonl"),
                result().resolve("column-labels.jsonl"),
                result().resolve("input-column-labels.jsonl"))) {
            swapLines(file);
            assertThat(failures("@a.bed")).as("%s", file).containsExactly("labels");
            swapLines(file);
        }
        assertThat(failures("@a.bed")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "DATA/cohort.bed, --genotypes --formats plink, pca.eigenvec pca.eigenval",
        "DATA/digits.csv, --formats csv, U.csv S.csv V.csv",
        "DATA/cohort.bed, --genotypes --precision float64 --formats parquet, U.parquet V.parquet",
        "DATA/sst.nc, --missing drop-columns --center, modes.npy U.parquet"
    })
    void theFilesThatRepeatTheFactors(String input, String options, String names) throws IOException {
        solve(input + " --k 3 " + options);
        for (String name : names.split(" ", -1)) {
            Path file = result().resolve(name);
            byte[] whole = Files.readAllBytes(file);
            List<byte[]> altered = new ArrayList<>(List.of(Arrays.copyOf(whole, whole.length - 3)));
            if (name.endsWith(".parquet")) {
                ParquetFile footer = ParquetFile.read(file, _ -> {});
                for (ParquetFile.ColumnSpan chunk : footer.groups().getFirst().chunks()) {
                    altered.add(whole.clone());
                    altered.getLast()[(int) chunk.end() - 1] ^= 1;
                }
            } else if (name.endsWith(".npy")) {
                altered.add(whole.clone());
                altered.getLast()[whole.length - 1] ^= 1;
            } else {
                swapLines(file);
                altered.add(Files.readAllBytes(file));
            }
            for (byte[] bytes : altered) {
                Files.write(file, bytes);
                assertThat(failures(input)).as(name).containsExactly("tables");
            }
            Files.delete(file);
        }
        assertThat(failures(input)).isEmpty();
    }
}
