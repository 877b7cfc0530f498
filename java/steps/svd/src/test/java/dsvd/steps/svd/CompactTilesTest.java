package dsvd.steps.svd;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dsvd.formats.ReadOptions;
import dsvd.formats.partition.Partition;
import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Manifest;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A file of small numbers gives the factors of the same values in float64, from a fraction of the memory. */
class CompactTilesTest {
    @TempDir
    Path folder;

    private Path file(String type, int rows, int cols) throws IOException {
        int size = type.charAt(2) - '0';
        ByteBuffer small = ByteBuffer.allocate(rows * cols * size)
                .order(type.startsWith(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
        ByteBuffer plain = ByteBuffer.allocate(rows * cols * 8).order(ByteOrder.LITTLE_ENDIAN);
        Random random = new Random(rows);
        for (int at = 0; at < rows * cols; at++) {
            int row = at / cols;
            int col = at % cols;
            int value = row % 5 * (col % 7) * 3
                    + row % 3 * (col % 4) * 9
                    + (row % 2 == col % 2 ? 20 : 0)
                    + random.nextInt(9);
            double number =
                    switch (type.substring(1)) {
                        case "u1" -> value + 90;
                        case "u2" -> value + 60_000;
                        case "f2" -> value / 8.0 - 3;
                        default -> value - 70;
                    };
            plain.putDouble(number);
            if (size == 1) {
                small.put((byte) (int) number);
            } else {
                small.putShort(type.endsWith("f2") ? Float.floatToFloat16((float) number) : (short) (int) number);
            }
        }
        write("plain.npy", "<f8", rows, cols, plain);
        return write("small.npy", type, rows, cols, small);
    }

    private Path write(String name, String type, long rows, long cols, ByteBuffer values) throws IOException {
        Path file = Files.write(folder.resolve(name), Npy.header(type, List.of(rows, cols)));
        return Files.write(file, MemorySegment.ofBuffer(values.rewind()).toArray(JAVA_BYTE), StandardOpenOption.APPEND);
    }

    @ParameterizedTest
    @CsvSource({
        "|u1, 900, 301, --precision float32",
        "|u1, 301, 900, --center --scale",
        "|i1, 13000, 101, --center",
        "<u2, 9000, 101, --center --scale --precision float32",
        ">i2, 301, 900, --scale --batches 3",
        "<f2, 9000, 101, --center --precision float32"
    })
    void smallNumbersStaySmall(String type, int rows, int cols, String options) throws IOException {
        List<String> words = List.of((options + " --k 2 --method lanczos --threads 3 --formats npy --out").split(" "));
        Path result = folder.resolve("small");
        Path truth = folder.resolve("plain");
        Invocation.svd(file(type, rows, cols), words, result).succeeded();
        Invocation.svd(
                        folder.resolve("plain.npy"),
                        words.stream()
                                .map(word -> word.replace("float32", "float64"))
                                .toList(),
                        truth)
                .succeeded();

        Path shards = folder.resolve("shards");
        Path small = folder.resolve("small.npy");
        Manifest manifest = Partition.run(
                small,
                shards,
                ReadOptions.defaults(ByteSize.GB, 2)
                        .with("compact-shards", true)
                        .with("precision", Summary.read(result).precision()),
                Progress.SILENT);
        assertThat(manifest.checksum()).isEqualTo(Summary.read(result).matrix().inputChecksum());
        assertThat(Files.size(shards.resolve("shard-00000.arrow"))).isCloseTo(Files.size(small), withinPercentage(10));
        Invocation.svd(
                        shards,
                        words.stream()
                                .filter(word -> !word.matches("--precision|float32"))
                                .toList(),
                        folder.resolve("again"))
                .succeeded();
        assertThat(Invocation.scoresOf(folder.resolve("again"))).containsExactly(Invocation.scoresOf(result));
        assertThat(Summary.read(folder.resolve("again")).environment().plan().get("matrix_bytes"))
                .isEqualTo(Summary.read(result).environment().plan().get("matrix_bytes"));

        Summary summary = Summary.read(result);
        double largest = summary.values().singularValues().getFirst();
        assertThat(Invocation.scoresOf(result))
                .containsExactly(
                        Invocation.scoresOf(truth), within(summary.settings().tol() * largest));
        assertThat(((Number) summary.environment().plan().get("matrix_bytes")).doubleValue() / rows / cols)
                .isCloseTo(type.charAt(2) - '0', within(0.25));
    }
}
