package dsvd.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.method.RandomVectors;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Method;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The power method against the paper's Algorithms 1 and 2, written out with the residual and Gram matrices formed. */
class PowerTest {
    @TempDir
    Path folder;

    @SuppressWarnings("ArrayRecordComponent")
    record Triplet(double[] u, double sigma, double[] v, int steps) {}

    private static List<Triplet> paper(double[][] a, int k, double epsilon, int mostSteps) {
        boolean tall = a.length >= a[0].length;
        double[][] x = Matrices.map(a, value -> value);
        List<Triplet> triplets = new ArrayList<>();
        for (int l = 0; l < k; l++) {
            double[][] vectors = tall ? Matrices.transposed(x) : x;
            double[][] b = Arrays.stream(vectors)
                    .map(one -> Matrices.times(vectors, one))
                    .toArray(double[][]::new);
            int number = l;
            double[] found = new double[b.length];
            Arrays.setAll(found, row -> RandomVectors.entry(0, number, row));
            found = unit(found);
            int steps = 0;
            for (double cosine = 0; cosine < 1 - epsilon && steps < mostSteps; steps++) {
                double[] next = unit(Matrices.times(b, found));
                cosine = Math.abs(Matrices.dot(found, next));
                found = next;
            }
            double[] other = Matrices.times(tall ? a : Matrices.transposed(a), found);
            double sigma = Math.sqrt(Matrices.dot(other, other));
            Triplet triplet = new Triplet(tall ? unit(other) : found, sigma, tall ? found : unit(other), steps);
            triplets.add(triplet);
            for (int row = 0; row < x.length; row++) {
                for (int col = 0; col < x[0].length; col++) {
                    x[row][col] -= triplet.u()[row] * sigma * triplet.v()[col];
                }
            }
        }
        triplets.sort(Comparator.comparingDouble(triplet -> -triplet.sigma()));
        return triplets;
    }

    private static double[] unit(double[] vector) {
        double norm = Math.sqrt(Matrices.dot(vector, vector));
        return Arrays.stream(vector).map(value -> value / norm).toArray();
    }

    @ParameterizedTest
    @CsvSource({"DENSE, 70, 30, 5", "DENSE, 30, 70, 5", "SPARSE, 70, 30, 5", "SPARSE, 30, 70, 5", "DENSE, 25, 8, 8"})
    void agreesWithThePaperFarFromConvergenceToo(Storage storage, int rows, int cols, int k) {
        double[][] a = Matrices.random(rows, cols, storage == Storage.DENSE ? 1 : 0.3, 1);
        Job job = new Job(Sample.of(folder, a, storage, Precision.FLOAT64), k).with(same -> same.method = Method.POWER);

        Result fixed = job.with(same -> same.iterations = 6).run();
        assertAgree(fixed, paper(a, k, -1, 6));
        assertThat(fixed.outcome().verdict().converged()).isFalse();

        Result tested = job.with(same -> same.iterations = null)
                .with(same -> same.epsilon = 1e-6)
                .run();
        List<Triplet> expected = paper(a, k, 1e-6, Integer.MAX_VALUE);
        assertAgree(tested, expected);
        if (storage == Storage.SPARSE) {
            assertThat(tested.outcome().cost().passes())
                    .isEqualTo(expected.stream().mapToInt(Triplet::steps).sum() + 1);
        } else {
            assertThat(tested.outcome().cost().passes())
                    .as("the Gram pass and the residual pass")
                    .isEqualTo(2);
        }
    }

    private static void assertAgree(Result result, List<Triplet> expected) {
        result.assertHonest();
        for (int i = 0; i < expected.size(); i++) {
            Triplet triplet = expected.get(i);
            double sign = Math.signum(Matrices.dot(result.v()[i], triplet.v()));
            assertThat(result.s()[i]).isCloseTo(triplet.sigma(), within(1e-10));
            assertThat(Result.distance(result.v()[i], sign, triplet.v())).isLessThan(1e-9);
            assertThat(Result.distance(result.u()[i], sign, triplet.u())).isLessThan(1e-9);
        }
    }

    @Test
    void fourBatchesMakeTenGramTasks() {
        Sample sample = Sample.of(folder, Matrices.decaying(90, 40, 1, 2), Storage.DENSE, Precision.FLOAT64);
        Job job = new Job(sample, 2).with(same -> same.method = Method.POWER).with(same -> same.batches = 4);
        Outcome outcome =
                job.with(same -> same.batching = Batching.ORTHOGONAL).run().outcome();
        assertThat(outcome.plan().sizes().gramTasks()).isEqualTo(10);
        // Each task reads one batch and the residual pass reads all four twice. A batch of columns is cut from whole
        // tiles.
        assertThat((double) outcome.cost().bytesRead()
                        / (double) outcome.plan().work().bytes())
                .isCloseTo(10 + 2 * 4, within(1.0));
    }

    @Test
    void aRankUnderKGivesUnitVectorsAndZeros() {
        for (Storage storage : Storage.values()) {
            double[][] a = Matrices.planted(30, 12, i -> i < 2 ? 3 - i : 0, 3);
            new Job(Sample.of(folder, a, storage, Precision.FLOAT64), 5)
                    .with(job -> job.method = Method.POWER)
                    .run()
                    .assertConverged();
        }
    }
}
