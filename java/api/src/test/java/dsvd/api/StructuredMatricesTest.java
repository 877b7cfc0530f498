package dsvd.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.tile.Precision;
import dsvd.solver.testing.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** The solver, the validator and LAPACK against one another, on the structure that real data has and random matrices lack. */
class StructuredMatricesTest {
    enum Kind {
        ONE_HOT,
        COUNTS,
        LOW_RANK,
        REPEATED_ROWS,
        MOSTLY_EMPTY,
        LARGE_MEANS,
        SHARES
    }

    private static double[][] matrix(Kind kind, int rows, int cols, SplittableRandom random) {
        double[][] a = new double[rows][cols];
        double[][] patterns = new double[3][];
        Arrays.setAll(patterns, _ -> random.ints(cols, -3, 4).asDoubleStream().toArray());
        int levels = 1 + random.nextInt(cols);
        for (int i = 0; i < rows; i++) {
            double[] row = a[i];
            double weight = random.nextInt(-4, 5);
            switch (kind) {
                case ONE_HOT -> row[random.nextBoolean() ? i % levels : random.nextInt(levels)] = 1;
                case COUNTS -> Arrays.setAll(row, j -> Math.floor(random.nextExponential() * 3 / (1 + j)));
                case LOW_RANK -> Arrays.setAll(row, j -> weight * patterns[0][j] + weight * weight * patterns[1][j]);
                case REPEATED_ROWS -> a[i] = patterns[random.nextInt(3)].clone();
                case MOSTLY_EMPTY -> Arrays.setAll(row, j -> weight == 0 && j % 3 > 0 ? random.nextInt(3) : 0);
                case LARGE_MEANS ->
                    Arrays.setAll(row, j -> j % 7 == 6 && weight > 0 ? 0 : 101_325 + random.nextInt(64) / 8.0);
                case SHARES -> {
                    Arrays.setAll(row, _ -> random.nextDouble());
                    double total = Arrays.stream(row, 1, cols).sum() + 1e-300;
                    Arrays.setAll(row, j -> row[j] / total);
                    row[0] = Arrays.stream(row, 1, cols).reduce(0, Double::sum);
                }
            }
        }
        return a;
    }

    private static Svd sparse(double[][] a) {
        int cols = a[0].length;
        int[] cells = IntStream.range(0, a.length * cols)
                .filter(cell -> a[cell / cols][cell % cols] != 0)
                .toArray();
        int[] starts = new int[a.length + 1];
        IntStream.of(cells).forEach(cell -> starts[cell / cols + 1]++);
        Arrays.parallelPrefix(starts, Integer::sum);
        return Svd.of(
                a.length,
                cols,
                starts,
                IntStream.of(cells).map(cell -> cell % cols).toArray(),
                IntStream.of(cells)
                        .mapToDouble(cell -> a[cell / cols][cell % cols])
                        .toArray());
    }

    @Property(tries = 150, seed = "13", shrinking = ShrinkingMode.OFF, edgeCases = EdgeCasesMode.NONE)
    void whatConvergesValidatesAndHasLapacksValues(@ForAll Kind kind, @ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int rows = 2 + (int) Math.pow(150, random.nextDouble());
        int cols = 2 + (int) Math.pow(150, random.nextDouble());
        Precision precision = random.nextInt(2) == 0 ? Precision.FLOAT32 : Precision.FLOAT64;
        double[][] a = Matrices.map(matrix(kind, rows, cols, random), precision::round);
        boolean center = random.nextBoolean();
        boolean scale = random.nextBoolean();
        int k = random.nextBoolean() ? Math.min(rows, cols) : 1 + random.nextInt(Math.min(rows, cols));
        Svd svd = (random.nextBoolean() ? sparse(a) : Svd.of(a))
                .k(k)
                .threads(1)
                .device("cpu")
                .method(List.of("auto", "lanczos", "gram").get(random.nextInt(3)))
                .readOption("precision", precision.toString());
        svd = center ? svd.center() : svd;
        svd = scale ? svd.scale() : svd;

        double[][] standard = Matrices.standardised(a, center, scale);
        double[][] unscaled = Matrices.standardised(a, center, false);
        for (int row = 0; kind == Kind.SHARES && row < rows; row++) {
            // The column of totals is constant but for rounding.
            standard[row][0] = unscaled[row][0];
        }
        double[] truth = Matrices.singularValues(standard);
        try (SvdResult result = svd.solve()) {
            String what = rows + " x " + cols + " " + precision + " k " + k + " center " + center + " scale " + scale;
            assertThat(result.converged()).as(what + result.warnings()).isTrue();
            assertThat(result.validate().failures()).as(what).isEmpty();
            // A mean is known only to the rounding of float64, and no centred value can be better.
            double ofMeans = Math.ulp(1.0) * Math.sqrt((double) rows * cols) * (kind == Kind.LARGE_MEANS ? 1e6 : 1);
            for (int i = 0; i < k; i++) {
                double allowed =
                        Math.max(precision.defaultTolerance() * truth[i], 100 * precision.epsilon() * truth[0]);
                assertThat(result.singularValues()[i])
                        .as(what + " value " + i)
                        .isCloseTo(truth[i], within(allowed + (center ? ofMeans : 0)));
            }
        }
    }
}
