package dsvd.matrix.shard;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.Shared;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ParquetShardsTest {
    @TempDir
    Path folder;

    /** Every fourth row is empty. */
    private static double[][] matrix(int rows, int cols) {
        Random random = new Random(rows);
        double[][] a = new double[rows][cols];
        for (int row = 0; row < rows; row++) {
            double density = row % 4 / 3.0;
            Arrays.setAll(a[row], _ -> random.nextDouble() < density ? random.nextFloat() : 0);
        }
        return a;
    }

    @ParameterizedTest
    @CsvSource({"DENSE, FLOAT32, 9, 70", "DENSE, FLOAT64, 900, 90", "SPARSE, FLOAT32, 2, 1", "SPARSE, FLOAT64, 2000, 90"
    })
    void theyHoldTheSameTilesAsArrowShards(Storage storage, Precision precision, int rows, int cols) {
        double[][] a = matrix(rows, cols);
        MatrixShape layout = new MatrixShape(rows, cols, storage, precision);
        Path parquet = TestShards.write(folder.resolve("parquet"), a, layout, ShardFormat.PARQUET, 2, ByteSize.MB);
        Path arrow = TestShards.write(folder.resolve("arrow"), a, layout, ShardFormat.ARROW, 2, ByteSize.MB);
        assertThat(Arrays.deepEquals(TestShards.read(parquet), a)).isTrue();
        assertThat(Manifest.read(parquet).checksum())
                .isEqualTo(Manifest.read(arrow).checksum());
    }

    @Test
    void shardsOfTheFirstVersionAreRead() {
        Path sample = Shared.root().resolve("java/matrix/src/test/resources/parquet-shards-v1");
        assertThat(TestShards.read(sample)).isDeepEqualTo(new double[][] {{1.5, 0}, {0, -2}, {3, 4}});
    }

    @ParameterizedTest
    @EnumSource
    void damageIsRefusedOrChangesNothing(Storage storage) throws IOException {
        double[][] a = matrix(40, 6);
        MatrixShape layout = new MatrixShape(40, 6, storage, Precision.FLOAT32);
        Path shards = TestShards.write(folder.resolve("shards"), a, layout, ShardFormat.PARQUET, 1, 512);
        Path file = shards.resolve(Shard.fileName(0, ShardFormat.PARQUET));
        byte[] whole = Files.readAllBytes(file);
        Random random = new Random(1);
        int refused = 0;
        for (int i = 0; i < 200; i++) {
            byte[] bytes = whole.clone();
            bytes[random.nextInt(bytes.length)] ^= (byte) random.nextInt(1, 256);
            Files.write(file, bytes);
            try {
                assertThat(Arrays.deepEquals(TestShards.read(shards), a)).isTrue();
            } catch (Failure failure) {
                assertThat(failure).hasMessageContaining(file + " is damaged");
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(50);
    }
}
