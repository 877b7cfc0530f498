package dsvd.steps.svd;

import dsvd.matrix.Npy;
import dsvd.steps.cli.Step;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.stream.Stream;

/** A command that has run in this process, and what it said. An argument may be a list of several. */
record Invocation(int code, String said) {
    static Invocation svd(Object... arguments) {
        return of("svd", new SvdCommand(), arguments);
    }

    static Invocation project(Object... arguments) {
        return of("project", new ProjectCommand(), arguments);
    }

    private static Invocation of(String name, Object command, Object[] arguments) {
        StringWriter err = new StringWriter();
        String[] words = Stream.of(arguments)
                .flatMap(argument -> argument instanceof Collection<?> list ? list.stream() : Stream.of(argument))
                .map(String::valueOf)
                .toArray(String[]::new);
        return new Invocation(Step.run(Step.of(name, command).setErr(new PrintWriter(err)), words), err.toString());
    }

    Invocation succeeded() {
        if (code != 0) {
            throw new AssertionError("exit " + code + ": " + said);
        }
        return this;
    }

    boolean warnedOf(String word) {
        return said.lines().anyMatch(line -> line.contains("warning: ") && line.contains(word));
    }

    /** U·S of a result, row by row. */
    static double[] scoresOf(Path result) {
        double[] u = Npy.readAll(result.resolve("U.npy"));
        double[] s = Npy.readAll(result.resolve("S.npy"));
        Arrays.setAll(u, i -> u[i] * s[i % s.length]);
        return u;
    }
}
