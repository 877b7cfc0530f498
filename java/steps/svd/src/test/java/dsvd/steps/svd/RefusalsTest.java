package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.Shared;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.steps.cli.Step;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Bad options and bad input exit 2, are named with place and cause, and leave nothing. */
class RefusalsTest {
    @TempDir
    static Path inputs;

    @BeforeAll
    static void writeInputs() throws IOException {
        try (Npy a = Npy.create(inputs.resolve("a.npy"), Precision.FLOAT64, 4, 3);
                Arena arena = Arena.ofConfined()) {
            a.write(0, arena.allocateFrom(ValueLayout.JAVA_DOUBLE, 1, 2, 3, 4, 5, -1, 0, 1, 1, 2, 2, 2));
        }
        Masks.write(inputs.resolve("none.npy"), new BitSet(), 4);
        TestShards.write(
                inputs.resolve("shards"),
                new double[][] {{1, 0}, {0, 2}, {3, 0}},
                Storage.SPARSE,
                Precision.FLOAT64,
                1);
        Path samples = Shared.root().resolve("test-data");
        for (String name : List.of("cells.h5ad", "cohort.bed", "cohort.bim", "cohort.fam")) {
            Files.copy(samples.resolve(name), inputs.resolve(name));
            Files.copy(samples.resolve(name), inputs.resolve("short-" + name));
        }
        List<String> variants = Files.readAllLines(samples.resolve("cohort.bim"));
        Files.write(inputs.resolve("short-cohort.bim"), variants.subList(1, variants.size()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            shards --k 3                                | --k is 3. It must be from 1 to 2
            shards --k 0                                | from 1 to 2
            shards --k many                             | --k is "many"
            shards --k 1 --tol nan                      | --tol
            shards --k 1 --method jacobi                | --method
            shards --k 1 --streams 0                    | --streams is 0
            shards --k 1 --precision float32            | holds shards, so --precision
            a.npy --k 1 --normalize total               | a.npy: row 2, column 3 (counting from 1): -1 is negative
            a.npy --k 1 --transpose --log1p             | a.npy: row 2, column 3 (counting from 1): -1 is −1 or less
            a.npy --k 1 --keep-rows none.npy            | --keep-rows none.npy keeps none of its 4 rows
            a.npy --k 1 --keep-columns none.npy         | a boolean for each of the 3 columns
            a.npy --k 1 --column-weights latitude       | the columns have no latitude
            a.npy --k 1 --clip 3 --center               | needs --center and --scale
            a.npy --k 1 --genotypes                     | is not a PLINK .bed file
            a.npy --k 1 --variance 0.5 --method power   | --variance needs a run that converges
            cells.h5ad --k 1 --keep-rows batch          | They have ["good"]
            cells.h5ad --k 1 --obs-labels type          | its obs has the columns ["batch", "good"]
            cohort.bed --k 1                            | decomposed with --genotypes
            cohort.bed --k 1 --genotypes --log1p        | --log1p has no meaning with --genotypes
            short-cohort.bed --k 1 --genotypes          | short-cohort.bed: it has 24003 bytes, but the 799 variants of short-cohort.bim
            """)
    void theCauseIsNamed(String command, String cause, @TempDir Path out) {
        Stream<String> words = Stream.of(command.split(" ", -1))
                .map(word -> Files.exists(inputs.resolve(word))
                        ? inputs.resolve(word).toString()
                        : word);
        StringWriter err = new StringWriter();
        int code = Step.run(
                Step.of("svd", new SvdCommand()).setErr(new PrintWriter(err)),
                Stream.concat(words, Stream.of("--out", out.resolve("result").toString()))
                        .toArray(String[]::new));
        assertThat(err.toString().replace(inputs + "/", "")).contains(cause).doesNotContain("\tat ");
        assertThat(code).isEqualTo(Failure.BAD_INPUT);
        assertThat(out).isEmptyDirectory();
    }
}
