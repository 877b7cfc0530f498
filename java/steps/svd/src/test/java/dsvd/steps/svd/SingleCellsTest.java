package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Features of several types. The truth is a file that has the genes alone. */
class SingleCellsTest extends CommandFixture {
    private static final String GENES = " --feature-type Gene~Expression";
    private static final String COUNTS = " --transpose --normalize total=100 --log1p --center";
    private static final int CELLS = 12;

    @BeforeEach
    void writeFiles() throws IOException {
        tenx("genes", "g1", "g2", "g3", "g4");
        tenx("mixed", "p1", "g1", "g2", "p2", "g3", "g4");
    }

    /** A feature is a gene or a peak by its first letter, and its counts depend on its name alone. */
    private void tenx(String name, String... features) throws IOException {
        StringBuilder entries = new StringBuilder("%%MatrixMarket matrix coordinate integer general/");
        entries.append(features.length + " " + CELLS + " " + features.length * CELLS + "/");
        StringBuilder list = new StringBuilder();
        for (int row = 0; row < features.length; row++) {
            String id = features[row];
            Random random = new Random(id.hashCode());
            for (int cell = 1; cell <= CELLS; cell++) {
                entries.append((row + 1) + " " + cell + " " + (1 + random.nextInt(30)) + "/");
            }
            list.append(id + "\t" + id + "\t" + (id.startsWith("g") ? "Gene Expression/" : "Peaks/"));
        }
        file(name + "/matrix.mtx", entries.toString());
        file(name + "/features.tsv", list.toString());
        file(name + "/barcodes.tsv", String.join("/", List.of("abcdefghijkl".split(""))));
    }

    @ParameterizedTest
    @ValueSource(strings = {COUNTS, " --transpose --tfidf", " --normalize l2 --center"})
    void oneTypeIsKeptBeforeAllElse(String options) {
        double[] truth = svd("@genes" + options);
        assertThat(said).doesNotContain("--feature-type");
        assertThat(svd("@mixed" + options)).isNotEqualTo(truth);
        assertThat(said).containsPattern("warning: .*--feature-type");
        assertThat(svd("@mixed" + options + GENES)).containsExactly(truth, within(1e-9));
        assertThat(said).doesNotContain("--feature-type");
        for (String file : List.of("@mixed", "@genes")) {
            assertThat(project(file + (options.contains("transpose") ? " --transpose" : "")))
                    .containsExactly(trainingScores(), within(1e-6));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " --keep-columns @some.txt", " --scale --clip 1"})
    void genesThatTheResultNeverSawCanStayOutOfTheTotals(String options) throws IOException {
        file("some.txt", "g1/g2/g4");
        svd("@mixed" + COUNTS + GENES + options);
        tenx("more", "g9", "g4", "p7", "g3", "g2", "g1");
        double[] counted = project("@more --transpose");
        assertThat(said).containsPattern("warning: .*over 1 columns.*--result-columns");
        assertThat(Math.abs(counted[0] - trainingScores()[0])).isGreaterThan(1e-3);
        assertThat(project("@more --transpose --result-columns")).containsExactly(trainingScores(), within(1e-6));
        assertThat(said).doesNotContain("normalised");
    }

    @Test
    void aGeneThatCountedInTheTotalsIsMissed() throws IOException {
        file("some.txt", "g1/g2/g4");
        svd("@genes" + COUNTS + " --keep-columns @some.txt");
        tenx("other", "g1", "g2", "g9", "g4");
        project("@other --transpose --result-columns");
        assertThat(said).contains("normalised without 1 columns");
    }

    @Test
    void aResultBySymbolServesAFolderThatHasIdsFirst() throws IOException {
        Files.writeString(
                folder.resolve("genes/features.tsv"),
                Files.readString(folder.resolve("genes/features.tsv")).replaceAll("(?m)^g", "ENSG"));
        file("symbols.csv", "g4,g3,g2,g1/1,2,3,5/4,1,1,2/7,0,2,2");
        file("ids.csv", "ENSG4,ENSG3,ENSG2,ENSG1/1,2,3,5/4,1,1,2/7,0,2,2");
        svd("@ids.csv");
        double[] truth = project("@genes --transpose");
        svd("@symbols.csv");
        assertThat(project("@genes --transpose")).containsExactly(truth, within(1e-9));
        assertThat(said).doesNotContain("warning");
    }

    @Test
    void aTypeThatIsNotThereIsRefused() throws IOException {
        assertThat(refusal("svd @mixed --feature-type Genes")).contains("\"Peaks\", \"Gene Expression\"");
        file("a.csv", "a,b/1.5,2/3,4/5,7");
        assertThat(refusal("svd @a.csv" + GENES)).contains("no types of features");
    }
}
