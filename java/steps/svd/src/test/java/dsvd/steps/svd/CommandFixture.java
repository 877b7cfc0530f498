package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.Npy;
import dsvd.matrix.runtime.Failure;
import dsvd.steps.cli.Step;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** Runs svd and project in one folder. In a command line {@code @a} is that folder's file a, and {@code ~} a space. */
abstract class CommandFixture {
    @TempDir
    Path folder;

    /** The messages of the last command. */
    String said = "";

    /** A slash ends a line. */
    void file(String name, String text) throws IOException {
        Files.createDirectories(folder.resolve(name).getParent());
        Files.writeString(folder.resolve(name), text.replace('/', '\n'));
    }

    int run(String line) {
        String[] words = Stream.of(line.split(" +", -1))
                .skip(1)
                .map(word ->
                        word.startsWith("@") ? folder.resolve(word.substring(1)).toString() : word.replace('~', ' '))
                .toArray(String[]::new);
        StringWriter err = new StringWriter();
        int code = Step.run(
                (line.startsWith("svd") ? Step.of("svd", new SvdCommand()) : Step.of("project", new ProjectCommand()))
                        .setErr(new PrintWriter(err)),
                words);
        said = err.toString();
        return code;
    }

    /** Returns the two largest singular values. */
    double[] svd(String arguments) {
        int code = run("svd " + arguments + " --k 2 --precision float64 --out @result");
        assertThat(code).as(said).isZero();
        return stored("S");
    }

    /** Returns the scores. */
    double[] project(String arguments) {
        int code = run("project @result " + arguments + " --out @scores");
        assertThat(code).as(said).isZero();
        return Npy.readAll(folder.resolve("scores/scores.npy"));
    }

    /** Returns the message. */
    String refusal(String line) {
        int code = run(line + (line.startsWith("svd") ? " --k 2" : "") + " --out @refused");
        assertThat(code).as(said).isEqualTo(Failure.BAD_INPUT);
        return said;
    }

    double[] stored(String name) {
        return Npy.readAll(folder.resolve("result/" + name + ".npy"));
    }

    /** U·S. */
    double[] trainingScores() {
        double[] u = stored("U");
        double[] s = stored("S");
        Arrays.setAll(u, i -> u[i] * s[i % s.length]);
        return u;
    }
}
