package dsvd.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.testing.Shared;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SvdTest {
    @TempDir
    Path folder;

    private final double[][] a = Matrices.decaying(300, 80, 0.4, 7);

    private static void assertFactorise(SvdResult result, double[][] matrix, double tolerance) {
        double[] s = result.singularValues();
        assertThat(result.converged()).isTrue();
        assertThat(s)
                .containsExactly(Arrays.copyOf(Matrices.singularValues(matrix), s.length), within(tolerance * s[0]));
        double[][] u = Matrices.transposed(result.u());
        double[][] v = Matrices.transposed(result.v());
        for (int i = 0; i < s.length; i++) {
            assertThat(Result.distance(Matrices.times(matrix, v[i]), s[i], u[i]))
                    .isLessThan(tolerance * s[0]);
            assertThat(result.residuals()[i]).isLessThan(tolerance * s[0]);
        }
        assertThat(result.validate()).isEqualTo(new SvdValidation(true, true, List.of()));
    }

    @Test
    void arraysOfEveryKindAgreeWithLapack() {
        for (double[][] matrix : List.of(a, Matrices.transposed(a))) {
            CsrArrays csr = HeapMatrixTest.compressed(matrix);
            float[][] narrow = new float[matrix.length][matrix[0].length];
            for (int i = 0; i < matrix.length * matrix[0].length; i++) {
                narrow[i % matrix.length][i / matrix.length] = (float) matrix[i % matrix.length][i / matrix.length];
            }
            assertFactorise(Svd.of(matrix).k(4).solve(), matrix, 1e-8);
            assertFactorise(Svd.of(narrow).k(4).method("Lanczos").solve(), matrix, 1e-4);
            assertFactorise(
                    Svd.of(matrix).k(4).readOption("precision", "float32").solve(), matrix, 1e-4);
            assertFactorise(
                    Svd.of(csr.rows(), csr.cols(), csr.rowStarts(), csr.columns(), csr.values())
                            .k(4)
                            .center()
                            .scale()
                            .solve(),
                    Matrices.standardised(matrix, true, true),
                    1e-8);
        }
    }

    @Test
    void unsortedAndRepeatedEntriesAreSummedInACopy() {
        int[] columns = {1, 0, 1, 0};
        SvdResult result = Svd.of(3, 2, new int[] {0, 3, 3, 4}, columns, new double[] {1, 5, 2, 4})
                .k(2)
                .solve();
        assertFactorise(result, new double[][] {{5, 3}, {0, 0}, {4, 0}}, 1e-12);
        assertThat(columns).containsExactly(1, 0, 1, 0);
    }

    @Test
    void aFileGivesAResultThatTheCommandsCanReadAndLeavesNothingBehind() throws IOException {
        Path scratch = Files.createDirectory(folder.resolve("scratch"));
        List<String> lines = new ArrayList<>();
        try (SvdResult result = Svd.of(Shared.root().resolve("test-data/digits.csv"))
                .k(5)
                .center()
                .memory("256MB")
                .scratch(scratch)
                .progress(lines::add)
                .solve()) {
            assertThat(result.validate().passed()).isTrue();
            assertThat(scratch).isEmptyDirectory();
            result.writeTo(folder.resolve("out"));
            assertThat(Npy.readAll(folder.resolve("out/S.npy"))).isEqualTo(result.singularValues());
        }
        Summary summary = Summary.read(folder.resolve("out"));
        assertThat(summary.files())
                .contains("U.npy", "V.parquet", "mean.npy", "row-labels.jsonl")
                .allMatch(name -> Files.exists(folder.resolve("out").resolve(name)));
        assertThat(Validation.read(folder.resolve("out/validation.json")).summaryChecksum())
                .isEqualTo(Validation.checksumOf(folder.resolve("out")));
        assertThat(lines).anyMatch(line -> line.contains("triplets done"));
    }

    @Test
    void validationSeesThatTheMatrixIsNoLongerTheSame() {
        SvdResult result = Svd.of(a).k(3).solve();
        a[0][0] += 1;
        assertThat(result.validate().passed()).isFalse();
        assertThat(result.validate().failures()).isNotEmpty();
    }

    private static void assertRefused(Supplier<Svd> svd, SvdException.Reason reason, String words) {
        assertThatThrownBy(() -> svd.get().solve())
                .isInstanceOfSatisfying(
                        SvdException.class, e -> assertThat(e.reason()).isEqualTo(reason))
                .hasMessageContaining(words);
    }

    @Test
    void faultsAreUncheckedAndNameTheirPlace() {
        SvdException.Reason bad = SvdException.Reason.BAD_INPUT;
        assertRefused(() -> Svd.of(a), bad, "--k is required");
        assertRefused(() -> Svd.of(a).k(81), bad, "from 1 to 80");
        assertRefused(() -> Svd.of(a).k(1).method("qr"), bad, "lanczos");
        assertRefused(() -> Svd.of(a).k(1).memory("much"), bad, "not a size");
        assertRefused(() -> Svd.of(a).k(1).readOption("layout", "edges"), bad, "layout");
        assertRefused(() -> Svd.of(folder.resolve("absent.npy")).k(1), bad, "absent.npy");
        assertRefused(() -> Svd.of(new double[0][0]).k(1), bad, "empty");
        assertRefused(() -> Svd.of(new double[][] {{1, 2}, {3}}).k(1), bad, "Row 1");
        assertRefused(
                () -> Svd.of(new double[][] {{1, 2, 3}, {4, 5, Double.NaN}}).k(1), bad, "Row 1, column 2");
        assertRefused(
                () -> Svd.of(2, 2, new int[] {0, 2, 1}, new int[2], new double[2])
                        .k(1),
                bad,
                "falls after row 1");
        assertRefused(
                () -> Svd.of(2, 2, new int[] {0, 1, 2}, new int[] {0, 2}, new double[2])
                        .k(1),
                bad,
                "columns[1] is 2");
        assertRefused(() -> Svd.of(a).k(1).memory("1MB"), SvdException.Reason.NO_RESOURCES, "does not fit");
    }

    @Test
    void twoSolvesAtOnceGiveTheBitsOfEachAlone() {
        Supplier<double[][]> first =
                () -> Svd.of(a).k(6).method("lanczos").threads(2).solve().u();
        Supplier<double[][]> second = () ->
                Svd.of(Matrices.transposed(a)).k(3).center().threads(2).solve().v();
        double[][] firstAlone = first.get();
        double[][] secondAlone = second.get();
        for (int round = 0; round < 5; round++) {
            CompletableFuture<double[][]> other = CompletableFuture.supplyAsync(second, Thread.ofPlatform()::start);
            assertThat(first.get()).isDeepEqualTo(firstAlone);
            assertThat(other.join()).isDeepEqualTo(secondAlone);
        }
    }

    /** The interrupt comes with each line of progress in turn: while reading, planning, loading and iterating. */
    @Test
    void anInterruptEndsTheSolveWithItsThreadsAndFiles() throws InterruptedException {
        Thread caller = Thread.currentThread();
        for (int at = 1; at <= 12; at++) {
            int[] left = {at};
            Svd svd = Svd.of(Shared.root().resolve("test-data/sparse.mtx"))
                    .k(5)
                    .threads(2)
                    .scratch(folder)
                    .progress(_ -> {
                        if (--left[0] == 0) {
                            caller.interrupt();
                        }
                    });
            assertThatThrownBy(svd::solve).isInstanceOf(CancellationException.class);
            assertThat(Thread.interrupted()).isTrue();
            assertThat(folder).isEmptyDirectory();
        }
        for (Thread thread : Thread.getAllStackTraces().keySet()) {
            if (thread.getName().matches("(dsvd-reader|worker)-.*")) {
                assertThat(thread.join(Duration.ofSeconds(10)))
                        .as(thread.getName())
                        .isTrue();
            }
        }
    }
}
