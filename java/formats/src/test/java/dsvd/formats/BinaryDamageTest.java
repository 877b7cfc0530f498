package dsvd.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.codec.Blosc;
import dsvd.formats.codec.ChunkBytes;
import dsvd.formats.codec.ChunkCodec;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Binary files with bytes cut, flipped and repeated give a matrix, or exit 2 or 4, in little time and memory. */
class BinaryDamageTest {
    private static final int TRIES = Integer.getInteger("dsvd.damage.tries", 15);
    private static final Duration MOST_TIME = Duration.ofSeconds(60);
    private static final byte[] TELLING = {0, 1, -1, 127, -128, '0', '9', '-', ',', '"'};

    @AutoClose
    private final Trial trial = new Trial();

    static Stream<Path> samples() throws IOException {
        return Stream.concat(
                BinaryTablesTest.samples().stream().map(BinaryTablesTest.SAMPLES::resolve),
                ArrayFilesTest.samples().stream().map(ArrayFilesTest.SAMPLES::resolve));
    }

    @ParameterizedTest
    @MethodSource("samples")
    void filesOfOtherWriters(Path sample) throws IOException {
        String name = sample.getFileName().toString();
        trial.layout = name.startsWith("triplets") ? Arrangement.TRIPLETS : null;
        check(name, Files.readAllBytes(sample));
    }

    @ParameterizedTest
    @EnumSource(names = "NP.*", mode = EnumSource.Mode.MATCH_ALL)
    void numPy(MatrixFile format) throws IOException {
        check(format.name(), format.of(BinaryTablesTest.matrix(11, 1), new Random(1)));
    }

    @Test
    void bloscChunks() throws IOException {
        Map<String, byte[]> files = unzip(Files.readAllBytes(ArrayFilesTest.SAMPLES.resolve("codecs.zarr.zip")));
        ChunkBytes chunk = new ChunkBytes(1 << 15);
        ChunkBytes spare = new ChunkBytes(chunk.most());
        Random random = new Random(1);
        int refused = 0;
        for (int i = 0; i < 200 * TRIES; i++) {
            byte[] bytes = damaged(files.get(random.nextInt(6, 18) + "/0.0"), random);
            System.arraycopy(bytes, 0, chunk.resize(bytes.length), 0, bytes.length);
            try {
                ((ChunkCodec) Blosc::decode).apply(chunk, spare);
            } catch (IOException _) {
                refused++;
            }
        }
        assertThat(refused).isBetween(100 * TRIES, 200 * TRIES - 1);
    }

    private void check(String name, byte[] whole) throws IOException {
        trial.memory = 200 * ByteSize.MB;
        Random random = new Random(name.hashCode());
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        for (int i = 0; i < TRIES; i++) {
            // A zip's checksums would stop nearly all damage before it reached the parsers.
            boolean inside = whole[0] == 'P' && whole[1] == 'K' && i % 4 > 0;
            Path file = trial.file("damaged", inside ? damagedInside(whole, random) : damaged(whole, random));
            String place = name + ", try " + i;
            assertTimeoutPreemptively(
                    MOST_TIME,
                    () -> {
                        try {
                            assertThat(trial.partition(file).rows()).isPositive();
                        } catch (Failure failure) {
                            assertThat(failure.exitCode())
                                    .as(place + ": " + failure)
                                    .isIn(Failure.BAD_INPUT, Failure.NO_RESOURCES);
                        }
                        // mfl-core reserves what a damaged tag states before it finds the damage.
                        if (!name.endsWith(".mat")) {
                            assertThat(threads.getCurrentThreadAllocatedBytes())
                                    .as(place)
                                    .isLessThan(trial.memory);
                        }
                    },
                    place);
        }
    }

    private static byte[] damaged(byte[] whole, Random random) {
        int at = random.nextInt(whole.length);
        if (random.nextInt(6) == 0) {
            return Arrays.copyOf(whole, at);
        }
        if (random.nextInt(5) == 0) {
            int count = random.nextInt(1, Math.min(16, whole.length - at) + 1);
            byte[] longer = Arrays.copyOf(whole, whole.length + count);
            System.arraycopy(whole, at, longer, at + count, whole.length - at);
            return longer;
        }
        byte[] bytes = whole.clone();
        for (int count = random.nextInt(1, 4); count > 0; count--, at = random.nextInt(bytes.length)) {
            bytes[at] = random.nextBoolean()
                    ? (byte) (bytes[at] ^ (1 << random.nextInt(8)))
                    : TELLING[random.nextInt(TELLING.length)];
        }
        return bytes;
    }

    private static byte[] damagedInside(byte[] whole, Random random) throws IOException {
        Map<String, byte[]> files = unzip(whole);
        List<String> names = new ArrayList<>(files.keySet());
        files.compute(names.get(random.nextInt(names.size())), (_, bytes) -> damaged(bytes, random));
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(out)) {
            for (String name : names) {
                zip.putNextEntry(new ZipEntry(name));
                zip.write(files.get(name));
            }
        }
        return out.toByteArray();
    }

    private static Map<String, byte[]> unzip(byte[] whole) throws IOException {
        Map<String, byte[]> files = new LinkedHashMap<>();
        try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(whole))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                files.put(entry.getName(), zip.readAllBytes());
            }
        }
        files.values().removeIf(bytes -> bytes.length == 0);
        return files;
    }
}
