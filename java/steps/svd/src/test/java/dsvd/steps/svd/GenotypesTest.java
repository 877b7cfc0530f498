package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.matrix.preprocess.Masks;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntBinaryOperator;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the lists beside a .bed file mean. */
class GenotypesTest extends CommandFixture {
    private static final int SAMPLES = 64;
    private static final int VARIANTS = 42;
    private static final String FIT = "@a.bed --genotypes";

    /** Copies of the first allele, which has a frequency of 1/4. */
    private static int copies(int sample, int variant) {
        SplittableRandom random = new SplittableRandom(sample * 1000L + variant);
        return random.nextInt(4) / 3 + random.nextInt(4) / 3;
    }

    private void bed(String name, IntFunction<String> variants) throws IOException {
        bed(name, variants, GenotypesTest::copies);
    }

    /** Two samples make a family, and both ids are numbers. */
    private void bed(String name, IntFunction<String> variants, IntBinaryOperator copies) throws IOException {
        byte[] bytes = new byte[3 + VARIANTS * SAMPLES / 4];
        System.arraycopy(new byte[] {0x6c, 0x1b, 1}, 0, bytes, 0, 3);
        for (int call = 0; call < VARIANTS * SAMPLES; call++) {
            int code = List.of(3, 2, 0).get(copies.applyAsInt(call % SAMPLES, call / SAMPLES));
            bytes[3 + call / 4] |= (byte) (code << (2 * (call % 4)));
        }
        Files.write(folder.resolve(name + ".bed"), bytes);
        lines(name + ".bim", VARIANTS, variants);
        lines(name + ".fam", SAMPLES, i -> (i / 2 + 1) + " " + (i + 3) + " 0 0 1 -9");
    }

    private void lines(String name, int count, IntFunction<String> line) throws IOException {
        Files.write(
                folder.resolve(name), IntStream.range(0, count).mapToObj(line).toList());
    }

    private static String plain(int variant) {
        return "1 rs" + variant + " 0 " + (variant + 1) + " A G";
    }

    private int[] leftOut() {
        double[] frequencies = stored("allele-frequency");
        return IntStream.range(0, VARIANTS)
                .filter(j -> Double.isNaN(frequencies[j]))
                .toArray();
    }

    @ParameterizedTest
    @CsvSource({"18, ''", "26, ''", "29, chr", "38, ''"})
    void theChromosomesAfterTheAutosomesAreXYXyAndMt(int autosomes, String prefix) throws IOException {
        bed("a", j -> prefix + (j % (autosomes + 4) + 1) + plain(j).substring(1));
        svd(FIT + " --autosomes " + autosomes);
        assertThat(leftOut())
                .containsExactly(IntStream.range(0, VARIANTS)
                        .filter(j -> List.of(0, 1, 3).contains(j % (autosomes + 4) - autosomes))
                        .toArray());
        assertThat(said)
                .contains("left out: " + leftOut().length + " on X, Y and MT")
                .doesNotContain("warning");
        assertThat(refusal("svd " + FIT + " --autosomes " + (autosomes - 1))).contains("--autosomes");
    }

    @Test
    void withoutANumberOfAutosomesHumansAreAssumedAloud() throws IOException {
        bed("a", j -> (j % 26 + 1) + plain(j).substring(1));
        svd(FIT);
        assertThat(leftOut()).containsExactly(22, 23, 25);
        assertThat(said).containsPattern("warning: 3 variants .*--autosomes");
        bed("a", j -> (j % 27 + 1) + plain(j).substring(1));
        assertThat(refusal("svd " + FIT)).contains("number 27", "--autosomes");
    }

    @Test
    void aBimMayLackCentimorgansAndANegativePositionLeavesOut() throws IOException {
        bed("a", j -> "1 rs" + j + (j % 20 == 0 ? " -" : " ") + (j + 1) + " A G");
        svd(FIT);
        assertThat(leftOut()).containsExactly(0, 20, 40);
        assertThat(said).contains("3 with a negative position");
        bed("a", j -> j == 7 ? "1 rs7 8 A G" : plain(j));
        assertThat(refusal("svd " + FIT)).contains("line 8");
    }

