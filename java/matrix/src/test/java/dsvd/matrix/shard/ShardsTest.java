package dsvd.matrix.shard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ShardsTest {
    @TempDir
    Path temp;

    /** Values that float32 holds exactly. */
    private static double[][] random(int rows, int cols, double density) {
        SplittableRandom random = new SplittableRandom(31L * rows + cols);
        double[][] a = new double[rows][cols];
        for (double[] row : a) {
            Arrays.setAll(row, _ -> random.nextDouble() < density ? (float) random.nextGaussian() : 0);
        }
        return a;
    }

    @ParameterizedTest
    @CsvSource({
        "1,1,1,1",
        "1,9,1,3",
        "9,1,1,12",
        "300,17,0.3,1",
        "17,300,0.3,7",
        "50,50,0,2",
        "40000,2,0.001,1",
        "700,600,1,2"
    })
    void givesBackWhatWasWritten(int rows, int cols, double density, int shards) {
        double[][] a = random(rows, cols, density);
        double[] entries = Arrays.stream(a).flatMapToDouble(Arrays::stream).toArray();
        for (Storage storage : Storage.values()) {
            for (Precision precision : Precision.values()) {
                Path folder = TestShards.write(temp.resolve(storage + "-" + precision), a, storage, precision, shards);
                assertThat(Arrays.deepEquals(TestShards.read(folder), a)).isTrue();
                Manifest manifest = Manifest.read(folder);
                assertThat(manifest.partition()).isEqualTo(cols > rows ? "columns" : "rows");
                assertThat(manifest.nnz())
                        .isEqualTo(Arrays.stream(entries).filter(x -> x != 0).count());
                assertThat(manifest.statistics().maxAbs())
                        .isEqualTo(Arrays.stream(entries).map(Math::abs).max().orElseThrow());
                assertThat(manifest.statistics().norm())
                        .isCloseTo(
                                Math.sqrt(Arrays.stream(entries).map(x -> x * x).sum()), withinPercentage(1e-10));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e200, 1e-200})
    void measuresNormsWhoseSquaresAreOutOfRange(double scale) {
        double[][] a = {{3 * scale}, {4 * scale}};
        Path folder = TestShards.write(temp.resolve("a"), a, Storage.DENSE, Precision.FLOAT64, 1);
        assertThat(Manifest.read(folder).statistics().norm() / scale).isCloseTo(5, withinPercentage(1e-12));
    }

    @ParameterizedTest
    @EnumSource
    void sharesHoldEveryTileOnceAndBalanceBytes(Storage storage) {
        Path folder = TestShards.write(temp.resolve("a"), random(900, 30, 0.4), storage, Precision.FLOAT64, 5);
        try (Shards shards = Shards.open(folder)) {
            for (int ranks : new int[] {1, 2, 3, 7, 100}) {
                List<TileShape> joined = new ArrayList<>();
                for (int rank = 0; rank < ranks; rank++) {
                    List<TileShape> share = shards.share(rank, ranks).tiles();
                    joined.addAll(share);
                    assertThat(share.stream().mapToLong(TileShape::bytes).sum())
                            .isLessThan(shards.manifest().tileBytes() / ranks + 4500);
                }
                assertThat(joined).isEqualTo(shards.share(0, 1).tiles());
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void mappedTilesAreAlignedAndEqualReadOnes(Storage storage) {
        Path folder = TestShards.write(temp.resolve("a"), random(200, 13, 0.5), storage, Precision.FLOAT32, 2);
        try (Shards shards = Shards.open(folder);
                Arena arena = Arena.ofConfined()) {
            TileSource source = shards.share(0, 1);
            for (int index = 0; index < source.tiles().size(); index++) {
                Tile mapped = source.map(index);
                Tile read = source.read(index, arena.allocate(mapped.shape().bytes()));
                assertThat(mapped.body().mismatch(read.body())).isEqualTo(-1);
                assertThat(mapped.values().address() % TileShape.ALIGNMENT).isZero();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aChangedByteIsNamedOrHarmless(Storage storage) throws IOException {
        double[][] a = random(12, 4, 0.7);
        Path folder = TestShards.write(temp.resolve("a"), a, storage, Precision.FLOAT64, 2);
        Path file = folder.resolve("shard-00001.arrow");
        byte[] whole = Files.readAllBytes(file);
        int refused = 0;
        for (int at = 0; at < whole.length; at++) {
            byte[] changed = whole.clone();
            changed[at] ^= (byte) (at % 2 == 0 ? 0x7f : 0x80);
            Files.write(file, changed);
            try {
                assertThat(TestShards.read(folder)).isDeepEqualTo(a);
            } catch (Failure e) {
                assertThat(e).hasMessageContainingAll("shard-00001.arrow", "damaged");
                refused++;
            }
        }
        assertThat((long) refused)
                .isGreaterThan(Manifest.read(folder).shards().get(1).tileBytes());
    }

    @Test
    void aTruncatedSwappedOrMissingShardIsNamed() throws IOException {
        Path folder = TestShards.write(temp.resolve("a"), random(12, 4, 1), Storage.DENSE, Precision.FLOAT64, 2);
        Path file = folder.resolve("shard-00001.arrow");
        byte[] whole = Files.readAllBytes(file);
        for (int length = 0; length < whole.length; length += 7) {
            Files.write(file, Arrays.copyOf(whole, length));
            assertRefused(folder, "shard-00001.arrow", "cut short");
        }
        Files.copy(folder.resolve("shard-00000.arrow"), file, StandardCopyOption.REPLACE_EXISTING);
        assertRefused(folder, "shard-00001.arrow", "checksum");
        Files.delete(file);
        assertRefused(folder, "shard-00001.arrow", "no such file");
    }

    @ParameterizedTest
    @CsvSource({"'\"rows\": 12','\"rows\": 13'", "'\"cols\": 4','\"cols\": 5'", "float64,float32", "sparse,spares"})
    void aChangedManifestIsNamed(String from, String to) throws IOException {
        Path folder = TestShards.write(temp.resolve("a"), random(12, 4, 1), Storage.SPARSE, Precision.FLOAT64, 2);
        Path file = folder.resolve(Manifest.FILE);
        Files.writeString(file, Files.readString(file).replace(from, to));
        assertRefused(folder, Manifest.FILE, "damaged");
    }

    private static void assertRefused(Path folder, String... words) {
        assertThatThrownBy(() -> TestShards.read(folder))
                .hasMessageContainingAll(words)
                .isInstanceOfSatisfying(
                        Failure.class, e -> assertThat(e.exitCode()).isEqualTo(Failure.BAD_INPUT));
    }
}
