package dsvd.steps.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.formats.Inputs;
import dsvd.formats.ReadOptions;
import dsvd.formats.source.Sources;
import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Many files, filters and variable genes: what is refused, and what the check notices. The steps suite has each field's own tool. */
class StudiesTest extends CheckFixture {
    private static final String ATLAS =
            "DATA/samples --join inner --precision float64 --min-genes 35 --max-share MT-*=0.03 --min-cells 3 --normalize total --log1p"
                    + " --top-variable 40 --batch file --regress-out plate,total_counts --scale --formats npy";
    private static final String FIELD =
            "DATA/years --select lat=-30:60,time=2002: --missing drop-columns --anomalies month --detrend --formats netcdf,parquet --typed-labels";

    private void succeeds(String line) {
        assertThat(dsvd(line)).as(() -> said).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {ATLAS, FIELD})
    void everyStoredParameterIsChecked(String study) throws IOException {
        succeeds("run " + study + " --k 3 --out @r");
        List<String> names = Summary.read(result()).files().stream()
                .filter(name -> !name.matches("[USV]\\.npy|search.*|.*labels.*|modes.npy"))
                .toList();
        assertThat(names).hasSizeGreaterThan(10);
        for (String name : names) {
            Path file = result().resolve(name);
            byte[] whole = Files.readAllBytes(file);
            byte[] altered = whole.clone();
            // A boolean, or the exponent of a number in either byte order, or a label.
            int at = name.endsWith(".npy") ? 128 + 7 : name.endsWith(".nc") ? whole.length - 7 : 24;
            int bits = name.matches("mean.npy|coefficients.npy")
                    ? 0x40
                    : name.matches("batches.npy|covariates.npy") ? 0x3f : 1;
            altered[at] = (byte) (altered[at] ^ bits);
            Files.write(file, altered);
            assertThat(dsvd("validate " + study.split(" ", -1)[0] + " @r"))
                    .as(name)
                    .isIn(Failure.NOT_VERIFIED, Failure.BAD_INPUT);
            Files.write(file, whole);
        }
        assertThat(failures(study.split(" ", -1)[0])).isEmpty();
    }

    @Test
    void shardsOfTheFilesAreTheSameMatrixWhicheverWayTheyAreHeld() {
        Path file = Path.of(System.getProperty("dsvd.root"), "test-data", "samples", "sample[2].h5ad");
        Sources.partition(
                Inputs.of(List.of(file)),
                folder.resolve("shards"),
                ReadOptions.defaults(ByteSize.GB, 2)
                        .with("precision", "float64")
                        .with("obs-labels", "plate"),
                Progress.SILENT);
        String steps =
                " --min-genes 35 --max-share MT-*=0.03 --min-cells 3 --normalize total --log1p --top-variable 20 --batch plate --regress-out factor(plate),total_counts --scale --k 3";
        succeeds("run " + file + " --precision float64" + steps + " --out @rows");
        succeeds("run @shards" + steps + " --out @r");
        // The file has fewer cells than genes, so its shards hold columns.
        assertThat(Npy.readAll(result().resolve("U.npy")))
                .containsExactly(Npy.readAll(folder.resolve("rows/U.npy")), within(1e-7));
        assertThat(result().resolve("kept-columns.npy"))
                .hasSameBinaryContentAs(folder.resolve("rows/kept-columns.npy"));
    }

    @Test
    void filesOfEmbeddingsAreOneMatrixAndTheirScoresGoBackToThem() throws IOException {
        Random random = new Random(0);
        double[][] all =
                Stream.generate(() -> random.doubles(8).toArray()).limit(50).toArray(double[][]::new);
        Files.createDirectory(folder.resolve("e"));
        Npy.writeVectors(folder.resolve("all.npy"), all, false);
        Npy.writeVectors(folder.resolve("e/part2.npy"), Arrays.copyOf(all, 3), false);
        Npy.writeVectors(folder.resolve("e/part10.npy"), Arrays.copyOfRange(all, 3, 50), false);
        succeeds("svd @all.npy --center --k 3 --out @one");
        succeeds("run @e/part10.npy @e/part2.npy --center --k 3 --out @r");
        double[] u = Npy.readAll(folder.resolve("one/U.npy"));
        assertThat(Npy.readAll(result().resolve("U.npy"))).containsExactly(u, within(1e-9));

        succeeds("project @one @e --whiten --split --out @e/reduced");
        assertThat(Npy.readAll(folder.resolve("e/reduced/part2.npy")))
                .containsExactly(
                        DoubleStream.of(u).limit(9).map(value -> 7 * value).toArray(), within(1e-9));
        assertThat(Npy.readAll(folder.resolve("e/reduced/part10.npy"))).hasSize(47 * 3);
        assertThat(folder.resolve("e/reduced").toFile().list())
                .containsExactlyInAnyOrder(
                        "part2.npy", "part2.parquet", "part10.npy", "part10.parquet", "projection.json");

        all[7][2] = Double.NaN;
        Npy.writeVectors(folder.resolve("e/part3.npy"), all, false);
        assertThat(dsvd("svd @e --k 1 --out @no")).isEqualTo(Failure.BAD_INPUT);
        assertThat(said).containsPattern("part3.npy.*row 8, column 3");
        Npy.writeVectors(folder.resolve("e/part4.npy"), new double[4][9], false);
        assertThat(dsvd("svd @e --k 1 --out @no")).isEqualTo(Failure.BAD_INPUT);
        assertThat(said).contains("part4.npy: it has 9 columns");
        Files.writeString(folder.resolve("part.csv"), "1,2\n");
        assertThat(dsvd("svd @ --k 1 --out @no")).isEqualTo(Failure.BAD_INPUT);
        assertThat(said).contains("holds both tables and arrays");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        DATA/samples                                                    | lacks 2 columns.*"G41".*--join inner for the 144
        DATA/cells.h5ad DATA/dense.npy                                  | must have one format
        DATA/dense.npy DATA/digits.csv                                  | digits.csv: it is a table
        DATA/years DATA/years/sst.2002.nc                               | sst.2002.nc is given twice
        DATA/years/none*.nc                                             | none that matches it
        DATA/cells.h5ad --min-genes 5 --min-counts 1e6                  | --min-counts 1000000 keeps none of its 300 rows
        DATA/cells.h5ad --min-cells 301                                 | --min-cells 301 keeps none of its 200 columns
        DATA/cells.h5ad --max-share mt-*=0.1                            | no label of a column matches "mt-
        DATA/cells.h5ad --max-share ENSG1*=15                           | not a percentage
        DATA/cells.h5ad --top-variable 9                                | takes them for logarithms
        DATA/cells.h5ad --batch batch                                   | needs --top-variable
        DATA/cells.h5ad --regress-out obs                               | as many terms as it has rows
        DATA/cells.h5ad --detrend                                       | labelled with dates
        DATA/cohort.bed --genotypes --regress-out FID                   | does not go with --genotypes
        DATA/years --missing drop-columns --select depth=1:2            | no coordinate "depth"
        DATA/years --missing drop-columns --select lat=81:90            | whose lat runs from "80" to "-80"
        DATA/years --missing drop-columns --select time=3:4             | holds dates
        DATA/years --missing drop-columns --select lat                  | is not a range
        """)
    void refusals(String words, String message) {
        assertThat(dsvd("svd " + words + " --k 2 --out @r")).as(() -> said).isEqualTo(Failure.BAD_INPUT);
        assertThat(said).containsPattern(message);
        assertThat(result()).doesNotExist();
    }
}
