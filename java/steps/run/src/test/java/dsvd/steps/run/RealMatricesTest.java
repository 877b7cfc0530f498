package dsvd.steps.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.google.gson.Gson;
import com.google.gson.annotations.SerializedName;
import dsvd.matrix.Npy;
import dsvd.matrix.testing.Shared;
import dsvd.matrix.tile.Precision;
import dsvd.steps.cli.Commands;
import dsvd.steps.prepare.Prepare;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Real matrices, as their users keep them, are solved and pass the validation. */
class RealMatricesTest {
    /** An entry of the list, with the values of dense LAPACK. */
    record Known(
            String file,
            List<String> options,
            long rows,
            long cols,
            @SerializedName("singular_values") List<Double> values) {
        Path path() {
            return Shared.path("matrices").resolve(file);
        }
    }

    @TempDir
    Path folder;

    @TestFactory
    Stream<DynamicTest> fromTheFile() throws IOException {
        return listed().map(known -> dynamicTest(known.file(), () -> check(known, known.path(), known.options())));
    }

    @TestFactory
    @Tag("slow")
    Stream<DynamicTest> fromShards() throws IOException {
        return listed().map(known -> dynamicTest(known.file(), () -> {
            Path shards = run(Prepare.COMMANDS, known.options(), "partition", known.path(), "--shards", 3);
            check(known, shards, List.of());
        }));
    }

    @Test
    @Tag("slow")
    void illc1850HasTheValuesPublishedWithPropack() throws IOException {
        double[] published = Files.readAllLines(Shared.path("matrices/illc1850.propack_sigma.txt")).stream()
                .mapToDouble(line -> Double.parseDouble(line.strip().split("\\s+", -1)[1]))
                .toArray();
        Path result = run(Run.COMMANDS, List.of(), "run", Shared.path("matrices/illc1850.mtx"), "--k", 200);
        assertThat(Npy.readAll(result.resolve("S.npy"))).containsExactly(published, within(1e-10));
    }

    private static Stream<Known> listed() throws IOException {
        Known[] all = new Gson().fromJson(Files.readString(Shared.path("matrices/expected.json")), Known[].class);
        assertThat(all).isNotEmpty();
        return Stream.of(all);
    }

    private void check(Known known, Path input, List<String> options) throws IOException {
        int k = known.values().size();
        Path result = run(Run.COMMANDS, options, "run", input, "--k", k, "--formats", "npy");
        try (Npy u = Npy.open(result.resolve("U.npy"));
                Npy v = Npy.open(result.resolve("V.npy"))) {
            assertThat(new long[] {u.rows(), u.cols(), v.rows(), v.cols()})
                    .containsExactly(known.rows(), k, known.cols(), k);
            double tolerance = u.precision() == Precision.FLOAT32 ? 1e-4 : 1e-8;
            double[] values = Npy.readVector(result.resolve("S.npy"), k);
            for (int i = 0; i < k; i++) {
                assertThat(values[i]).isCloseTo(known.values().get(i), withinPercentage(100 * tolerance));
            }
        }
    }

    /** Returns the folder that the command wrote. {@code run} exits 0 only if its validation passes. */
    private Path run(Commands step, List<String> options, Object... command) throws IOException {
        Path out = Files.createTempDirectory(folder, null).resolve("out");
        String[] arguments = Stream.of(List.of(command), options, List.of("--quiet", "--out", out))
                .flatMap(List::stream)
                .map(Object::toString)
                .toArray(String[]::new);
        assertThat(step.run(arguments)).as(String.join(" ", arguments)).isZero();
        return out;
    }
}
