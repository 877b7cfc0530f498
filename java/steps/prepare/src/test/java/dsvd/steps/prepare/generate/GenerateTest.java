package dsvd.steps.prepare.generate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dsvd.matrix.shard.Manifest;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.steps.cli.Step;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GenerateTest {
    @TempDir
    Path temp;

    private final StringWriter errors = new StringWriter();

    private int run(Object command, Stream<String> arguments, Path out) {
        return Step.run(
                Step.of("test", command).setErr(new PrintWriter(errors)),
                Stream.concat(arguments, Stream.of("--out", out.toString())).toArray(String[]::new));
    }

    private Path generate(String name, String options) {
        Path out = temp.resolve(name);
        assertThat(run(new GenerateCommand(), Stream.of(options.split(" ")), out))
                .as(errors::toString)
                .isZero();
        return out;
    }

    private int assemble(Path... parts) {
        return run(new AssembleCommand(), Stream.of(parts).map(Path::toString), temp.resolve("joined"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--kind dense --rows 90 --cols 31 --precision float32",
                "--kind sparse --rows 40 --cols 170 --density 0.1",
                "--kind zipf --rows 170 --cols 40 --density 0.1",
                "--kind zipf --rows 300 --cols 400",
                "--kind planted --rows 100 --cols 23",
                "--kind planted --rows 100 --cols 47 --density 0.1",
                "--kind planted --rows 2 --cols 3"
            })
    void dependsOnTheSeedAndNotOnShardsOrThreads(String options) {
        double[][] a = TestShards.read(generate("one", options + " --shards 1 --threads 1"));
        assertThat(Arrays.deepEquals(TestShards.read(generate("seven", options + " --shards 7 --threads 3")), a))
                .isTrue();
        assertThat(Arrays.deepEquals(TestShards.read(generate("other", options + " --seed 5")), a))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --rows 1 --cols 1                                  | 1
            --rows 64 --cols 64                                | 0.7071067811865475
            --rows 150 --cols 37 --spectrum power:2            | 0.25
            --rows 29 --cols 100 --spectrum geometric:0.5      | 0.5
            --rows 211 --cols 211                              | 0.7071067811865475
            --rows 70 --cols 30 --spectrum 3,5,3,1e-9          | 3
            --rows 131 --cols 101 --density 0.07               | 0.7071067811865475
            --rows 50 --cols 123 --density 1e-9 --spectrum 2,2 | 2
            """)
    void plantsTheValuesThatItRecords(String options, double second) {
        Path folder = generate("a", "--kind planted --shards 3 " + options);
        List<Double> planted = Manifest.read(folder).origin().plantedSpectrum();
        double[] found = new SingularValueDecomposition(MatrixUtils.createRealMatrix(TestShards.read(folder)))
                .getSingularValues();
        assertThat(planted.get(Math.min(1, planted.size() - 1))).isCloseTo(second, within(1e-15));
        assertThat(found)
                .containsExactly(planted.stream().mapToDouble(x -> x).toArray(), within(2e-14 * planted.getFirst()));
    }

    @Test
    void plantedVectorsAreFarFromTheAxes() {
        SingularValueDecomposition svd = new SingularValueDecomposition(
                MatrixUtils.createRealMatrix(TestShards.read(generate("a", "--kind planted --rows 90 --cols 50"))));
        for (int j = 0; j < 50; j++) {
            assertThat(svd.getU().getColumnVector(j).getLInfNorm()).isLessThan(0.21);
            assertThat(svd.getV().getColumnVector(j).getLInfNorm()).isLessThan(0.21);
        }
    }

    @ParameterizedTest
    @CsvSource({"dense,1", "sparse,1", "sparse,0.5", "sparse,0.05"})
    void uniformMatricesHaveTheirDensityAndMean(String kind, double density) {
        double[][] a =
                TestShards.read(generate("a", "--rows 1000 --cols 400 --kind " + kind + " --density " + density));
        DoubleSummaryStatistics values =
                Stream.of(a).flatMapToDouble(Arrays::stream).filter(x -> x != 0).summaryStatistics();
        assertThat((double) values.getCount()).isCloseTo(400_000 * density, withinPercentage(2));
        assertThat(values.getAverage()).isCloseTo(0.5, within(0.01));
        assertThat(values.getMin()).isBetween(0.0, 0.001);
        assertThat(values.getMax()).isBetween(0.999, 1.0);
    }

    @ParameterizedTest
    @CsvSource({"2000,1000", "1000,2000"})
    void zipfCountsFollowBothLaws(int rows, int cols) {
        double[][] a = TestShards.read(generate("a", "--kind zipf --density 0.5 --rows " + rows + " --cols " + cols));
        double[] byRow = new double[rows];
        double[] byColumn = new double[cols];
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < cols; j++) {
                byRow[i] += Math.expm1(a[i][j]);
                byColumn[j] += Math.expm1(a[i][j]);
            }
        }
        assertThat(Arrays.stream(byRow).sum()).isCloseTo(3e6, withinPercentage(0.5));
        Arrays.sort(byRow);
        Arrays.sort(byColumn);
        assertThat(byRow[rows - 1] / byRow[rows - 500]).isCloseTo(Math.pow(500, 0.4), withinPercentage(5));
        assertThat(byColumn[cols - 1] / byColumn[cols - 500]).isCloseTo(Math.pow(500, 0.8), withinPercentage(5));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 5, 64, 1000})
    void aShuffleHitsEveryIndexOnce(int size) {
        assertThat(LongStream.range(0, size)
                        .map(new Shuffle(size, 9)::of)
                        .sorted()
                        .toArray())
                .isEqualTo(LongStream.range(0, size).toArray());
    }

    @Test
    void makesRowsWhoseNumbersArePastInt() {
        MatrixShape layout = new MatrixShape(1L << 39, 1L << 30, Storage.SPARSE, Precision.FLOAT32);
        Row row = new Row(0);
        new PlantedRows(layout, 0x1p-25, Spectrum.parse("power:1", 1), 0).make(layout.longSide() - 1, row);
        assertThat(Arrays.copyOf(row.columns, row.count)).hasSize(32).isSorted();
        assertThat(row.columns[31]).isBetween(31 << 25, layout.shortSide() - 1);
    }

    @Test
    void partsJoinToTheSameShards() throws IOException {
        String options = "--kind planted --rows 60 --cols 20 --density 0.2 --shards 2";
        Path first = generate("first", options + " --shard 0");
        Path second = generate("second", options + " --shard 1");
        assertThat(assemble(second, first)).isZero();
        Path whole = generate("whole", options);
        assertThat(Manifest.read(temp.resolve("joined"))).isEqualTo(Manifest.read(whole));
        assertThat(TestShards.read(temp.resolve("joined"))).isDeepEqualTo(TestShards.read(whole));

        assertThat(assemble(first)).isEqualTo(2);
        assertThat(assemble(first, first)).isEqualTo(2);
        assertThat(assemble(first, generate("alien", options + " --shard 1 --seed 1")))
                .isEqualTo(2);
        Files.delete(second.resolve("shard-00001.arrow"));
        Files.write(second.resolve("shard-00001.arrow"), new byte[99]);
        assertThat(assemble(first, second)).isEqualTo(2);
        assertThat(errors.toString())
                .contains("Shard 1 of 2 is missing", "both hold shard 0", "different matrices", "is damaged");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --kind sparse --rows 9 --cols 9                         | 2 | needs --density
            --kind sparse --rows 9 --cols 9 --density NaN           | 2 | at most 1
            --kind dense --rows 0 --cols 9                          | 2 | --rows is 0
            --kind dense --rows 9 --cols 9 --spectrum 1             | 2 | --kind planted
            --kind planted --rows 9 --cols 9 --spectrum geometric:2 | 2 | R from 0 to 1
            --kind planted --rows 9 --cols 2 --spectrum 3,2,1       | 2 | lists 3 values
            --kind dense --rows 9 --cols 9 --shards 2 --shard 2     | 2 | from 0 to 1
            --kind dense --rows 9 --cols 9 --memory 10MB            | 4 | --memory 129MB
            --kind dense --rows 100000000000 --cols 1000000         | 4 | the disk has
            """)
    void refusesWithTheCause(String options, int exit, String cause) {
        assertThat(run(new GenerateCommand(), Stream.of(options.split(" ")), temp.resolve("a")))
                .isEqualTo(exit);
        assertThat(errors.toString()).contains(cause);
        assertThat(temp).isEmptyDirectory();
    }
}
