package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.Npy;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.steps.cli.Step;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProjectCommandTest {
    private static final String TRAINING = "n,a,b,c/r,1.5,2,0/s,3,0,1/t,0,4,7/u,2,2,5";

    @TempDir
    Path folder;

    private String messages = "";

    private Path file(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text.replace('/', '\n'));
    }

    private void train(Path input, int k, String... options) {
        String[] fixed = {"svd", input.toString(), "--k", "" + k, "--out", result().toString(), "--quiet"};
        assertThat(SvdStep.COMMANDS.run(joined(fixed, options))).isZero();
    }

    private int project(Path input, String... options) {
        StringWriter err = new StringWriter();
        String[] fixed = {
            result().toString(),
            input.toString(),
            "--out",
            folder.resolve("out").toString()
        };
        int code =
                Step.run(Step.of("project", new ProjectCommand()).setErr(new PrintWriter(err)), joined(fixed, options));
        messages = err.toString();
        return code;
    }

    private static String[] joined(String[] first, String[] second) {
        return Stream.concat(Stream.of(first), Stream.of(second)).toArray(String[]::new);
    }

    private Path result() {
        return folder.resolve("result");
    }

    private double[] scores(Path input, String... options) {
        assertThat(project(input, options)).as(messages).isZero();
        return Npy.readAll(folder.resolve("out/scores.npy"));
    }

    /** Rows {@code from} to {@code to} of U·S. */
    private double[] trainingScores(int from, int to) {
        double[] u = Npy.readAll(result().resolve("U.npy"));
        double[] s = Npy.readAll(result().resolve("S.npy"));
        Arrays.setAll(u, i -> u[i] * s[i % s.length]);
        return Arrays.copyOfRange(u, from * s.length, to * s.length);
    }

    private Path shards(String name, double[][] a, Storage storage) {
        return TestShards.write(folder.resolve(name), a, storage, Precision.FLOAT64, 2);
    }

    /** Every third column is full and lies around {@code mean}, and the others are mostly zero. */
    private static double[][] matrix(int rows, int cols, double mean) {
        Random random = new Random(rows);
        double[][] a = new double[rows][cols];
        for (double[] row : a) {
            Arrays.setAll(
                    row, j -> j % 3 == 0 ? mean + random.nextGaussian() : Math.max(0, 3 * random.nextDouble() - 2));
        }
        return a;
    }

    @ParameterizedTest
    @CsvSource({
        "DENSE, 300, 25, --center --scale",
        "DENSE, 25, 300, --center",
        "SPARSE, 300, 25, --center --scale",
        "SPARSE, 25, 300, --center",
        "SPARSE, 25, 300, --scale",
        "SPARSE, 300, 25, --tol 1e-10"
    })
    void theTrainingRowsGiveUTimesS(Storage storage, int rows, int cols, String options) {
        double[][] a = matrix(rows, cols, 3);
        Path shards = shards("a", a, storage);
        train(shards, 11, options.split(" "));
        assertThat(scores(shards)).containsExactly(trainingScores(0, rows), within(1e-6));
        assertThat(scores(shards("one", new double[][] {a[7]}, storage)))
                .containsExactly(trainingScores(7, 8), within(1e-6));
    }

    @ParameterizedTest
    @CsvSource({"DENSE, 40", "DENSE, 3", "SPARSE, 40", "SPARSE, 3"})
    void aLargeMeanCostsNoDigits(Storage storage, int rows) {
        train(shards("a", matrix(60, 9, 1e10), Storage.DENSE), 2, "--center");
        double[] mean = Npy.readAll(result().resolve("mean.npy"));
        double[] v = Npy.readAll(result().resolve("V.npy"));
        double[][] fresh = matrix(rows, 9, 1e10);
        double[] exact = new double[2 * rows];
        Arrays.setAll(exact, i -> {
            BigDecimal sum = BigDecimal.ZERO;
            for (int j = 0; j < 9; j++) {
                BigDecimal centred = new BigDecimal(fresh[i / 2][j]).subtract(new BigDecimal(mean[j]));
                sum = sum.add(centred.multiply(new BigDecimal(v[2 * j + i % 2])));
            }
            return sum.doubleValue();
        });
        assertThat(scores(shards("new", fresh, storage))).containsExactly(exact, within(1e-13));
    }

    @ParameterizedTest
    @CsvSource({"2000, 400", "400, 2000"})
    void componentsGoInGroupsWhenMemoryIsShort(int rows, int cols) {
        Path shards = shards("a", matrix(rows, cols, 3), Storage.SPARSE);
        train(shards, 150, "--center", "--method", "gram", "--formats", "npy");
        double[] atOnce = scores(shards, "--formats", "npy");
        assertThat(project(shards, "--memory", "100MB")).isEqualTo(4);
        assertThat(messages).contains("--memory 145MB");
        // 144.5 MB leaves about half of the 480 KB that all 150 components take.
        assertThat(Arrays.equals(scores(shards, "--formats", "npy", "--memory", "147968KB"), atOnce))
                .isTrue();
    }

    @Test
    void columnsAreMatchedByLabel() throws IOException {
        train(file("train.csv", TRAINING), 2, "--center", "--scale");
        double[] second = trainingScores(1, 2);
        assertThat(scores(file("new.csv", "c,extra,a,b/1,9,3,0"))).containsExactly(second, within(1e-9));
        assertThat(messages).contains("ignored: \"extra\"");
        assertThat(scores(file("new.csv", "3,0,1"))).containsExactly(second, within(1e-9));
        assertThat(scores(file("new.csv", "s,c,1/s,a,3"), "--layout", "triplets"))
                .containsExactly(second, within(1e-9));
        assertThat(scores(file("new.csv", "c,a/1,3"), "--missing", "zero")).containsExactly(second, within(1e-9));
        assertThat(scores(file("new.csv", "n,s/c,1/b,0/a,3"), "--transpose")).containsExactly(second, within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"true, false, true", "false, true, true", "true, true, false", "false, false, false"})
    void labelsOnOneSideAloneAreAWarning(boolean trained, boolean fresh, boolean warned) throws IOException {
        String rows = "1.5,2,0/3,0,1/0,4,7";
        train(file("train.csv", (trained ? "a,b,c/" : "") + rows), 2);
        assertThat(project(file("new.csv", (fresh ? "a,b,c/" : "") + rows), "--quiet"))
                .isZero();
        assertThat(messages.matches("(?s).*warning: .* matched by position.*"))
                .as(messages)
                .isEqualTo(warned);
    }

    @Test
    void aProjectionOfTheFirstVersionIsReplaced() throws IOException {
        Path out = Files.createDirectory(folder.resolve("out"));
        Files.copy(getClass().getResourceAsStream("/projection-v1.json"), out.resolve("projection.json"));
        Files.writeString(out.resolve("scores.parquet"), "of the earlier run");
        Path training = file("train.csv", TRAINING);
        train(training, 2);
        assertThat(scores(training, "--formats", "npy")).containsExactly(trainingScores(0, 4), within(1e-9));
        assertThat(out.resolve("scores.parquet")).doesNotExist();
    }

    @Test
    void libsvmRowsKeepTheirIndicesWhicheverOfThemOccur() throws IOException {
        train(file("train.svm", "1 0:2 1:1/0 1:3 2:5/1 0:1 3:4"), 2);
        assertThat(scores(file("new.svm", "0 1:3 2:5"))).containsExactly(trainingScores(1, 2), within(1e-9));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '~',
            value = {
                "a,B,c/1.5,2,3 ~ lacks 1 of the result's 3 columns: \"b\". It has others that the result does not: \"B\"",
                "x,y,z/1.5,2,3 ~ none of its columns",
                "a,b,c,a/1.5,2,3,4 ~ several columns of it are labelled \"a\"",
                "1.5,2 ~ it has 2 columns, and the result is of a matrix with 3",
                "1.5/2/3 ~ give --transpose",
                "a,b,c/1.5,NA,3 ~ line 2, column \"b\""
            })
    void aMismatchIsExplainedAndNothingIsWritten(String text, String cause) throws IOException {
        train(file("train.csv", TRAINING), 2);
        assertThat(project(file("new.csv", text))).isEqualTo(2);
        assertThat(messages).contains(cause);
        assertThat(folder.resolve("out")).doesNotExist();
    }
}
