package dsvd.solver.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.Npy;
import dsvd.matrix.tile.Precision;
import dsvd.solver.Outcome;
import dsvd.solver.plan.Request;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * The files of a solve, and checks of them by plain float64 loops.
 *
 * @param u the left vectors, one an array
 * @param v the right vectors
 */
@SuppressWarnings("ArrayRecordComponent")
public record Result(
        Sample sample, Request request, Path folder, Outcome outcome, double[][] u, double[] s, double[][] v) {
    static Result read(Sample sample, Request request, Path folder, Outcome outcome) {
        double[] s = Npy.readAll(folder.resolve("S.npy"));
        return new Result(
                sample,
                request,
                folder,
                outcome,
                vectors(folder.resolve("U.npy"), s.length),
                s,
                vectors(folder.resolve("V.npy"), s.length));
    }

    private static double[][] vectors(Path file, int k) {
        double[] values = Npy.readAll(file);
        double[][] vectors = new double[k][values.length / k];
        for (int i = 0; i < values.length; i++) {
            vectors[i % k][i / k] = values[i];
        }
        return vectors;
    }

    /** The matrix that was to be factorised. */
    public double[][] matrix() {
        boolean plain = !request.transform().centers() && !request.transform().scales();
        return plain
                ? sample.a()
                : Matrices.standardised(
                        sample.a(),
                        request.transform().centers(),
                        request.transform().scales());
    }

    /** Asserts all that "converged" promises, with LAPACK's values as the truth. */
    public Result assertConverged() {
        return assertConverged(Matrices.singularValues(matrix()));
    }

    public Result assertConverged(double[] truth) {
        assertThat(outcome.verdict().converged())
                .as(outcome.verdict().stopReason())
                .isTrue();
        double[] residuals = assertHonest();
        for (int i = 0; i < s.length; i++) {
            // The documented rule, written out so that a change to the product's own copy fails here.
            double epsilon = sample.precision() == Precision.FLOAT32 ? Math.ulp(1f) : Math.ulp(1.0);
            double allowed = Math.max(request.tol() * s[i], 100 * epsilon * s[0]);
            assertThat(residuals[i]).as("residual %d", i).isLessThanOrEqualTo(allowed);
            assertThat(s[i]).as("value %d", i).isCloseTo(truth[i], within(allowed));
        }
        assertOrthonormal(u);
        assertOrthonormal(v);
        return this;
    }

    /** Asserts what holds for every run: the order, the signs, and that the reported residuals are the true ones. */
    public double[] assertHonest() {
        assertThat(s).hasSize(request.k());
        double unit = s[0] == 0 ? 1 : s[0];
        double[][] a = Matrices.map(matrix(), value -> value / unit);
        double[][] transposed = Matrices.transposed(a);
        double[] residuals = new double[s.length];
        for (int i = 0; i < s.length; i++) {
            residuals[i] = unit
                    * Math.max(
                            distance(Matrices.times(a, v[i]), s[i] / unit, u[i]),
                            distance(Matrices.times(transposed, u[i]), s[i] / unit, v[i]));
            double slack = 0.02 * residuals[i] + 30 * sample.precision().epsilon() * s[0];
            assertThat(outcome.values().residuals().get(i))
                    .as("reported residual %d", i)
                    .isCloseTo(residuals[i], within(slack));
            assertThat(s[i]).isLessThanOrEqualTo(s[Math.max(0, i - 1)]).isNotNegative();
            double extreme =
                    Arrays.stream(v[i]).reduce(0, (best, next) -> Math.abs(next) > Math.abs(best) ? next : best);
            assertThat(extreme).as("sign %d", i).isPositive();
        }
        return residuals;
    }

    /** Asserts equal values, relative to the largest, and equal vectors, signs included. */
    public void assertSameAs(Result other, double tolerance) {
        assertThat(s).containsExactly(other.s, within(tolerance * s[0]));
        for (int i = 0; i < s.length; i++) {
            assertThat(distance(u[i], 1, other.u[i])).as("u %d", i).isLessThanOrEqualTo(tolerance);
            assertThat(distance(v[i], 1, other.v[i])).as("v %d", i).isLessThanOrEqualTo(tolerance);
        }
    }

    private void assertOrthonormal(double[][] vectors) {
        double worst = 0;
        for (int i = 0; i < vectors.length; i++) {
            for (int j = 0; j <= i; j++) {
                worst = Math.max(worst, Math.abs(Matrices.dot(vectors[i], vectors[j]) - (i == j ? 1 : 0)));
            }
        }
        assertThat(worst)
                .as("orthonormality")
                .isLessThanOrEqualTo(100 * sample.precision().epsilon());
    }

    public static double distance(double[] a, double factor, double[] b) {
        double squares = 0;
        for (int i = 0; i < a.length; i++) {
            squares += (a[i] - factor * b[i]) * (a[i] - factor * b[i]);
        }
        return Math.sqrt(squares);
    }
}
