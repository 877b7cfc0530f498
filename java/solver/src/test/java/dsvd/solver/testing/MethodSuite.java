package dsvd.solver.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.compute.Device;
import dsvd.matrix.Npy;
import dsvd.matrix.result.SearchRecord;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Method;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every method on every kind of matrix, however it is split. A device passes it by extending it. */
public abstract class MethodSuite {
    private static final int K = 4;

    @TempDir
    protected Path folder;

    /** The device of one rank, made on that rank's thread. */
    protected abstract Device open(int rank);

    /** Moves a job to the devices under test. */
    protected void place(Job job) {
        job.devices = this::open;
    }

    /** The two precisions take turns, so that each method meets both on both storages. */
    static List<Arguments> kinds() {
        List<Arguments> kinds = new ArrayList<>();
        for (Method method : List.of(Method.LANCZOS, Method.GRAM, Method.RANDOMIZED, Method.POWER)) {
            kinds.add(Arguments.of(method, Storage.DENSE, false, Precision.FLOAT32));
            kinds.add(Arguments.of(method, Storage.DENSE, true, Precision.FLOAT64));
            kinds.add(Arguments.of(method, Storage.SPARSE, false, Precision.FLOAT64));
            kinds.add(Arguments.of(method, Storage.SPARSE, true, Precision.FLOAT32));
        }
        return kinds;
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void splittingChangesNothing(Method method, Storage storage, boolean wide, Precision precision) {
        double[][] a = Matrices.decaying(wide ? 150 : 260, wide ? 260 : 150, storage == Storage.DENSE ? 1 : 0.2, 1);
        Sample sample = Sample.of(folder, a, storage, precision, 3);
        Result plain = job(sample, method).run();
        assertRight(plain, method);
        List<Consumer<Job>> splits = List.of(
                job -> job.ranks = 1,
                job -> job.ranks = 2,
                job -> job.with(same -> same.ranks = 4).batches = 3,
                job -> job.with(same -> same.batches = 5).streams = 2,
                job -> job.with(same -> same.ranks = 3).batching = Batching.ORTHOGONAL);
        for (Consumer<Job> split : splits) {
            Result result = job(sample, method).with(this::place).with(split).run();
            assertRight(result, method);
            result.assertSameAs(plain, 20 * precision.defaultTolerance());
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void centresAndScalesAsIfDoneBeforehand(Method method, Storage storage, boolean wide, Precision precision) {
        double[][] a = Matrices.random(wide ? 120 : 200, wide ? 200 : 120, storage == Storage.DENSE ? 1 : 0.15, 2);
        for (int row = 0; row < a.length; row++) {
            for (int col = 0; col < a[0].length; col++) {
                // Groups of columns that move together keep the leading values apart after scaling.
                double shared = Math.sin(row * (1.0 + Integer.numberOfTrailingZeros(col + 1)));
                a[row][col] = a[row][col] == 0 && shared < 0.5 ? 0 : Math.abs(a[row][col]) / 4 + 1 + shared;
            }
            a[row][3] = 10_000 + Math.sin(row);
            a[row][5] = row == 7 ? 0 : 300 + Math.cos(row);
            a[row][7] = 0.1;
            a[row][9] = 0;
        }
        Sample sample = Sample.of(folder, a, storage, precision);
        List<Consumer<Job>> variants = List.of(
                job -> job.center = true,
                job -> job.with(same -> same.center = same.scale = true).ranks = 3,
                job -> job.with(same -> same.center = same.scale = true).batching = Batching.ORTHOGONAL);
        for (Consumer<Job> variant : variants) {
            Result result = job(sample, method).with(this::place).with(variant).run();
            assertRight(result, method);
            double squares = 0;
            for (double[] row : result.matrix()) {
                squares += Matrices.dot(row, row);
            }
            assertThat(result.outcome().values().frobeniusNorm() / Math.sqrt(squares))
                    .isBetween(1 - 1e-10, 1 + 1e-10);
        }
    }

    /** The record's probe against plain loops, however the matrix is split. */
    @ParameterizedTest
    @CsvSource({
        "LANCZOS, DENSE, FLOAT32, 1,",
        "LANCZOS, SPARSE, FLOAT64, 3, 2",
        "GRAM, DENSE, FLOAT64, 2,",
        "GRAM, SPARSE, FLOAT32, 1,"
    })
    void theSearchRulesOutALargerValueAndLeavesTrueProducts(
            Method method, Storage storage, Precision precision, int ranks, Integer batches) {
        double[][] a = Matrices.decaying(260, 150, storage == Storage.DENSE ? 1 : 0.2, 1);
        Result result = job(Sample.of(folder, a, storage, precision, 3), method)
                .with(this::place)
                .with(job -> {
                    job.search = job.center = true;
                    job.ranks = ranks;
                    job.batches = batches;
                })
                .run()
                .assertConverged();

        SearchRecord record = SearchRecord.read(result.folder());
        double[] truth = Matrices.singularValues(result.matrix());
        assertThat(record.threshold()).isBetween(truth[K - 1], truth[K - 1] * (1 + 5 * precision.defaultTolerance()));
        assertThat(record.largestFound()).isLessThanOrEqualTo(truth[K] * (1 + precision.defaultTolerance()));
        if (method == Method.GRAM) {
            assertThat(record.passes()).isZero();
        } else {
            assertThat(record.lanczos().recurrence(150 - K).excludes(1)).isTrue();
        }
        double[] probe = Npy.readAll(result.folder().resolve(SearchRecord.PROBE_FILE));
        double[] x = IntStream.range(0, 150).mapToDouble(row -> probe[2 * row]).toArray();
        double[] z =
                IntStream.range(0, 150).mapToDouble(row -> probe[2 * row + 1]).toArray();
        double[] product = Matrices.times(Matrices.transposed(result.matrix()), Matrices.times(result.matrix(), x));
        double squared = record.threshold() * record.threshold();
        assertThat(Matrices.dot(x, x)).isGreaterThan(0.25);
        assertThat(Result.distance(product, squared, z))
                .isLessThan(precision.defaultTolerance() / 4 * squared * Math.sqrt(Matrices.dot(x, x)));
    }

    private static Job job(Sample sample, Method method) {
        return new Job(sample, K).with(job -> {
            job.method = method;
            job.iterations = method == Method.RANDOMIZED ? Integer.valueOf(25) : null;
        });
    }

    /** The power method leaves U as it finds it, which is not orthonormal to rounding. */
    private static void assertRight(Result result, Method method) {
        if (method != Method.POWER) {
            result.assertConverged();
            return;
        }
        double[] truth = Matrices.singularValues(result.matrix());
        double[] residuals = result.assertHonest();
        double tolerance = result.request().tol();
        for (int i = 0; i < K; i++) {
            assertThat(residuals[i]).isLessThan(5 * tolerance * truth[0]);
            assertThat(result.s()[i] / truth[i]).isBetween(1 - tolerance, 1 + tolerance);
        }
    }
}
