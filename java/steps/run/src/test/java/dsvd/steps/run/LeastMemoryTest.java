package dsvd.steps.run;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.steps.cli.Step;
import dsvd.steps.svd.ProjectCommand;
import dsvd.steps.svd.SvdCommand;
import dsvd.steps.validate.ValidateCommand;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The budget that a refusal names is enough for every step of the command, whichever of them has refused. */
class LeastMemoryTest {
    private static final int LONG_SIDE = 100_000;
    private static final Pattern LEAST = Pattern.compile("least that works is --memory (\\d+)MB");

    @TempDir
    Path folder;

    private String said = "";

    private int run(Supplier<Object> command, String words, long megabytes) {
        StringWriter err = new StringWriter();
        String[] arguments = Stream.of((words + " --quiet --threads 4 --memory " + megabytes + "MB").split(" +"))
                .map(word -> word.replace("@", folder + "/"))
                .toArray(String[]::new);
        int code = Step.run(Step.of("step", command.get()).setErr(new PrintWriter(err)), arguments);
        said = words + " in " + megabytes + "MB: " + err;
        return code;
    }

    private void follow(Supplier<Object> command, String words, long megabytes) {
        assertThat(run(command, words, megabytes)).as(() -> said).isEqualTo(Failure.NO_RESOURCES);
        Matcher least = LEAST.matcher(said);
        assertThat(least.find()).as(said).isTrue();
        assertThat(run(command, words, Long.parseLong(least.group(1))))
                .as(() -> said)
                .isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "SPARSE, true, --tfidf --center --scale",
        "DENSE, true, --normalize total --center --scale --clip 2",
        "SPARSE, false, --normalize total --log1p",
        "DENSE, false, --center"
    })
    void ofTransformedMatrices(Storage storage, boolean wide, String options) {
        Random random = new Random(0);
        double[][] a = new double[wide ? 4 : LONG_SIDE][wide ? LONG_SIDE : 4];
        Stream.of(a).forEach(row -> Arrays.setAll(row, _ -> random.nextInt(4)));
        TestShards.write(folder.resolve("a"), a, storage, Precision.FLOAT64, 1);
        follow(SvdCommand::new, "@a --k 2 --formats npy --out @r " + options, 128);
        follow(RunCommand::new, "@a --k 2 --formats npy --out @r " + options, 128);
        follow(ValidateCommand::new, "@a @r", 128);
        follow(ProjectCommand::new, "@r @a --formats npy --out @p", 128);
    }

    private void genotypes(String name, IntFunction<String> id) throws IOException {
        byte[] calls = new byte[3 + 2 * LONG_SIDE / 4];
        new Random(0).nextBytes(calls);
        System.arraycopy(new byte[] {0x6c, 0x1b, 1}, 0, calls, 0, 3);
        Files.write(folder.resolve(name + ".bed"), calls);
        Files.write(
                folder.resolve(name + ".fam"),
                IntStream.range(0, 8).mapToObj(i -> "f s" + i + " 0 0 1 -9").toList());
        Files.write(
                folder.resolve(name + ".bim"),
                IntStream.range(0, LONG_SIDE / 4)
                        .mapToObj(j -> "1 " + id.apply(j) + " 0 " + (j + 1) + " A G")
                        .toList());
    }

    @Test
    void ofGenotypesInTheSameOrderOrInAnother() throws IOException {
        genotypes("a", variant -> "rs" + variant);
        genotypes("b", variant -> "rs" + (variant ^ 1));
        follow(RunCommand::new, "@a.bed --genotypes --k 2 --formats npy --out @r", 128);
        follow(ProjectCommand::new, "@r @a.bed --formats npy --out @p", 145);
        follow(ProjectCommand::new, "@r @b.bed --formats npy --out @p", 145);
    }

    @Test
    void ofATableThatALargerBudgetWouldHold() throws IOException {
        Random random = new Random(0);
        Files.write(
                folder.resolve("a.mtx"),
                Stream.concat(
                                Stream.of("%%MatrixMarket matrix coordinate real general", "4 600000 600000"),
                                IntStream.rangeClosed(1, 600_000)
                                        .mapToObj(j -> (1 + j % 4) + " " + j + " " + (1 + j % 4 + random.nextInt(2))))
                        .toList());
        String words = "@a.mtx --tfidf --center --k 1 --formats npy --out @r";
        assertThat(run(SvdCommand::new, words, 100)).isEqualTo(Failure.NO_RESOURCES);
        assertThat(said).contains("try --memory 160MB").doesNotContain("least");
        follow(SvdCommand::new, words, 160);
    }
}
