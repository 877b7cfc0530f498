package dsvd.steps.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code --regress-out} on every route, against residuals by Gram-Schmidt and values by LAPACK. */
class CovariatesTest extends CheckFixture {
    private double[][] a = {};
    private final List<double[]> terms = new ArrayList<>();

    /** Two factors and a number, of which the matrix has some. Its column 1 is constant, and column 2 is all explained. */
    private String write(int rows, int cols, boolean sparse, double mean) throws IOException {
        Random random = new Random(rows + cols);
        double[] age = random.doubles(rows, 20, 80)
                .map(value -> Math.rint(8 * value) / 8)
                .toArray();
        a = new double[rows][cols];
        StringBuilder table = new StringBuilder("site,sex,age,twice\n");
        StringBuilder entries = new StringBuilder();
        for (int i = 0; i < rows; i++) {
            table.append("s" + i % 5 + "," + (i % 3 == 0 ? "f," : "m,") + age[i] + "," + 2 * age[i] + "\n");
            for (int j = 0; j < cols; j++) {
                double value = mean + (1 + 3.0 / (j + 1)) * random.nextGaussian() + (i + j) % 5 / 4.0 + age[i] / 80;
                a[i][j] = j == 1
                        ? 0.25
                        : j == 2 ? (i % 5 == 1 ? 0.5 : 0) : mean == 0 && random.nextInt(3) > 0 ? 0 : (float) value;
                entries.append((i + 1) + " " + (j + 1) + " " + a[i][j] + "\n");
            }
        }
        Files.writeString(folder.resolve("c.csv"), table);
        IntStream.range(0, 5)
                .forEach(site -> terms.add(IntStream.range(0, rows)
                        .mapToDouble(i -> i % 5 == site ? 1 : 0)
                        .toArray()));
        terms.addAll(List.of(
                IntStream.range(0, rows).mapToDouble(i -> i % 3 == 0 ? 1 : 0).toArray(), age));
        if (sparse) {
            Files.writeString(
                    folder.resolve("a.mtx"),
                    "%%MatrixMarket matrix coordinate real general\n" + rows + " " + cols + " " + rows * cols + "\n"
                            + entries);
        } else {
            Npy.writeVectors(folder.resolve("a.npy"), a, false);
        }
        return sparse ? "@a.mtx" : "@a.npy";
    }

    private static double dot(double[] x, double[] y) {
        return IntStream.range(0, x.length).mapToDouble(i -> x[i] * y[i]).sum();
    }

    private static double[] without(List<double[]> basis, double[] vector) {
        double[] rest = vector.clone();
        for (double[] other : Stream.concat(basis.stream(), basis.stream()).toList()) {
            double share = dot(other, rest) / dot(other, other);
            Arrays.setAll(rest, i -> rest[i] - share * other[i]);
        }
        return rest;
    }

    private double[] singularValues(boolean scale, double clip) {
        List<double[]> basis = new ArrayList<>();
        terms.forEach(term -> basis.add(without(basis, term)));
        HostMatrix all = new HostMatrix(a.length, a[0].length);
        for (int j = 0; j < all.cols(); j++) {
            int col = j;
            double[] rest =
                    without(basis, Stream.of(a).mapToDouble(row -> row[col]).toArray());
            double deviation = scale && j != 1 && j != 2 ? Math.sqrt(dot(rest, rest) / (rest.length - 1)) : 1;
            double[] bounded = DoubleStream.of(rest)
                    .map(value -> Math.clamp(value / deviation, -clip, clip))
                    .toArray();
            double mean = DoubleStream.of(bounded).average().orElseThrow();
            IntStream.range(0, rest.length).forEach(i -> all.set(i, col, bounded[i] - mean));
        }
        return DoubleStream.of(Lapack.eigen(all.transposed().times(all), 3).values())
                .map(Math::sqrt)
                .toArray();
    }

