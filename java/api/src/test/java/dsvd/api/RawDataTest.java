package dsvd.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.preprocess.Masks;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Any transforms together, on any storage and orientation, against the same steps on a plain array. */
class RawDataTest {
    @TempDir
    Path folder;

    private double[][] truth;
    private Svd svd;

    @Test
    void aFewCombinations() throws IOException {
        combinations(0, 10);
    }

    @Test
    @Tag("slow")
    void manyCombinations() throws IOException {
        combinations(10, 200);
    }

    private void combinations(int first, int end) throws IOException {
        for (int seed = first; seed < end; seed++) {
            SplittableRandom random = new SplittableRandom(seed);
            String missing = List.of("error", "error", "mean", "drop-rows", "drop-columns")
                    .get(random.nextInt(5));
            double[][] raw = counts(random, !missing.equals("error"));
            truth = raw;
            boolean single = random.nextInt(3) == 0;
            svd = (random.nextBoolean() ? Svd.of(raw) : sparse(raw))
                    .k(3)
                    .threads(1 + random.nextInt(3))
                    .readOption("missing", missing)
                    .readOption("precision", single ? "float32" : "float64")
                    .method(random.nextBoolean() ? "lanczos" : "gram");
            chooseSteps(random, missing);
            try (SvdResult result = svd.solve()) {
                double[] s = result.singularValues();
                double allowed = (single ? 2e-4 : 2e-8) * s[0];
                assertThat(s)
                        .as("seed %d", seed)
                        .containsExactly(Arrays.copyOf(Matrices.singularValues(truth), 3), within(allowed));
                for (int i = 0; i < s.length; i++) {
                    assertThat(Result.distance(
                                    Matrices.times(truth, Matrices.transposed(result.v())[i]),
                                    s[i],
                                    Matrices.transposed(result.u())[i]))
                            .as("seed %d", seed)
                            .isLessThan(allowed);
                }
                assertThat(result.validate().failures()).as("seed %d", seed).isEmpty();
            }
        }
    }

