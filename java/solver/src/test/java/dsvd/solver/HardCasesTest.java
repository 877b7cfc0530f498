package dsvd.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.plan.Method;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Matrices on which SVD solvers are known to fail: repeated values, low rank, graded values and extreme sizes. */
class HardCasesTest {
    @TempDir
    Path folder;

    /** A matrix, made only when its test runs, and its singular values. */
    record Case(String name, int rows, int cols, int k, boolean mixed, IntToDoubleFunction values) {
        double[][] matrix() {
            return mixed ? Matrices.planted(rows, cols, values, 5) : Matrices.diagonal(rows, cols, values);
        }

        double[] truth() {
            return IntStream.range(0, k).mapToDouble(values).toArray();
        }

        @Override
        public String toString() {
            return name;
        }
    }

    private static IntToDoubleFunction list(double... values) {
        return i -> i < values.length ? values[i] : 0;
    }

    static List<Case> small() {
        return List.of(
                new Case("identity, half", 10, 10, 5, false, _ -> 1),
                new Case("identity, whole", 10, 10, 10, false, _ -> 1),
                new Case("a doubled value", 5, 5, 4, false, list(0.94, 0.94, 0.74, 0.31)),
                new Case("zeros among the k", 5, 5, 4, false, list(3, 2)),
                new Case("zeros among the k, iterated", 200, 150, 4, false, list(3, 2)),
                new Case("all zeros", 3, 3, 1, false, list()),
                new Case("all zeros, iterated", 200, 150, 3, false, list()),
                new Case("one entry", 1, 1, 1, false, list(7)),
                new Case("one column", 40, 1, 1, true, list(7)),
                new Case("graded", 1000, 10, 10, true, i -> Math.exp(-i * i / 4.0)),
                new Case("graded, iterated", 250, 200, 10, true, i -> Math.exp(-i * i / 4.0)));
    }

    static List<Case> large() {
        return List.of(
                new Case("identity, 5", 2000, 2000, 5, false, _ -> 1),
                new Case("identity, 10", 2000, 2000, 10, false, _ -> 1),
                new Case("one spike over the identity", 2000, 2000, 1, false, i -> i == 0 ? 1.001 : 1),
                new Case("rank 10", 1000, 1000, 20, true, i -> i < 10 ? 10.0 - i : 0),
                new Case("rank 1", 400, 300, 6, true, list(5)),
                new Case("20 copies over a plateau", 500, 400, 25, true, i -> i < 20 ? 3 : 2),
                new Case("20 copies over a slope", 500, 400, 25, true, i -> i < 20 ? 3 : 2 - i / 400.0),
                new Case("20 near copies", 500, 400, 25, true, i -> i < 20 ? 3 - i * 1e-9 : 2 - i / 400.0),
                new Case("20 close values", 500, 400, 25, true, i -> i < 20 ? 3 - i * 2e-5 : 2 - i / 400.0),
                new Case("copies on two levels", 500, 400, 30, true, i -> i < 12 ? 1 : i < 24 ? 1e-4 : 1e-3 / (i + 1)),
                new Case("one value far over the rest", 500, 400, 12, true, i -> i == 0 ? 3000 : 1 - i / 500.0),
                new Case("geometric", 500, 400, 60, true, i -> Math.pow(0.6, i)),
                new Case("all but one", 120, 100, 99, true, i -> Math.pow(0.8, i)));
    }

    @ParameterizedTest
    @MethodSource("small")
    void smallCase(Case hard) {
        inEveryForm(hard.matrix(), hard.k(), hard.truth());
    }

    @Tag("slow")
    @ParameterizedTest
    @MethodSource("large")
    void largeCase(Case hard) {
        inEveryForm(hard.matrix(), hard.k(), hard.truth());
    }

    @ParameterizedTest
    @MethodSource("small")
    void smallCaseAtExtremeSizes(Case hard) {
        atExtremeSizes(hard);
    }

    @Tag("slow")
    @ParameterizedTest
    @MethodSource("large")
    void largeCaseAtExtremeSizes(Case hard) {
        atExtremeSizes(hard);
    }

    private void atExtremeSizes(Case hard) {
        double[][] a = hard.matrix();
        int turn = hard.k();
        for (double size : new double[] {1e200, 1e-200, 1e30, 1e-30, 1e9, 1e-4}) {
            Precision precision = Math.abs(Math.log10(size)) > 100 ? Precision.FLOAT64 : Precision.FLOAT32;
            Storage storage = turn % 2 == 0 ? Storage.DENSE : Storage.SPARSE;
            Method method = turn++ % 3 == 0 ? Method.AUTO : Method.LANCZOS;
            new Job(Sample.of(folder, Matrices.map(a, value -> value * size), storage, precision), hard.k())
                    .with(job -> job.method = method)
                    .run()
                    .assertConverged(Matrices.map(new double[][] {hard.truth()}, value -> value * size)[0]);
        }
    }

