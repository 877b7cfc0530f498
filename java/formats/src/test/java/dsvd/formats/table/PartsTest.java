package dsvd.formats.table;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.Trial;
import dsvd.formats.partition.Partition;
import dsvd.matrix.runtime.Progress;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class PartsTest {
    private static final double[][] MATRIX = {{1.5, 2}, {3, 4.5}, {2.5, 1}};

    @AutoClose
    private final Trial trial = new Trial();

    private final Path folder = trial.path("parts");

    private void part(String name, String lines) {
        trial.file("parts/" + name, lines.replace('|', '\n'));
    }

    private void commit(int version, String actions) {
        part("_delta_log/%020d.json".formatted(version), actions.replace('\'', '"'));
    }

    @Test
    void documentsAndEmptyPartsAreLeftOutAndNamed() {
        part("README.md", "Data of 2024");
        part("LICENSE", "Free");
        part("dataset_info.json", "{}");
        part("a.csv", "x,y|1.5,2|3,4.5|2.5,1");
        part("b.csv", "");
        assertThat(trial.read(folder)).isDeepEqualTo(MATRIX);
        assertThat(trial.notes).anyMatch(note -> note.contains("README.md"));
        assertThat(trial.warnings()).singleElement().asString().contains("b.csv");
        part("c.mtx", "%%MatrixMarket matrix array real general|1 1|1");
        assertThat(trial.refusal(folder)).contains("c.mtx is Matrix Market");
    }

    @Test
    void columnsAreMatchedByName() {
        part("a.csv", "# Monday|n,k,x,y|p,a,1.5,2|q,b,3,4.5");
        part("b.csv", "# Friday|y,k,n,x|1,c,r,2.5");
        assertThat(trial.read(folder)).isDeepEqualTo(MATRIX);
        assertThat(trial.rowLabels()).containsExactly("p|a", "q|b", "r|c");
        part("b.csv", "y,k,n,x|oops,c,r,2.5");
        assertThat(trial.refusal(folder)).contains("b.csv, line 2, column \"y\"");
    }

    @Test
    void aHeaderOfNumbersIsNeverTheDataOfAPart() {
        part("a.csv", ",0,1|p,1.5,2|q,3,4.5");
        part("b.csv", ",1,0|r,1,2.5");
        assertThat(trial.read(folder)).isDeepEqualTo(MATRIX);
        part("b.csv", ",0,7|r,1,2.5");
        assertThat(trial.refusal(folder)).contains("b.csv: its header");
        part("b.csv", "r,2.5,1");
        assertThat(trial.read(folder)).isDeepEqualTo(MATRIX);
    }

    @Test
    void theIdsOfEntriesAreMatchedByName() {
        trial.layout = Arrangement.TRIPLETS;
        part("a.csv", "user,item,rating|1,1,4|1,2,3");
        part("b.csv", "item,user,rating|1,2,5");
        assertThat(trial.read(folder)).isDeepEqualTo(new double[][] {{4, 3}, {5, 0}});
    }

    @Test
    void anEarlierOutputInsideTheFolderIsNoPart() {
        part("b.csv", "n,x,y|p,1.5,2|q,3,4.5|r,2.5,1");
        part("saved/5f3a.checkpoint", "\0\1");
        for (String out : new String[] {"a", "a", "z/shards", "z/shards"}) {
            assertThat(Partition.run(folder, folder.resolve(out), trial.options(), Progress.SILENT)
                            .rows())
                    .isEqualTo(3);
        }
        assertThat(trial.read(folder)).isDeepEqualTo(MATRIX);
    }

    @Test
    void aDeltaTableIsItsLastVersion() {
        part("old.csv", "x,y|9,9");
        part("never-committed.csv", "x,y|8,8");
        part("z a+b.csv", "x,y|1.5,2|3,4.5");
        part("k=1/new.csv", "x,y|2.5,1");
        commit(0, "{'metaData':{'configuration':{}}}|{'add':{'path':'old.csv'}}|{'add':{'path':'z%20a+b.csv'}}");
        commit(1, "{'add':{'path':'k=1/new.csv','deletionVector':null}}|{'remove':{'path':'old.csv'}}");
        assertThat(trial.read(folder)).isDeepEqualTo(MATRIX);
        commit(2, "{'add':{'path':'k=1/new.csv','deletionVector':{'offset':1}}}|{'remove':{'path':'k=1/new.csv'}}");
        assertThat(trial.refusal(folder)).contains("Delta", "deletion vectors");
        commit(2, "{'metaData':{'configuration':{'delta.columnMapping.mode':'name'}}}");
        assertThat(trial.refusal(folder)).contains("Delta", "column mapping");
        commit(2, "{'add':{'path':'gone.csv'}}");
        assertThat(trial.refusal(folder)).contains("Delta", "gone.csv");
        commit(2, "{'add':{'pa");
        assertThat(trial.refusal(folder)).contains("Delta", "damaged");
        commit(2, "");
        commit(4, "");
        assertThat(trial.refusal(folder)).contains("Delta", "all its commits");
    }

    @Test
    void anIcebergTableIsRefused() {
        part("data/a.csv", "x,y|1,2");
        part("metadata/v1.metadata.json", "{}");
        assertThat(trial.refusal(folder)).contains("Iceberg");
    }
}