    /** With an empty row, an empty column, a full column far from zero, and a few outliers. */
    private static double[][] counts(SplittableRandom random, boolean gaps) {
        double[][] a = new double[random.nextInt(40, 160)][random.nextInt(40, 160)];
        for (double[] row : a) {
            Arrays.setAll(
                    row,
                    j -> j == 1
                            ? 0
                            : j == 2
                                    ? random.nextInt(500, 520)
                                    : random.nextInt(4) > 0
                                            ? 0
                                            : random.nextInt(50) == 0 ? 90 : random.nextInt(1, 3 + j % 7));
        }
        for (int gap = 0; gaps && gap < 8; gap++) {
            a[random.nextInt(a.length)][random.nextInt(a[0].length)] = Double.NaN;
        }
        Arrays.fill(a[random.nextInt(2 * a.length) % a.length], 3, a[0].length, 0);
        if (random.nextBoolean()) {
            Arrays.fill(a[3], 0);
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

    private void chooseSteps(SplittableRandom random, String missing) throws IOException {
        int cols = truth[0].length;
        BitSet columns = Masks.where(cols, _ -> true);
        if (random.nextBoolean()) {
            truth = rowsIn(truth, mask("keep-rows", truth.length, random));
        }
        switch (missing) {
            case "mean" ->
                eachColumn(column -> {
                    double mean = DoubleStream.of(column)
                            .filter(Double::isFinite)
                            .average()
                            .orElse(0);
                    return x -> Double.isNaN(x) ? mean : x;
                });
            case "drop-rows" -> truth = rowsIn(truth, complete(truth));
            case "drop-columns" -> {
                columns.and(complete(Matrices.transposed(truth)));
                truth = Matrices.transposed(rowsIn(Matrices.transposed(truth), columns));
            }
            default -> {}
        }
        scaleRows(random);
        if (random.nextBoolean()) {
            BitSet chosen = mask("keep-columns", cols, random);
            int[] left = columns.stream().toArray();
            truth = Matrices.transposed(
                    rowsIn(Matrices.transposed(truth), Masks.where(left.length, j -> chosen.get(left[j]))));
            columns.and(chosen);
        }
        standardise(random);
        if (random.nextInt(3) == 0) {
            double[] weights =
                    random.doubles(cols, 0, 2).map(w -> w < 0.1 ? 0 : w).toArray();
            Path file = Files.write(
                    folder.resolve("weights.txt"),
                    DoubleStream.of(weights).mapToObj(Double::toString).toList());
            svd.transform("column-weights", file.toString());
            PrimitiveIterator.OfInt next = columns.stream().iterator();
            eachColumn(_ -> {
                double weight = weights[next.nextInt()];
                return x -> x * weight;
            });
        }
    }

    private void scaleRows(SplittableRandom random) {
        String norm = List.of("", "total", "total=1e3", "l2").get(random.nextInt(4));
        double[] sums = Stream.of(truth)
                .mapToDouble(row -> DoubleStream.of(row).sum())
                .filter(sum -> sum > 0)
                .sorted()
                .toArray();
        double target = norm.equals("total")
                ? (sums[sums.length / 2] + sums[(sums.length - 1) / 2]) / 2
                : norm.equals("l2") ? 1 : 1e3;
        if (!norm.isEmpty()) {
            svd.transform("normalize", norm);
            eachRowOver(row -> (norm.equals("l2")
                            ? Math.sqrt(Matrices.dot(row, row))
                            : DoubleStream.of(row).sum())
                    / target);
        }
        if (random.nextBoolean()) {
            svd.transform("log1p", "true");
            truth = Matrices.map(truth, Math::log1p);
        }
        if (random.nextInt(3) == 0) {
            svd.transform("tfidf", "true");
            eachColumn(column -> {
                double idf = 1
                        + Math.log((column.length + 1.0)
                                / (DoubleStream.of(column).filter(x -> x != 0).count() + 1.0));
                return x -> x * idf;
            });
            eachRowOver(row -> Math.sqrt(Matrices.dot(row, row)));
        }
    }

    private void standardise(SplittableRandom random) {
        boolean clip = random.nextInt(3) == 0;
        boolean center = clip || random.nextBoolean();
        boolean scale = clip || random.nextBoolean();
        svd.transform("center", "" + center).transform("scale", "" + scale);
        truth = Matrices.standardised(truth, center, scale);
        if (clip) {
            double limit = random.nextBoolean() ? 0.5 : 3;
            svd.transform("clip", "" + limit);
            truth = Matrices.standardised(Matrices.map(truth, x -> Math.clamp(x, -limit, limit)), true, false);
        }
    }

    private BitSet mask(String flag, int length, SplittableRandom random) {
        double share = random.nextDouble(0.2, 0.9);
        BitSet mask = Masks.where(length, index -> index < 12 || random.nextDouble() < share);
        Masks.write(folder.resolve(flag + ".npy"), mask, length);
        svd.transform(flag, folder.resolve(flag + ".npy").toString());
        return mask;
    }

    private static BitSet complete(double[][] a) {
        return Masks.where(a.length, row -> DoubleStream.of(a[row]).allMatch(Double::isFinite));
    }

    private static double[][] rowsIn(double[][] a, BitSet mask) {
        return mask.stream().mapToObj(row -> a[row]).toArray(double[][]::new);
    }

    private void eachColumn(Function<double[], DoubleUnaryOperator> change) {
        truth = Matrices.transposed(Stream.of(Matrices.transposed(truth))
                .map(column -> DoubleStream.of(column).map(change.apply(column)).toArray())
                .toArray(double[][]::new));
    }

    private void eachRowOver(ToDoubleFunction<double[]> size) {
        truth = Stream.of(truth)
                .map(row -> {
                    double divisor = size.applyAsDouble(row);
                    return DoubleStream.of(row)
                            .map(x -> divisor == 0 ? 0 : x / divisor)
                            .toArray();
                })
                .toArray(double[][]::new);
    }
}
