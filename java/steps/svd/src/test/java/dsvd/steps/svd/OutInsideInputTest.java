package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.Npy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OutInsideInputTest {
    @TempDir
    Path parts;

    @ParameterizedTest
    @ValueSource(strings = {"a", "z/result"})
    void whatEarlierRunsWroteIsNoPartOfTheTable(String name) throws IOException {
        Files.writeString(parts.resolve("p1.csv"), "n,x,y\np,3,0\n");
        Files.writeString(parts.resolve("p2.csv"), "n,x,y\nq,0,2\nr,4,0\n");
        String input = parts.toString();
        Path out = parts.resolve(name);
        Path scores = parts.resolve("scores");
        for (int run = 0; run < 2; run++) {
            run("svd", input, "--k", "2", "--formats", "npy,csv,parquet", "--out", out.toString(), "--quiet");
            assertThat(Npy.readAll(out.resolve("S.npy"))).containsExactly(new double[] {5, 2}, within(1e-12));
            run("project", out.toString(), input, "--out", scores.toString(), "--quiet");
            assertThat(Npy.readAll(scores.resolve("scores.npy"))).hasSize(6);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"--keep-rows=kept-rows.npy", "--keep-columns=kept-columns.npy", "--column-weights=weights.npy"})
    void aFileThatAnOptionNamesIsNotReplaced(String option) throws IOException {
        Path table = Files.writeString(parts.resolve("a.csv"), "3,0\n0,2\n4,0\n");
        Path rows = Files.writeString(parts.resolve("rows.csv"), "n,ok,x,y\np,true,3,0\nq,true,0,2\nr,true,4,0\n");
        Path columns = Files.writeString(parts.resolve("columns.txt"), "x\ny\n");
        Path weights = Files.writeString(parts.resolve("weights.txt"), "1\n2\n");
        Path out = parts.resolve("result");
        Invocation.svd(
                        rows,
                        "--label-columns=n,ok",
                        "--keep-rows=ok",
                        "--keep-columns",
                        columns,
                        "--column-weights",
                        weights,
                        "--k=1",
                        "--out",
                        out)
                .succeeded();
        Invocation again = Invocation.svd(table, option.replace("=", "=" + out + "/"), "--k=1", "--out", out);
        assertThat(again.code()).isEqualTo(2);
        assertThat(again.said()).contains("would be replaced");
    }

    private static void run(String... arguments) {
        assertThat(SvdStep.COMMANDS.run(arguments)).isZero();
    }
}
