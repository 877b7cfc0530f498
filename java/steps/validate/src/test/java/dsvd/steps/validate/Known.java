package dsvd.steps.validate;

import dsvd.matrix.testing.TestResult;
import dsvd.matrix.tile.Precision;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** A matrix built from random orthonormal vectors, so that its SVD is known. Its columns have the mean 0. */
final class Known {
    final double[][] a;

    private final double[][] u;
    private final double[] s;
    private final double[][] v;

    Known(int rows, int cols, long seed, IntToDoubleFunction spectrum) {
        SplittableRandom random = new SplittableRandom(seed);
        int rank = Math.min(rows - 1, cols);
        double[][] left = new double[rank + 1][];
        left[0] = new double[rows];
        Arrays.fill(left[0], 1 / Math.sqrt(rows));
        u = Arrays.copyOfRange(complete(left, 1, rows, random), 1, rank + 1);
        v = complete(new double[rank][], 0, cols, random);
        s = IntStream.range(0, rank).mapToDouble(spectrum).toArray();
        a = new double[rows][cols];
        for (int t = 0; t < rank; t++) {
            for (int i = 0; i < rows; i++) {
                add(s[t] * u[t][i], v[t], a[i]);
            }
        }
    }

    private static double[][] complete(double[][] basis, int from, int length, SplittableRandom random) {
        for (int i = from; i < basis.length; i++) {
            double[] x = random.doubles(length, -1, 1).toArray();
            for (int j = 0; j < 2 * i; j++) {
                add(-dot(basis[j % i], x), basis[j % i], x);
            }
            basis[i] = new double[length];
            add(1 / Math.sqrt(dot(x, x)), x, basis[i]);
        }
        return basis;
    }

    static void add(double weight, double[] x, double[] to) {
        Arrays.setAll(to, j -> to[j] + weight * x[j]);
    }

    static double dot(double[] x, double[] y) {
        double sum = 0;
        for (int j = 0; j < x.length; j++) {
            sum += x[j] * y[j];
        }
        return sum;
    }

    /** The exact triplets with these numbers. */
    TestResult result(Precision precision, IntStream triplets) {
        int[] chosen = triplets.toArray();
        TestResult result = new TestResult(
                IntStream.of(chosen).mapToObj(t -> u[t].clone()).toArray(double[][]::new),
                IntStream.of(chosen).mapToDouble(t -> s[t]).toArray(),
                IntStream.of(chosen).mapToObj(t -> v[t].clone()).toArray(double[][]::new),
                tail(0));
        result.precision = precision;
        return result;
    }

    /** The norm of the values from {@code from} on. */
    double tail(int from) {
        return Arrays.stream(s, from, s.length).reduce(0, Math::hypot);
    }
}
