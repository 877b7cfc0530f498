package dsvd.matrix.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StagedFolderTest {
    private static final double[][] A = {{1, 2}, {3, 4}, {5, 6}};

    @TempDir
    Path temp;

    private static Path write(Path folder, int shards) {
        return TestShards.write(folder, A, Storage.DENSE, Precision.FLOAT64, shards);
    }

    @Test
    void leavesNothingWithoutACommit() throws IOException {
        try (StagedFolder out = Manifest.stage(temp.resolve("out"))) {
            Files.writeString(out.path().resolve("half"), "x");
        }
        assertThat(temp).isEmptyDirectory();
    }

    @Test
    void replacesItsEarlierOutputAndKeepsOtherFiles() throws IOException {
        Path folder = write(temp.resolve("deep/out"), 3);
        Files.writeString(folder.resolve("notes.txt"), "mine");
        write(folder, 1);
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("notes.txt", Manifest.FILE, "shard-00000.arrow");
        assertThat(TestShards.read(folder)).isDeepEqualTo(A);
    }

    @Test
    void neverReplacesAFileThatItDidNotWrite() throws IOException {
        for (String name : new String[] {"shard-00000.arrow", Manifest.FILE}) {
            Path folder = Files.createTempDirectory(temp, "out");
            Files.writeString(folder.resolve(name), "{}");
            assertThatThrownBy(() -> write(folder, 1))
                    .isInstanceOf(Failure.class)
                    .hasMessageContainingAll(name, "choose another folder");
            assertThat(folder.toFile().list()).containsExactly(name);
            assertThat(folder.resolve(name)).hasContent("{}");
        }
    }

    @Test
    void runsAgainAfterAKillInTheMiddleOfReplacing() throws IOException {
        Path folder = write(temp.resolve("out"), 2);
        Files.write(
                folder.resolve(".dsvd-replacing-manifest.json"),
                Manifest.read(folder).files());
        Files.delete(folder.resolve(Manifest.FILE));
        assertThatThrownBy(() -> Shards.open(folder)).hasMessageContaining("not a folder of shards");
        assertThat(write(folder, 1).toFile().list()).containsExactlyInAnyOrder(Manifest.FILE, "shard-00000.arrow");
    }

    @Test
    void aSecondRunIntoOneFolderIsRefusedUntilTheFirstHasEnded() throws IOException {
        Path folder = temp.resolve("out");
        Path alias = Files.createSymbolicLink(temp.resolve("alias"), temp).resolve("out");
        for (int run = 0; run < 2; run++) {
            try (StagedFolder first = StagedFolder.create(folder, "done", _ -> List.of())) {
                assertThatThrownBy(() -> write(alias, 1)).hasMessageContaining("Another run");
                Files.writeString(first.path().resolve("done"), "");
                first.commit();
                assertThatThrownBy(() -> write(alias, 1)).hasMessageContaining("Another run");
                write(temp.resolve("other"), 1);
            }
            assertThat(temp.toFile().list()).containsExactlyInAnyOrder("alias", "out", "other");
            assertThat(folder.toFile().list()).containsExactly("done");
        }
    }

    @Test
    void refusesAFileInThePlaceOfAFolder() throws IOException {
        Path file = Files.writeString(temp.resolve("file"), "x");
        assertThatThrownBy(() -> write(file, 1)).isInstanceOf(Failure.class).hasMessageContaining("is a file");
        assertThatThrownBy(() -> write(file.resolve("out"), 1))
                .isInstanceOf(Failure.class)
                .hasMessageContaining("not a folder");
    }

    @Test
    void aFullDiskLeavesTheEarlierFileWhole() throws IOException {
        Path file = Files.writeString(temp.resolve("file"), "earlier");
        assertThatThrownBy(() -> StagedFile.write(file, staged -> {
                    Files.writeString(staged, "half");
                    throw new IOException("No space left on device");
                }))
                .hasMessageContaining("the disk is full");
        assertThat(file).hasContent("earlier");
        assertThat(temp.toFile().list()).containsExactly("file");
    }
}
