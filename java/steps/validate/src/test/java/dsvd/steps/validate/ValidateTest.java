package dsvd.steps.validate;

import static dsvd.matrix.tile.Precision.FLOAT64;
import static java.util.stream.IntStream.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dsvd.matrix.Origin;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.testing.TestResult;
import dsvd.matrix.tile.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ValidateTest extends ValidateFixture {
    @ParameterizedTest
    @MethodSource("forms")
    void passesARightAnswerAndMeasuresItsError(Form form) {
        Known known = store(form, ValidateFixture::decaying);
        Validation validation = validate(known.result(form.precision(), range(0, 37)), "--threads", "3");
        assertThat(validation.passed()).as(errors::toString).isTrue();
        assertThat(validation.measured().relativeFrobeniusError())
                .isCloseTo(known.tail(37) / known.tail(0), within(1e-6));
        assertThat(validation.probe().conclusive()).isTrue();
        assertThat(form.size() * decaying(37))
                .isBetween(
                        validation.probe().largestFound() * (1 - 1e-6),
                        validation.probe().upperBound() * (1 + 1e-6));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void failsAPerturbedVector(Form form) {
        Known known = store(form, ValidateFixture::decaying);
        TestResult result = known.result(form.precision(), range(0, 5));
        // A turn towards a vector beyond the cut keeps U orthonormal, so only the residuals can see it.
        double angle = 3 * form.precision().defaultTolerance();
        Known.add(angle, known.result(form.precision(), range(9, 10)).u[0], result.u[3]);
        assertThat(failures(result)).contains("residuals").doesNotContain("orthonormality");
        Validation.Measured measured = validate(result).measured();
        assertThat(measured.triplets().leftResiduals().get(3)).isCloseTo(angle * result.s[3], withinPercentage(1));
        assertThat(measured.triplets().rightResiduals().get(3))
                .isCloseTo(angle * form.size() * decaying(9), withinPercentage(1));

        result = known.result(form.precision(), range(0, 5));
        result.v[1][7] = Double.NaN;
        assertThat(failures(result)).contains("residuals", "orthonormality");
    }

    @ParameterizedTest
    @MethodSource("forms")
    void failsAWrongValueADoubledTripletAndAWrongOrder(Form form) {
        Known known = store(form, ValidateFixture::decaying);
        TestResult result = known.result(form.precision(), range(0, 5));
        result.s[4] *= 1 + 2 * form.precision().defaultTolerance();
        assertThat(failures(result)).contains("residuals");
        assertThat(failures(known.result(form.precision(), range(0, 40).map(i -> Math.min(i, 38)))))
                .containsExactly("orthonormality");
        assertThat(failures(known.result(form.precision(), range(0, 3).map(i -> 2 - i))))
                .containsExactly("order");
    }

    @ParameterizedTest
    @MethodSource("forms")
    void failsASkippedTriplet(Form form) {
        for (IntToDoubleFunction spectrum :
                List.<IntToDoubleFunction>of(ValidateFixture::decaying, i -> 1 - 1e-3 * i, i -> Math.pow(0.3, i))) {
            Known known = store(form, spectrum);
            for (int skipped : new int[] {0, 3, 5}) {
                assertThat(failures(known.result(form.precision(), range(0, 7).filter(i -> i != skipped))))
                        .containsExactly("missed_value");
            }
        }
    }

    @ParameterizedTest
    @MethodSource("forms")
    void passesEqualValuesAtTheCutAndFailsAMissedCopy(Form form) {
        double near = form.precision().defaultTolerance() / 20;
        for (IntToDoubleFunction spectrum : List.<IntToDoubleFunction>of(
                _ -> 1, i -> i < 3 ? 2 : 1, i -> i < 3 ? 2 : i < 13 ? 1 - near * i : 0.99, i -> i < 2 ? 1 : 0)) {
            Known known = store(form, spectrum);
            assertThat(failures(known.result(form.precision(), range(0, 6).map(i -> i < 3 ? i : i + 5))))
                    .as(errors::toString)
                    .isEmpty();
        }
        Known known = store(form, i -> i < 4 ? 2 : 1);
        assertThat(failures(known.result(form.precision(), range(1, 7)))).containsExactly("missed_value");
    }

    @Test
    void passesLargeTripletsWhoseResidualsExceedTheLastValue() {
        Known known = store(new Form(90, 30, Storage.DENSE, FLOAT64, 1), i -> i == 0 ? 1 : 1e-10 / i);
        TestResult result = known.result(FLOAT64, range(0, 3));
        Known.add(5e-9, known.result(FLOAT64, range(9, 10)).v[0], result.v[0]);
        result.residuals[0] = 5e-9;
        assertThat(failures(result)).as(errors::toString).isEmpty();
    }

    @Test
    void failsTheResultOfAnotherMatrix() {
        store(new Form(50, 20, Storage.DENSE, FLOAT64, 1), ValidateFixture::decaying);
        assertThat(failures(new Known(50, 20, 2, ValidateFixture::decaying).result(FLOAT64, range(0, 4))))
                .contains("residuals");
        assertThat(failures(new Known(20, 50, 1, ValidateFixture::decaying).result(FLOAT64, range(0, 4))))
                .containsExactly("shape");
    }

    @ParameterizedTest
    @CsvSource({"DENSE,0", "SPARSE,0", "DENSE,3", "SPARSE,3"})
    void aZeroValueIsRightForTheZeroMatrixOnly(Storage storage, double corner) {
        shards(new double[][] {{0, 0}, {0, 0}, {0, corner}}, storage, FLOAT64);
        TestResult result = new TestResult(new double[][] {{1, 0, 0}}, new double[1], new double[][] {{1, 0}}, corner);
        assertThat(failures(result)).isEqualTo(corner == 0 ? List.of() : List.of("missed_value"));
    }

    @Test
    void aRunWithItsOwnRuleMustTellTheTruth() {
        Known known = store(new Form(50, 20, Storage.DENSE, FLOAT64, 1), ValidateFixture::decaying);
        TestResult result = known.result(FLOAT64, range(0, 4));
        result.s[3] -= 0.01;
        result.converged = false;
        result.ownStoppingRule = true;
        assertThat(failures(result)).containsExactly("reported_figures");
        result.residuals[3] = 0.01;
        assertThat(failures(result)).isEmpty();
        result.norm *= 1.001;
        assertThat(failures(result)).containsExactly("reported_figures");
        result.norm /= 1.001;
        result.converged = true;
        assertThat(failures(result)).containsExactly("residuals");
        result.converged = false;
        result.ownStoppingRule = false;
        assertThat(failures(result)).containsExactly("residuals", "converged");
    }

    @Test
    void comparesWithAPlantedSpectrum() {
        Known known = store(new Form(50, 20, Storage.DENSE, FLOAT64, 1), i -> 20 - i);
        Manifest stored = Manifest.read(temp.resolve("shards"));
        for (double third : new double[] {18, 18.0001}) {
            Origin origin = new Origin("generate", null, Map.of(), List.of(20.0, 19.0, third));
            Manifest.of(stored.shape(), stored.shardFormat(), stored.shards(), origin)
                    .write(temp.resolve("shards"));
            assertThat(failures(known.result(FLOAT64, range(0, 4))))
                    .isEqualTo(third == 18 ? List.of() : List.of("planted_spectrum"));
        }
    }

    static Stream<Arguments> standardisations() {
        return forms().flatMap(form -> Stream.of(
                Arguments.of(form, true, false), Arguments.of(form, false, true), Arguments.of(form, true, true)));
    }

    /** Column 0 is constant, column 1 has a mean far above its spread, and the rest are half zeros. */
    @ParameterizedTest
    @MethodSource("standardisations")
    void checksCentredAndScaledResults(Form form, boolean center, boolean scale) {
        double size = Math.scalb(1.0, Math.getExponent(form.size()));
        double[][] a = new Known(form.rows(), form.cols(), 1, ValidateFixture::decaying).a;
        for (double[] row : a) {
            Arrays.setAll(row, j -> j == 0 ? (center ? 3 : 0) : j == 1 && center ? row[j] + 500 : Math.max(0, row[j]));
            Arrays.setAll(row, j -> form.precision().round(row[j]));
        }
        double[] means = new double[form.cols()];
        double[] spreads = new double[form.cols()];
        Arrays.setAll(means, j -> Stream.of(a).mapToDouble(row -> row[j]).sum() / form.rows());
        Arrays.setAll(
                spreads,
                j -> Math.sqrt(Stream.of(a)
                                .mapToDouble(row -> Math.pow(row[j] - means[j], 2))
                                .sum()
                        / (form.rows() - 1)));
        double[][] standard = new double[form.rows()][form.cols()];
        for (int i = 0; i < form.rows(); i++) {
            for (int j = 0; j < form.cols(); j++) {
                standard[i][j] = (a[i][j] - (center ? means[j] : 0)) / (scale && j > 0 ? spreads[j] : 1);
                a[i][j] *= size;
            }
        }
        shards(a, form.storage(), form.precision());
        SingularValueDecomposition svd = new SingularValueDecomposition(MatrixUtils.createRealMatrix(standard));
        double[] values = Arrays.stream(svd.getSingularValues())
                .map(x -> scale ? x : x * size)
                .toArray();
        TestResult result = new TestResult(
                svd.getUT().getData(),
                Arrays.copyOf(values, 5),
                svd.getVT().getData(),
                Arrays.stream(values).reduce(0, Math::hypot));
        result.precision = form.precision();
        result.mean = center ? Arrays.stream(means).map(x -> x * size).toArray() : null;
        result.scale =
                scale ? Arrays.stream(spreads).map(x -> x == 0 ? 1 : x * size).toArray() : null;
        assertThat(failures(result)).as(errors::toString).isEmpty();

        (scale ? result.scale : result.mean)[9] *= 1.01;
        assertThat(failures(result)).contains("standardisation");
        assertThat(errors.toString()).contains("Column 10 has the " + (scale ? "standard deviation" : "mean"));
    }

    @Test
    void saysWhatAShortProbeLeavesOpen() {
        Known known = store(new Form(90, 60, Storage.DENSE, FLOAT64, 1), ValidateFixture::decaying);
        Validation validation = validate(known.result(FLOAT64, range(0, 20)), "--probe-passes", "2");
        assertThat(validation.probe().conclusive()).isFalse();
        assertThat(validation.checks().getLast().detail()).contains("leave open");
        assertThat(errors.toString().lines().toList().getLast()).contains("inconclusive");
    }

    @Test
    void refusesDamagedFilesAndNeverWritesOverAnInput() throws IOException {
        Known known = store(new Form(50, 20, Storage.DENSE, FLOAT64, 1), ValidateFixture::decaying);
        Path result = known.result(FLOAT64, range(0, 4)).write(temp.resolve("result"));
        assertThat(run("--out", result.resolve("S.npy").toString())).isEqualTo(Failure.BAD_INPUT);
        for (String content : new String[] {"f1 s1 0 0 1 -9\n", "{\"zarr_format\": 2}", "\0\0\0\0"}) {
            Path other = Files.writeString(temp.resolve("other"), content);
            assertThat(run("--out", other.toString())).isEqualTo(Failure.BAD_INPUT);
            assertThat(other).hasContent(content);
        }
        Path own = Files.createFile(temp.resolve("own.json"));
        assertThat(run("--out", own.toString())).isZero();
        assertThat(run("--out", own.toString())).isZero();
        Files.write(result.resolve("U.npy"), Files.readAllBytes(result.resolve("V.npy")));
        assertThat(run()).isEqualTo(Failure.BAD_INPUT);
        assertThat(errors.toString()).contains("one of the inputs", "U.npy is 20 x 4");
    }
}
