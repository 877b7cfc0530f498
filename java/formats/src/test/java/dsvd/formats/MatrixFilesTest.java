package dsvd.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.Labels;
import dsvd.matrix.MissingRule;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.tile.Precision;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The corners of each format, and what is refused with which words. A bar in a case stands for a line end. */
class MatrixFilesTest {
    private static final String REAL = "%%MatrixMarket matrix coordinate real general|";

    @AutoClose
    private final Trial trial = new Trial();

    private Path text(String name, String lines) {
        return trial.file(name, lines.replace('|', '\n'));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '=', textBlock = """
            %%MatrixMarket matrix coordinate integer general|2 2 2|1 2 2147483648|2 1 -3 = 2147483648
            %%MatrixMarket matrix coordinate real general|2 2 3|1 2 1|2 1 -3|1 2 0.5 = 1.5
            %%MatrixMarket matrix coordinate real general|2e+00 2 2|1.0\t2e0\t1.5D+1 % why|%||2 1 -3 = 15
            %%MatrixMarket matrix coordinate real skew-symmetric|2 2 1|2 1 -3 = 3
            %%MatrixMarket matrix array real symmetric|2 2|0|-3|0 = -3
            %%MatrixMarket matrix array real skew-symmetric|2 2|-3 = 3
            1 2:7 # a remark|-1 qid:4 1:-3 = 7
            '# from 0|1,2 1:7|0:-3' = 7
            title|3 1 1 1|rsa 2 2 1 0|(3I2) (1I2) (1F5.2)| 1 2 2| 2| -300 = -3
            title|3 1 1 1|RZA 2 2 1|(3I2) (1I2) (1P,1F6.1)| 1 2 2| 2| -30.0 = 3
            title|3 1 1 1 0|RUA 2 2 2 0|(3I1) (2I1) (2E9.2)|123|21|-3.00D 00 1.00-100 = 1e-100
            title|3 1 1 1|RUA 2 2 2 0|(3I2) (2I2) (3E25.16)| 1 2 3| 2 1| -3.0E+00  5 = 5
            """)
    void readsTheCornersOfTheTextFormats(String lines, double topRight) {
        assertThat(trial.read(text("a", lines))).isDeepEqualTo(new double[][] {{0, topRight}, {-3, 0}});
    }

    @ParameterizedTest
    @CsvSource(delimiter = '=', textBlock = """
            3 3 5|1 1 1|2 2 1|3 3 1 = truncated: it declares 5 entries and holds 3
            3 3 2|1 1 1|2 3 NaN = line 4: "NaN" is not a finite number
            3 3 1|2 3 -inf = line 3: "-inf" is not a finite number
            3 3 1|2 3 1,5 = line 3: "1,5" is not a number
            3 3 1|2 3 1 0 = line 3: "0" is one field more
            3 3 1|2.5 3 1 = "2.5" is not a whole number
            3 3 2|2 3 1e308|2 3 1e308 = row 2, column 3 (counting from 1): the sum
            0 3 0 = is empty
            3 3 999999999999999|1 1 1 = truncated
            999999999999999 3 1|1 1 1 = past the limits
            1000000000000 1000000000 1|1 1 1 = past the limit of 63 bits
            2000000000 2000000000 1|1 1 1 = needs an entry for every 100
            """)
    void refusesBadMatrixMarket(String body, String cause) {
        assertThat(trial.refusal(text("a.mtx", REAL + body))).contains("a.mtx", cause);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '=', textBlock = """
            a.mtx = %%MatrixMarket matrix array real general|100000000 100000000|1 = too short for
            a.mtx = %%MatrixMarket matrix coordinate real symmetric|2 3 1|1 1 3 = square
            a.mtx = 1 1 3|2 2 4 = --layout triplets
            a.svm = 1 1:2|1 3 4:1 = line 2: "3" is not an index:value pair
            a.svm = 1 1:2|1 3: = line 2: the entry is truncated
            a = 1 99999999999999999:2 = past the limits
            a = t|1|CUA 1 1 1|(2I2) (1I2) (2E9.2)| = complex
            a = t|1|RSE 1 1 1|(2I2) (1I2) (2E9.2)| = elemental
            a = t|1|PUA 2 2 2|(3I2) (2I2)| 1 3 2| 1 2 = pointers fall
            a = t|1|RUA 2 2 2|(3I2) (2I2) (1E9.2)| 1 2 3| 1 2| 1.00E+00 = truncated
            a.npy = version https://git-lfs.github.com/spec/v1| = git lfs pull
            a.csv = '' = empty
            """)
    void refusesOtherBadText(String name, String lines, String cause) {
        assertThat(trial.refusal(text(name, lines))).contains(cause);
    }