    @ParameterizedTest
    @CsvSource({"0, no sample is a founder", "49, only 49 founders", "60, 1 variants vary only among"})
    void doubtfulFrequenciesAreAWarning(int founders, String warning) throws IOException {
        bed("a", GenotypesTest::plain, (i, j) -> j == 0 ? i / 63 : copies(i, j));
        lines("a.fam", SAMPLES, i -> "f s" + i + (i < founders ? " 0" : " p") + " 0 1 -9");
        svd(FIT);
        assertThat(said).containsPattern("warning: .*" + warning);
    }

    @ParameterizedTest
    @CsvSource({"a.pgen, 'l\u001b\u0010x', --pfile", "a.bgen, '\1\2x', --bgen", "a.vcf, ##fileformat=VCFv4.2, --vcf"})
    void otherGenotypesAreToldTheirConversion(String name, String start, String flag) throws IOException {
        Files.write(folder.resolve(name), (start + "\n".repeat(40)).getBytes(StandardCharsets.ISO_8859_1));
        assertThat(refusal("svd @" + name + " --genotypes")).contains("plink2 " + flag, "--make-bed");
    }

    @ParameterizedTest
    @CsvSource({"., .", "., rs", "rs, .", "twin, twin"})
    void variantsWithoutAnIdOfTheirOwnGoByPlace(String old, String fresh) throws IOException {
        // Each position has two variants, and the new file is backwards, with other codes and swapped alleles.
        bed("a", j -> "2 " + id(old, j) + " 0 " + (j / 2 + 1) + (j % 2 == 0 ? " A G" : " A C"));
        svd(FIT);
        int last = VARIANTS - 1;
        bed(
                "b",
                j -> "chr2 " + id(fresh, last - j) + " 0 " + ((last - j) / 2 + 1)
                        + ((last - j) % 2 == 0 ? " G A" : " c a"),
                (i, j) -> 2 - copies(i, last - j));
        assertThat(project("@b.bed")).containsExactly(trainingScores(), within(1e-5));
        assertThat(said).doesNotContain("warning");
    }

    private static String id(String kind, int variant) {
        return kind.equals(".") ? kind : kind + (kind.equals("twin") ? variant / 2 : variant);
    }

    @ParameterizedTest
    @CsvSource({"A T, false, false", "T A, false, true", "T A, true, true", "A T, true, true"})
    void aStrandInDoubtIsAWarning(String alleles, boolean turned, boolean doubt) throws IOException {
        bed("a", j -> j == 3 ? "1 rs3 0 4 A T" : plain(j));
        svd(FIT);
        bed(
                "b",
                j -> j == 3 ? "1 rs3 0 4 " + alleles : plain(j),
                (i, j) -> j == 3 && turned ? 2 - copies(i, j) : copies(i, j));
        project("@b.bed");
        assertThat(said.matches("(?s).*warning: 1 A/T .*strand.*\"rs3\".*"))
                .as(said)
                .isEqualTo(doubt);
    }

    @ParameterizedTest
    @CsvSource({
        "1/2/3/4/6, true",
        "'#IID/3/4/6', false",
        "'#IID SEX/3 1/4 1/6 1', false",
        "'#FID IID/1 3/1 4/2 6', false",
        "FID IID/1 3/1 4/2 6, false"
    })
    void aListNamesSamplesAndMayHaveAHeader(String list, boolean someAbsent) throws IOException {
        bed("a", GenotypesTest::plain);
        file("keep.txt", list);
        svd(FIT + " --keep-rows @keep.txt");
        assertThat(Masks.read(folder.resolve("result/kept-rows.npy"), SAMPLES).stream())
                .containsExactly(0, 1, 3);
        assertThat(said.contains("are not among")).isEqualTo(someAbsent);
    }

    @Test
    void anIdLikeAFormulaStaysWithAWarning() throws IOException {
        bed("a", GenotypesTest::plain);
        lines("a.fam", SAMPLES, i -> (i == 5 ? "f =A1+" : "f s") + i + " 0 0 1 -9");
        svd(FIT + " --formats plink");
        assertThat(said).containsPattern("warning: .*formulas: \"=A1\\+5\"\\.");
        assertThat(folder.resolve("result/pca.eigenvec")).content().contains("f\t=A1+5\t");
    }
}
