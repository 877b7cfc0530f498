package dsvd.formats.csv;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.Trial;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CsvEntriesTest {
    private final Trial trial = new Trial();

    @AfterEach
    void removeFiles() {
        trial.close();
    }

    private Path file(Arrangement layout, String text) {
        trial.layout = layout;
        return trial.file("list", text.replace('/', '\n'));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "30,7,1.5/10,9,2/30,9,1/30,9,2",
                "userId,movieId,rating,time/30,7,1.5,99/10,9,2,99/30,9,3,99",
                "u,i,r/30,7,1.5/10,9,2/30,9,3",
                ",u,i,r/0,30,7,1.5/1,10,9,2/2,30,9,3",
                "30::7::1.5::99/10::9::2::99/30::9::3::99",
                "30;7;1,5/10;9;2/30;9;3",
                "3.0e+01 7.0e+00 1.5e+00/1.0e+01 9.0e+00 2.0e+00/3.0e+01 9.0e+00 3.0e+00",
                "% bip weighted/% 3 2 2/30 7 1.5/10 9 2/30 9 3",
            })
    void numbersWithGapsAreClosedUpInRisingOrder(String text) {
        assertThat(trial.read(file(Arrangement.TRIPLETS, text))).isDeepEqualTo(new double[][] {{0, 2}, {1.5, 3}});
        assertThat(trial.rowLabels()).containsExactly("10", "30");
        assertThat(trial.columnLabels()).containsExactly("7", "9");
    }

    @Test
    void textIdsKeepTheirOrderAndTheirSpelling() {
        Path file = file(Arrangement.TRIPLETS, "zoe,007,1/\"a \"\"b\"\"\",7,2/zoe,7,3");
        assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{1, 3}, {0, 2}});
        assertThat(trial.rowLabels()).containsExactly("zoe", "a \"b\"");
        assertThat(trial.columnLabels()).containsExactly("007", "7");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a,b/b,c",
                "source,target/a,b/b,c",
                "a b 1/b c 1",
                "Links,/,/to,from/a,b/b,c",
                "Notes/# From\tTo/a\tb/b\tc"
            })
    void edgesShareOneSpaceOfIds(String text) {
        assertThat(trial.read(file(Arrangement.EDGES, text)))
                .isDeepEqualTo(new double[][] {{0, 1, 0}, {0, 0, 1}, {0, 0, 0}});
        assertThat(trial.columnLabels()).isEqualTo(trial.rowLabels()).containsExactly("a", "b", "c");
    }

    @Test
    void columnsPicksTheIdsAndTheValueInItsOwnOrder() {
        trial.columns = List.of("who", "what", "stars");
        Path file = file(Arrangement.TRIPLETS, "stars,what,when,who/5,x,may,a/4,y,june,a");
        assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{5, 4}});
    }

    @Test
    void faultsNameTheirLine() {
        assertThat(trial.refusal(file(Arrangement.TRIPLETS, "1,1,2/1,2,high/2,2,3")))
                .contains("line 2, column 3");
        assertThat(trial.refusal(file(Arrangement.TRIPLETS, "1,1,2/1,,4/2,2,3")))
                .contains("line 2", "id is empty");
        assertThat(trial.refusal(file(Arrangement.TRIPLETS, "1,1,2/2,2,3/2,1"))).contains("line 3", "2 cells");
        assertThat(trial.refusal(file(Arrangement.EDGES, "1 2/2 3/3 1 0.5/4 1")))
                .contains("line 3", "3 cells");
    }

    @Test
    void oneIdInTwoEncodingsIsOneId() {
        trial.layout = Arrangement.TRIPLETS;
        byte[] bytes = "Zo\u00c3\u00ab,a,1\nZo\u00eb,a,2\nZoe\u00cc\u0088,a,4\n".getBytes(StandardCharsets.ISO_8859_1);
        assertThat(trial.read(trial.file("list", bytes))).isDeepEqualTo(new double[][] {{7}});
    }

    @Test
    void doubtfulIdsAreNotPassedOver() {
        assertThat(trial.refusal(file(Arrangement.EDGES, "1,2/NaN,3/3,1"))).contains("line 2", "id is missing");
        assertThat(trial.refusal(file(Arrangement.EDGES, "bait,prey/a,b/b,c/c,a")))
                .contains("--header yes");
        trial.partition(file(Arrangement.EDGES, "1,2/2,3/3,4/4,five/1,3"));
        assertThat(trial.notes).anyMatch(note -> note.startsWith("warning") && note.contains("five"));
    }

    @Test
    void moreIdsThanFitAreRefusedForMemory() {
        StringBuilder text = new StringBuilder();
        for (int id = 0; id < 150_000; id++) {
            text.append("a-long-name-of-a-node-")
                    .append(id)
                    .append(" another-long-name-")
                    .append(id)
                    .append('\n');
        }
        trial.memory = 160 * ByteSize.MB;
        Path file = file(Arrangement.EDGES, text.toString());
        Failure failure = catchThrowableOfType(Failure.class, () -> trial.partition(file));
        assertThat(failure.exitCode()).isEqualTo(Failure.NO_RESOURCES);
        assertThat(failure).hasMessageContaining("--memory");
    }
}
