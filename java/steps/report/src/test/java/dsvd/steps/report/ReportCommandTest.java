package dsvd.steps.report;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.testing.TestResult;
import dsvd.steps.cli.Step;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportCommandTest {
    @TempDir
    Path temp;

    private static int run(Object... arguments) {
        return Step.run(
                Step.of("report", new ReportCommand()).setErr(new PrintWriter(Writer.nullWriter())),
                Stream.of(arguments).map(Object::toString).toArray(String[]::new));
    }

    @Test
    void writesAPageOrRefusesWhatItCannotDo() {
        Path folder = new TestResult(
                        new double[][] {{0, 1, 0, 0, 0}, {1, 0, 0, 0, 0}},
                        new double[] {4, 3},
                        new double[][] {{1, 0}, {0, 1}},
                        5)
                .write(temp.resolve("result"));
        Path out = temp.resolve("report.html");
        assertThat(run(temp, "--out", out)).isEqualTo(2);
        assertThat(run(folder, "--out", folder.resolve("U.npy"))).isEqualTo(2);
        assertThat(run(folder, "--validation", temp.resolve("absent.json"), "--out", out))
                .isEqualTo(2);
        assertThat(run(folder, "--memory", "64MB", "--out", out)).isEqualTo(4);
        assertThat(out).doesNotExist();
        assertThat(run(folder, "--out", out)).isZero();
        assertThat(out).exists();
    }
}