    @Test
    void theFirstFaultOfALongFileIsNamedWhateverTheThreads() {
        String good = "1 1 0.123456789|".repeat(100_000);
        Path file = text("a.mtx", REAL + "1 1 300002|" + good + "1 1 first|" + good + "1 1 second|" + good);
        trial.threads = 8;
        assertThat(trial.refusal(file)).contains("line 100003: \"first\"");
    }

    @Test
    void missingValuesAreZeroOnRequestAndCounted() {
        Path dense = trial.file("a.npy", MatrixFile.npy("<f8", true, "1, 3", new double[] {1, Double.NaN, 1 / 0.0}));
        assertThat(trial.refusal(dense)).contains("row 1, column 2", "--missing zero");
        trial.missing = MissingRule.ZERO;
        for (Path file : new Path[] {dense, text("a.mtx", REAL + "1 3 3|1 1 1|1 2 NA|1 3 1e999")}) {
            trial.notes.clear();
            assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{1, 0, 0}});
            assertThat(trial.notes).contains("missing or non-finite values read as 0: 2");
        }
    }

    @Test
    void aValueThatOverflowsFloat32IsRefusedByItsPlaceInTheFile() {
        trial.precision = Precision.FLOAT32;
        trial.transpose = true;
        Path dense = trial.file("a.npy", MatrixFile.npy("<f8", false, "1, 2", new double[] {1, 1e39}));
        assertThat(trial.refusal(dense)).contains("row 1, column 2", "--precision float64");
        assertThat(trial.refusal(text("a.mtx", REAL + "1 2 1|1 2 1e39"))).contains("row 1, column 2", "float32");
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            |b1, 02, 1, FLOAT64
            |i1, ff, -1, FLOAT64
            |u1, ff, 255, FLOAT64
            >i2, fffe, -2, FLOAT64
            >u4, fffffffe, 4294967294, FLOAT64
            <u8, ffffffffffffffff, 18446744073709551615, FLOAT64
            >f2, c100, -2.5, FLOAT32
            >f4, c0200000, -2.5, FLOAT32
            <f4, 000020c0, -2.5, FLOAT32
            """)
    void readsEachTypeOfNumPy(String type, String bytes, double value, Precision precision) {
        Path file = trial.file(
                "a.npy", MatrixFile.npy(type, false, "1L, 1L", HexFormat.of().parseHex(bytes)));
        assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{value}});
        assertThat(Manifest.read(trial.out()).precision()).isEqualTo(precision);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1000000000000, 1000000000000", "99999999999999999999, 2", "-1, 1", "0, 0", "2, 1"})
    void refusesAShapeThatTheArrayCannotHave(String shape) {
        assertThat(trial.refusal(trial.file("a.npy", MatrixFile.npy("<f8", false, shape, new double[1]))))
                .containsPattern("truncated|negative or past|empty");
    }

    @ParameterizedTest
    @CsvSource({
        "0, 2, 1, 1, fall",
        "0, -1, 2, 1, fall",
        "-1, 1, 2, 1, start at -1",
        "0, 1, 3, 1, run past",
        "0, 1, 1, 1, cover only",
        "0, 1, 2, 3, outside",
        "0, 1, 2, -1, outside"
    })
    void refusesBadPointersAndIndices(int first, int second, int third, int index, String cause) throws IOException {
        byte[] npz = MatrixFile.npz(
                "csr",
                2,
                3,
                new double[] {1, 2},
                "indptr",
                new double[] {first, second, third},
                "indices",
                new double[] {0, index});
        assertThat(trial.refusal(trial.file("a.npz", npz))).contains(cause);
    }

    @Test
    void anArrayThatDoesNotMatchItsChecksumIsRefused() throws IOException {
        byte[] npz = MatrixFile.zip(Map.of("a", MatrixFile.npy("<f8", false, "1, 1", new double[] {1})));
        int directory = new String(npz, StandardCharsets.ISO_8859_1).indexOf("PK\1\2");
        npz[directory + 16]++;
        assertThat(trial.refusal(trial.file("a.npz", npz))).contains("does not match its checksum");
    }

    @Test
    void oneOfSeveralDenseArraysIsChosenByName() throws IOException {
        Path file = trial.file(
                "a.npz",
                MatrixFile.zip(Map.of(
                        "train", MatrixFile.npy("<f8", false, "1, 1", new double[] {1}),
                        "test", MatrixFile.npy("<f8", false, "1, 1", new double[] {2}))));
        assertThat(trial.refusal(file)).contains("\"train\"", "\"test\"", "--dataset");
        trial.dataset = "test";
        assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{2}});
        assertThat(trial.refusal(text("a.mtx", REAL + "1 1 0"))).contains("--dataset does not apply");
    }

    @Test
    void aMatrixBesideALargerArrayIsNotTakenUnasked() throws IOException {
        byte[] bounds = MatrixFile.npy("<f8", false, "1, 2", new double[] {1, 2});
        for (String shape : new String[] {"3,", "3, 1, 1"}) {
            byte[] field = MatrixFile.npy("<f8", false, shape, new double[] {3, 4, 5});
            assertThat(trial.refusal(trial.file("a.npz", MatrixFile.zip(Map.of("bounds", bounds, "field", field)))))
                    .contains("\"field\"", "--dataset");
        }
        byte[] target = MatrixFile.npy("<f8", false, "1,", new double[] {7});
        assertThat(trial.read(trial.file("b.npz", MatrixFile.zip(Map.of("X", bounds, "y", target)))))
                .isDeepEqualTo(new double[][] {{1, 2}});
    }

    @Test
    void anArchiveThatExpandsWithoutEndIsRefused() throws IOException {
        ByteArrayOutputStream bomb = new ByteArrayOutputStream();
        bomb.write(
                MatrixFile.packed("zstd", (REAL + "1 1 1|").replace('|', '\n').getBytes(StandardCharsets.UTF_8)));
        byte[] frame =
                MatrixFile.packed("zstd", (" ".repeat(4095) + "\n").repeat(2048).getBytes(StandardCharsets.UTF_8));
        bomb.write(MatrixFile.packed("zstd", "1 1 1\n".getBytes(StandardCharsets.UTF_8)));
        for (int copies = 0; copies < 20_000; copies++) {
            bomb.write(frame);
        }
        assertThat(trial.refusal(trial.file("a.mtx.zst", bomb.toByteArray()))).contains("expand past the limit");
    }

    @Test
    void aLineThatDoesNotFitNamesAMemoryThatWorks() {
        Path file = text("a.mtx", REAL + "1 1 1|1 1" + " ".repeat(9 << 20) + "7|");
        trial.memory = 160 * ByteSize.MB;
        assertThatThrownBy(() -> trial.partition(file)).hasMessageContainingAll("line 3", "--memory 384MB");
        trial.memory = 384 * ByteSize.MB;
        assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{7}});
    }

    @Test
    void aHeaderOfGenomicPositionsIsNotLibsvm() {
        Path file = text("a.txt", "1:100\t1:250|0\t2|1\t0|");
        assertThat(Detection.of(new Input(file), trial.options())).isEqualTo(Format.TABLE);
    }

    @Test
    void shardsAreNotTakenForThePartsOfATable() {
        trial.partition(text("a.mtx", REAL + "1 1 0"));
        assertThat(trial.refusal(trial.out())).contains("holds shards already");
    }

    @Test
    void labelsOfATenxFolderFollowTheirSide() {
        text("run/GSM1_matrix.mtx", REAL + "2 3 1|2 3 5");
        text("run/GSM1_genes.tsv", "g1\tA|g2\tB|");
        assertThat(trial.refusal(trial.path("run"))).contains("needs barcodes.tsv");
        text("run/GSM1_barcodes.tsv", "c1|c2|");
        assertThat(trial.refusal(trial.path("run"))).contains("2 lines", "3 columns");
        text("run/GSM1_barcodes.tsv", "c1|c2|c3|");
        assertThat(trial.refusal(trial.path(""))).contains("Name " + trial.path("run"));
        trial.transpose = true;
        Manifest manifest = trial.partition(trial.path("run"));
        assertThat(manifest.rows()).isEqualTo(3);
        try (Labels.Reader rows = manifest.rowLabels().open(trial.out());
                Labels.Reader columns = manifest.columnLabels().open(trial.out())) {
            assertThat(rows.next()).containsExactly("c1");
            assertThat(columns.next()).containsExactly("g1", "A");
        }
    }

    @Test
    void aShapePastTwoToThe31CellsCostsNothing() {
        Manifest manifest = trial.partition(text("a.mtx", REAL + "70000 70000 3|1 1 3|70000 70000 2|5 69999 1|"));
        assertThat(manifest.nnz()).isEqualTo(3);
        assertThat(manifest.statistics().norm()).isCloseTo(Math.sqrt(14), within(1e-14));
        assertThat(trial.notes.getFirst()).endsWith("Matrix Market, 70000 x 70000, 3 non-zeros, sparse float64");
    }
}
