package dsvd.matrix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class NpyTest {
    @TempDir
    Path temp;

    @ParameterizedTest
    @EnumSource
    void takesRowsInAnyOrder(Precision precision) {
        Path file = temp.resolve("a.npy");
        try (Npy npy = Npy.create(file, precision, 3, 2);
                Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(npy.rowBytes());
            for (int row : new int[] {2, 0, 1}) {
                precision.set(buffer, 0, row);
                precision.set(buffer, 1, row + 0.5);
                npy.write(row, buffer);
            }
        }
        assertThat(Npy.readAll(file)).containsExactly(0, 0.5, 1, 1.5, 2, 2.5);
        try (Npy npy = Npy.open(file)) {
            assertThat(npy.precision()).isEqualTo(precision);
            assertThat(npy.rows()).isEqualTo(3);
            assertThat(npy.cols()).isEqualTo(2);
        }
    }

    @Test
    void namesAFileThatIsCutShort() throws IOException {
        Path file = temp.resolve("S.npy");
        Npy.writeVector(file, Precision.FLOAT64, new double[] {3, 2, 1e-200});
        assertThat(Npy.readAll(file)).containsExactly(3, 2, 1e-200);
        byte[] whole = Files.readAllBytes(file);
        for (int length = 0; length < whole.length; length++) {
            Files.write(file, Arrays.copyOf(whole, length));
            assertThatThrownBy(() -> Npy.readAll(file))
                    .isInstanceOf(Failure.class)
                    .hasMessageContaining("S.npy");
        }
    }
}
