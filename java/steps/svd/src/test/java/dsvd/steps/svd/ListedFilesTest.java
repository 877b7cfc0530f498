package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.Shared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Other people's files give the matrix that their list names, or the refusal or warning that it permits. */
class ListedFilesTest {
    /** The lists have six digits. */
    private static final double PERCENT = 1e-3;

    private static final Pattern WORD = Pattern.compile("\"[^\"]*\"|\\S+");

    @TempDir
    Path folder;

    /**
     * One line of a list.
     *
     * @param cure options that must give the right values
     * @param project a file whose scores must be U·S, unless it is refused
     */
    private record Case(
            Path file, String options, String shape, String firstValue, String orElse, String cure, String project) {
        String word() {
            return orElse.substring(orElse.indexOf(' ') + 1);
        }

        /** The name of a file must not pass for the word that is asked for. */
        Invocation unnamed(Invocation run) {
            return new Invocation(
                    run.code(), run.said().replaceAll(Pattern.quote(file.getParent() + "/") + "[\\w.-]+", ""));
        }

        boolean isWarned(Invocation run) {
            return orElse.startsWith("warning:") && unnamed(run).warnedOf(word());
        }
    }

    @TestFactory
    Stream<DynamicTest> asCommonProgramsSaveThem() throws IOException {
        return cases("ordinary-files");
    }

    @TestFactory
    Stream<DynamicTest> fromGeneticsCellsAndClimate() throws IOException {
        return cases("field-files");
    }

    private Stream<DynamicTest> cases(String name) throws IOException {
        Path files = Shared.path(name);
        List<List<String>> rows = Files.readAllLines(files.resolve("expected.tsv")).stream()
                .map(line -> List.of(line.split("\t", -1)))
                .toList();
        boolean cures = rows.getFirst().contains("cure");
        return rows.stream()
                .skip(1)
                .map(row -> new Case(
                        files.resolve(row.get(0)),
                        row.get(1),
                        row.get(2),
                        row.get(3),
                        row.get(4),
                        cures ? row.get(5) : "",
                        cures ? row.get(6) : ""))
                .map(listed -> dynamicTest(listed.file.getFileName() + " " + listed.options, () -> check(listed)));
    }

    /** A word that is the name of a file in the list's folder stands for that file. */
    private static Invocation svd(Case listed, String options, Path out) {
        List<String> words = WORD.matcher(options)
                .results()
                .map(word -> word.group().replace("\"", ""))
                .map(word -> Files.isRegularFile(listed.file.resolveSibling(word))
                        ? listed.file.resolveSibling(word).toString()
                        : word)
                .toList();
        return Invocation.svd(listed.file, words, "--out", out, "--quiet");
    }

    private void check(Case listed) throws IOException {
        Path out = Files.createTempDirectory(folder, null).resolve("result");
        Invocation run = svd(listed, listed.options, out);
        String about = listed + ": " + run.said();
        if (listed.orElse.startsWith("refusal:") && (run.code() != 0 || listed.shape.equals("-"))) {
            assertThat(run.code()).as(about).isEqualTo(Failure.BAD_INPUT);
            assertThat(listed.unnamed(run).said()).as(about).contains(listed.word());
        } else {
            assertThat(run.code()).as(about).isZero();
            if (!listed.isWarned(run)) {
                assertRight(listed, out, about);
            }
        }
        if (!listed.cure.isEmpty()) {
            assertRight(
                    listed,
                    out,
                    listed + ": "
                            + svd(listed, listed.options + " " + listed.cure, out)
                                    .succeeded());
        }
        if (!listed.project.isEmpty()) {
            Path scores = out.resolveSibling("scores");
            Invocation mapped = Invocation.project(out, listed.file.resolveSibling(listed.project), "--out", scores);
            if (mapped.code() != Failure.BAD_INPUT && !listed.isWarned(mapped.succeeded())) {
                assertThat(Npy.readAll(scores.resolve("scores.npy")))
                        .as(about)
                        .containsExactly(
                                Invocation.scoresOf(out),
                                within(PERCENT / 100 * Double.parseDouble(listed.firstValue)));
            }
        }
    }

    private static void assertRight(Case listed, Path result, String about) {
        Summary summary = Summary.read(result);
        assertThat(summary.shape().rows() + "x" + summary.shape().cols())
                .as(about)
                .isEqualTo(listed.shape);
        assertThat(summary.values().singularValues().getFirst())
                .as(about)
                .isCloseTo(Double.parseDouble(listed.firstValue), withinPercentage(PERCENT));
    }
}
