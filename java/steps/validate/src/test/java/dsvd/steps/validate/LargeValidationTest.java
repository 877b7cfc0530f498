package dsvd.steps.validate;

import static dsvd.matrix.tile.Precision.FLOAT32;
import static dsvd.matrix.tile.Precision.FLOAT64;
import static java.util.stream.IntStream.range;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.Origin;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.testing.TestResult;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import dsvd.validate.Validator;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Matrices that are very tall, very wide, or large for their budget. */
@Tag("slow")
class LargeValidationTest extends ValidateFixture {
    @ParameterizedTest
    @CsvSource({"DENSE", "SPARSE"})
    void theLeastBudgetTakesMorePassesAndMeasuresTheSame(Storage storage) {
        Known known = store(new Form(60, 40, storage, FLOAT64, 1), ValidateFixture::decaying);
        TestResult result = known.result(FLOAT64, range(0, 7));
        result.s[5] -= 0.01;
        Validation roomy = validate(result, "--threads", "1");
        assertThat(run("--memory", "1MB")).isEqualTo(Failure.NO_RESOURCES);
        assertThat(errors.toString()).contains("--memory 132MB");
        // A vector takes its column of X, two of Z and of a strip's Y, and one of what gemm gives for a dense strip.
        long vector = Double.BYTES * (3L * 40 + 2 * 256 + (storage == Storage.DENSE ? 1024 : 0));
        Validation tight = validate(result, "--memory", Long.toString(leastMemory() + 2 * vector));
        assertThat(roomy.effort().passes()).isEqualTo(1);
        assertThat(tight.effort().passes()).isEqualTo(3);
        assertThat(tight.measured()).isEqualTo(roomy.measured());
    }

    private long leastMemory() {
        try (Shards shards = Shards.open(temp.resolve("shards"))) {

            long low = 0;
            for (long step = 1L << 30; step > 0; step /= 2) {
                try {
                    Validator.validate(
                            shards,
                            null,
                            temp.resolve("result"),
                            new SourcePasses.Setting(Ranks.ALONE, 1, low + step, () -> temp, Progress.SILENT),
                            1);
                } catch (Failure _) {
                    low += step;
                }
            }
            return low + 1;
        }
    }

    /** Each row is one of two, so every term of a sum is alike and its rounding errors add up. The SVD is known exactly. */
    @ParameterizedTest
    @CsvSource({"DENSE", "SPARSE"})
    void isMoreAccurateThanItsBoundsAtAnyHeight(Storage storage) {
        int half = 100_000;
        double[][] a = new double[2 * half][];
        double[][] u = new double[2][2 * half];
        for (int row = 0; row < a.length; row++) {
            a[row] = row % 2 == 0 ? new double[] {0.7, 0} : new double[] {0, 0.3};
            u[row % 2][row] = 1 / Math.sqrt(half);
        }
        TestShards.write(
                temp.resolve("shards"),
                a,
                new MatrixShape(a.length, 2, storage, FLOAT64),
                ShardFormat.ARROW,
                1,
                1 << 20);
        double[] s = {0.7 * Math.sqrt(half), 0.3 * Math.sqrt(half)};
        Validation validation = validate(
                new TestResult(u, s, new double[][] {{1, 0}, {0, 1}}, Math.hypot(s[0], s[1])), "--threads", "1");
        assertThat(validation.passed()).as(errors::toString).isTrue();
        assertThat(validation.measured().triplets().residuals())
                .allMatch(residual -> residual < 10 * Math.ulp(1.0) * s[0]);
        assertThat(validation.measured().orthonormalityOfU()).isLessThan(10 * Math.ulp(1.0));
    }

    /** Past 16,384 columns the entries are sorted. Those of this matrix lie on a wrapped diagonal, so its SVD is known. */
    @ParameterizedTest
    @CsvSource({"17000,16500,1GB", "16500,17000,1GB", "17000,16500,135MB"})
    void checksAWideSparseMatrixInTheOrderOfItsColumns(int rows, int cols, String memory) {
        MatrixShape shape = new MatrixShape(rows, cols, Storage.SPARSE, FLOAT32);
        IntUnaryOperator place = line -> (int) (line * 7919L % shape.shortSide());
        double[] values = range(0, shape.shortSide())
                .mapToDouble(line -> (float) decaying(line))
                .toArray();
        try (StagedFolder out = Manifest.stage(temp.resolve("shards"));
                ShardWriter writer = new ShardWriter(out.path(), 0, shape, ShardFormat.ARROW, 0, 1 << 15)) {
            for (int line = 0; line < shape.longSide(); line++) {
                writer.addRow(
                        new int[] {place.applyAsInt(line)},
                        new double[] {line < values.length ? values[line] : 0},
                        0,
                        line < values.length ? 1 : 0);
            }
            Manifest.of(
                            shape,
                            ShardFormat.ARROW,
                            List.of(writer.finish()),
                            new Origin("partition", "test", Map.of(), null))
                    .write(out.path());
            out.commit();
        }
        for (int skipped : new int[] {3, 1}) {
            int[] lines = range(0, 4).filter(line -> line != skipped).toArray();
            double[][] along = new double[3][(int) shape.longSide()];
            double[][] across = new double[3][shape.shortSide()];
            for (int i = 0; i < 3; i++) {
                along[i][lines[i]] = across[i][place.applyAsInt(lines[i])] = 1;
            }
            TestResult result = new TestResult(
                    rows > cols ? along : across,
                    IntStream.of(lines).mapToDouble(line -> values[line]).toArray(),
                    rows > cols ? across : along,
                    Arrays.stream(values).reduce(0, Math::hypot));
            result.precision = FLOAT32;
            assertThat(validate(result, "--memory", memory).checks())
                    .as(errors::toString)
                    .filteredOn(check -> !check.passed())
                    .map(Validation.Check::name)
                    .isEqualTo(skipped == 3 ? List.of() : List.of("missed_value"));
        }
    }
}
