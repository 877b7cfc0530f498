package dsvd.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.result.Summary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a result gives beside its factors, and the options that shape it. */
class SvdResultTest {
    private static final Path DATA = Path.of(System.getProperty("dsvd.root"), "test-data");

    @TempDir
    Path folder;

    private Path table(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text.replace('/', '\n'));
    }

    @Test
    void labelsMasksAndParametersAreThoseOfTheInput() throws IOException {
        Path input = table("a.csv", "id,x,y,z/p,1,9,2/q,2,8,7/r,6,5,3/s,4,4,4/");
        try (SvdResult result = Svd.of(input)
                .transform("keep-rows", table("rows.txt", "p/q/r/").toString())
                .transform("keep-columns", table("columns.txt", "x/z/").toString())
                .center()
                .k(2)
                .solve()) {
            assertThat(result.rowLabels()).containsExactly(List.of("p"), List.of("q"), List.of("r"));
            assertThat(result.columnLabels()).containsExactly(List.of("x"), List.of("z"));
            assertThat(result.keptRows()).containsExactly(true, true, true, false);
            assertThat(result.keptColumns()).containsExactly(true, false, true);
            assertThat(result.parameter("mean").orElseThrow()).containsExactly(new double[] {3, 4}, within(1e-12));
            assertThat(result.parameter("scale")).isEmpty();

            double[][] v = result.v();
            double[][] scores = result.project(table("new.csv", "id,z,y,x/t,5,0,3/u,4,1,5/"))
                    .scores();
            assertThat(scores[0]).containsExactly(v[1], within(1e-12));
            assertThat(scores[1]).containsExactly(new double[] {2 * v[0][0], 2 * v[0][1]}, within(1e-12));
            assertThat(result.project(input).scores().length).isEqualTo(3);
            result.project(input).allRows().writeTo(folder.resolve("scores"), "csv");
            assertThat(Files.readAllLines(folder.resolve("scores/scores.csv"))).hasSize(5);
            assertThatThrownBy(result.project(table("other.csv", "id,x,w/t,1,2/u,3,4/"))::scores)
                    .isInstanceOf(SvdException.class);
        }
    }

    @Test
    void theReportHasTheLabelsAndTheVerdictAndSparesOtherFiles() throws IOException {
        Path input = table("a.csv", "id,height,width,depth/p,1,9,2/q,2,8,7/r,6,5,3/s,4,4,4/");
        Path page = folder.resolve("report.html");
        try (SvdResult result = Svd.of(input).center().k(2).solve()) {
            result.writeReport(page);
            assertThat(page).content().contains("a.csv", "height").doesNotContain("Every triplet is within its bound");

            assertThat(result.validate().passed()).isTrue();
            result.writeReport(page);
            assertThat(page).content().contains("Every triplet is within its bound");

            assertThatThrownBy(() -> result.writeReport(input)).isInstanceOf(SvdException.class);
            assertThat(input).content().startsWith("id,height");
        }
    }

    @Test
    void theOptionsOfTheCommandReachTheSolverAndTheFiles() {
        try (SvdResult result = Svd.of(DATA.resolve("cohort.bed"))
                .transform("genotypes", "true")
                .k(2)
                .method("power")
                .option("iterations", "3")
                .option("epsilon", "0.1")
                .option("batches", "2")
                .option("streams", "1")
                .option("batching", "orthogonal")
                .formats("plink", "csv")
                .checkpoint(folder.resolve("saved"), Duration.ofHours(1))
                .solve()) {
            result.writeTo(folder.resolve("r"));
        }
        Summary summary = Summary.read(folder.resolve("r"));
        assertThat(summary.settings().options())
                .containsAllEntriesOf(Map.of(
                        "iterations", 3L, "epsilon", 0.1, "batches", 2L, "streams", 1L, "batching", "orthogonal"));
        assertThat(summary.files()).contains("pca.eigenvec", "U.csv").doesNotContain("U.parquet");
        assertThatThrownBy(Svd.of(DATA.resolve("dense.npy")).k(1).formats("plink")::solve)
                .hasMessageContaining("needs --genotypes");
    }
}