    @ParameterizedTest
    @CsvSource({
        "900, 40, true, 0, sparse, --method gram",
        "900, 40, true, 0, sparse, --method lanczos --scale --batches 3",
        "900, 40, true, 0, sparse, --precision float32 --scale --method gram",
        "900, 40, true, 0, sparse, --batching orthogonal",
        "900, 40, true, 7, sparse, --precision float32",
        "900, 40, true, 0, dense, --scale --clip 2",
        "900, 40, true, 1000, dense, --precision float32 --method gram",
        "60, 500, true, 0, sparse, --method gram --scale",
        "60, 500, true, 0, sparse, --method lanczos --batches 3 --precision float32",
        "60, 500, true, 0, dense, --scale --clip 2",
        "60, 500, true, 1000000, dense, --scale",
        "900, 40, false, 1000000, dense, --scale --clip 2",
        "60, 500, false, 300, dense, --scale --precision float32"
    })
    void theFactorsAreThoseOfTheResiduals(
            int rows, int cols, boolean sparse, double mean, String storage, String options) throws IOException {
        String input = write(rows, cols, sparse, mean);
        assertThat(dsvd("run " + input + " --regress-out sex,age,site --covariates @c.csv --k 3 --out @r " + options))
                .as(() -> said)
                .isZero();
        assertThat(said).doesNotContain("collinear", "continuing with Lanczos");
        assertThat(Summary.read(result()).storage()).hasToString(storage);
        double[] truth = singularValues(options.contains("--scale"), options.contains("--clip") ? 2 : Double.MAX_VALUE);
        double tolerance = options.contains("float32") ? 2e-4 : 1e-7;
        assertThat(Npy.readAll(result().resolve("S.npy"))).containsExactly(truth, within(tolerance * truth[0]));
        assertThat(failures(input)).isEmpty();

        assertThat(dsvd("project @r " + input + " --covariates @c.csv --whiten --out @p"))
                .as(() -> said)
                .isZero();
        assertThat(DoubleStream.of(Npy.readAll(folder.resolve("p/scores.npy")))
                        .map(score -> score / Math.sqrt(rows - 1.0))
                        .toArray())
                .containsExactly(Npy.readAll(result().resolve("U.npy")), within(tolerance));
    }

    @Test
    void collinearCovariatesAreAWarningAndAnUnseenLevelHasTheMeanEffect() throws IOException {
        String input = write(900, 40, true, 0);
        assertThat(dsvd("run " + input + " --regress-out sex,age,twice,site --covariates @c.csv --k 3 --out @r"))
                .as(() -> said)
                .isZero();
        assertThat(said).contains("twice (a number) is collinear");
        assertThat(Npy.readAll(result().resolve("S.npy")))
                .containsExactly(singularValues(false, Double.MAX_VALUE), within(1e-6));

        String table = Files.readString(folder.resolve("c.csv"));
        double[] mean = new double[900 * 3];
        for (String site : List.of("s0", "s1", "s2", "s3", "s4", "new")) {
            Files.writeString(folder.resolve("c.csv"), table.replaceAll("\ns\\d", "\n" + site));
            assertThat(dsvd("project @r " + input + " --covariates @c.csv --out @p"))
                    .as(() -> said)
                    .isZero();
            double[] scores = Npy.readAll(folder.resolve("p/scores.npy"));
            Arrays.setAll(mean, at -> mean[at] + (site.equals("new") ? -1 : 0.2) * scores[at]);
        }
        assertThat(said).contains("site has levels that the result never saw: \"new\"");
        assertThat(mean).containsExactly(new double[mean.length], within(1e-10));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        s3,f,,1        | age  | "age" in .*c.csv is missing for row 4
        s3,f,inf,1     | age  | is "inf" for row 4
        s3,f,old,1     | age  | holds numbers, but also "old"
        NA,f,3,1       | site | is "NA" for row 4
        s3,f           | site | line 5: it has 2 cells
        s3,f,3,1       | mass | "mass" is not a label.*"site", "sex"
        """)
    void aBadCovariateIsNamedWithItsPlace(String line, String name, String message) throws IOException {
        String input = write(30, 8, false, 0);
        List<String> lines = new ArrayList<>(Files.readAllLines(folder.resolve("c.csv")));
        lines.set(4, line);
        Files.write(folder.resolve("c.csv"), lines);
        assertThat(dsvd("svd " + input + " --regress-out " + name + " --covariates @c.csv --k 1 --out @r"))
                .isEqualTo(Failure.BAD_INPUT);
        assertThat(said).containsPattern(message);
    }
}