    /** Dense and sparse, tall and wide, in both precisions, by auto and by Lanczos, and with wide blocks too. */
    private List<Result> inEveryForm(double[][] a, int k, double[] truth) {
        List<Result> results = new ArrayList<>();
        for (Storage storage : Storage.values()) {
            for (Precision precision : Precision.values()) {
                boolean wide = (storage == Storage.DENSE) == (precision == Precision.FLOAT32);
                Sample sample = Sample.of(folder, wide ? Matrices.transposed(a) : a, storage, precision);
                results.add(new Job(sample, k).run().assertConverged(truth));
                results.add(new Job(sample, k)
                        .with(job -> job.method = Method.LANCZOS)
                        .with(job -> job.batches = wide ? Integer.valueOf(2) : null)
                        .run()
                        .assertConverged(truth));
            }
        }
        return results;
    }

    @Test
    void theSmallestOfAGradedSpectrumIsNotLost() {
        double[][] a = Matrices.planted(1000, 10, i -> Math.exp(-i * i / 4.0), 3);
        Result result = new Job(Sample.of(folder, a, Storage.DENSE, Precision.FLOAT64), 10).run();
        assertThat(result.s()[9]).isCloseTo(Math.exp(-81 / 4.0), withinPercentage(1e-4));
    }

    @Tag("slow")
    @Test
    void fortyCopiesOfOneBlock() {
        double[][] block = Matrices.random(30, 24, 0.3, 4);
        double[][] a = new double[40 * 30][40 * 24];
        for (int row = 0; row < a.length; row++) {
            System.arraycopy(block[row % 30], 0, a[row], row / 30 * 24, 24);
        }
        double[] own = Matrices.singularValues(block);
        inEveryForm(a, 45, IntStream.range(0, 45).mapToDouble(i -> own[i / 40]).toArray());
    }

    @Tag("slow")
    @Test
    void zerosAndOnesGiveTheSameBitsOnEveryRun() {
        double[][] a = Matrices.map(Matrices.random(1000, 1000, 0.1, 6), value -> value == 0 ? 0 : 1);
        inEveryForm(a, 40, Matrices.singularValues(a));
        for (Storage storage : Storage.values()) {
            Job job = new Job(Sample.of(folder, a, storage, Precision.FLOAT32), 40).with(same -> same.threads = 2);
            job.run().assertSameAs(job.run(), 0);
        }
    }

    @Test
    void kUpToTheShortSideWorksAndPastItIsRefused() {
        double[][] a = Matrices.random(60, 10, 1, 7);
        inEveryForm(a, 9, Matrices.singularValues(a));
        inEveryForm(a, 10, Matrices.singularValues(a));
        Sample sample = Sample.of(folder, a, Storage.DENSE, Precision.FLOAT64);
        for (int k : new int[] {0, 11}) {
            assertThatThrownBy(new Job(sample, k)::run)
                    .isInstanceOfSatisfying(
                            Failure.class, e -> assertThat(e.exitCode()).isEqualTo(Failure.BAD_INPUT))
                    .hasMessageContaining("from 1 to 10");
        }
    }

    @Test
    void moreShardsAndRanksThanRows() {
        for (double[][] a : List.of(new double[][] {{-2}}, new double[][] {{1, -4, 2}}, Matrices.random(3, 2, 1, 8))) {
            for (Method method : Method.values()) {
                Sample sample =
                        Sample.of(folder, a, a.length == 1 ? Storage.SPARSE : Storage.DENSE, Precision.FLOAT64, 5);
                new Job(sample, 1)
                        .with(job -> job.method = method)
                        .with(job -> job.ranks = 4)
                        .run()
                        .assertConverged();
            }
        }
    }

    @Test
    void shardsAndThreadsChangeNeitherValuesNorSigns() {
        double[][] a = Matrices.decaying(400, 200, 0.2, 9);
        Result first = null;
        for (int shards : new int[] {1, 3, 7}) {
            for (int threads : new int[] {1, 2}) {
                Result result = new Job(Sample.of(folder, a, Storage.SPARSE, Precision.FLOAT64, shards), 6)
                        .with(job -> job.threads = threads)
                        .run();
                first = first == null ? result.assertConverged() : first;
                result.assertSameAs(first, 1e-6);
            }
        }
    }

    @Test
    void aMeanTenThousandTimesTheSpreadCostsNothing() {
        double[][] a = Matrices.map(Matrices.decaying(300, 160, 1, 10), value -> value + 10_000);
        for (Storage storage : Storage.values()) {
            for (double[][] form : List.of(a, Matrices.transposed(a))) {
                Sample sample = Sample.of(folder, form, storage, Precision.FLOAT32);
                new Job(sample, 5).with(job -> job.center = true).run().assertConverged();
                new Job(sample, 5).with(job -> job.scale = true).run().assertConverged();
            }
        }
    }
}
