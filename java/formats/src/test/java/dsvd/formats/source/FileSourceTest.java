package dsvd.formats.source;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.formats.Trial;
import dsvd.formats.partition.Partition;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** A file that is read where it lies gives what {@code partition} makes of it: the matrix, or the refusal. */
class FileSourceTest {
    private static final List<String> TYPES = List.of("<f4", "<f8", ">f8", "<i2");

    private static byte[] npy(String type, boolean fortran, String shape, double... values) {
        byte[] header = ("{'descr': '" + type + "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': ("
                        + shape + "), }\n")
                .getBytes(US_ASCII);
        ByteBuffer out = ByteBuffer.allocate(10 + header.length + values.length * (type.charAt(2) - '0'))
                .order(ByteOrder.LITTLE_ENDIAN);
        out.put((byte) 0x93)
                .put("NUMPY".getBytes(US_ASCII))
                .putShort((short) 1)
                .putShort((short) header.length)
                .put(header);
        out.order(type.startsWith(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
        for (double value : values) {
            switch (type.substring(1)) {
                case "f4" -> out.putFloat((float) value);
                case "f8" -> out.putDouble(value);
                case "S1" -> out.put((byte) value);
                case "i2" -> out.putShort((short) value);
                default -> out.putInt((int) value);
            }
        }
        return out.array();
    }

    private static byte[] npz(
            String format, String type, int rows, int cols, double[] pointers, double[] indices, double[] values)
            throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
            List<String> names = List.of("indices", "indptr", "format", "shape", "data");
            List<byte[]> arrays = List.of(
                    npy("<i4", false, indices.length + ",", indices),
                    npy("<i4", false, pointers.length + ",", pointers),
                    npy("|S1", false, "3,", format.chars().asDoubleStream().toArray()),
                    npy("<i4", false, "2,", rows, cols),
                    npy(type, false, values.length + ",", values));
            for (int i = 0; i < names.size(); i++) {
                ZipEntry entry = new ZipEntry(names.get(i) + ".npy");
                CRC32 crc = new CRC32();
                crc.update(arrays.get(i));
                entry.setMethod(ZipEntry.STORED);
                entry.setSize(arrays.get(i).length);
                entry.setCrc(crc.getValue());
                zip.putNextEntry(entry);
                zip.write(arrays.get(i));
            }
        }
        return bytes.toByteArray();
    }

    /** The matrix and its fingerprint, or the message of its refusal. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Found(double[][] matrix, String said, boolean inPlace) {}

    private static Found found(Supplier<MatrixSource> opening) {
        try (MatrixSource source = opening.get()) {
            double[][] matrix = TestShards.read(source);
            return new Found(
                    matrix, source.share(0, 1).survey(Ranks.ALONE).fingerprint(), source instanceof FileSource);
        } catch (Failure refusal) {
            return new Found(null, refusal.getMessage(), true);
        }
    }

    private static MatrixSource open(Trial trial, Path file) {
        return Sources.open(file, trial.options(), () -> trial.path("scratch"), Ranks.ALONE, trial.notes::add);
    }

    private static Found assertAsPartition(Trial trial, Path file, boolean canonical) {
        Found expected = found(() -> Partition.open(file, trial.out(), trial.options(), 0, Progress.SILENT));
        Found actual = found(() -> open(trial, file));
        assertThat(Arrays.deepEquals(actual.matrix, expected.matrix))
                .as("%s against %s", actual.said, expected.said)
                .isTrue();
        if (canonical || expected.matrix == null) {
            assertThat(actual.said).isEqualTo(expected.said);
        }
        return actual;
    }

    private static String chooseOptions(Trial trial, SplittableRandom random, double[] values) {
        trial.transpose = random.nextBoolean();
        trial.precision = random.nextBoolean() ? null : random.nextInt(2) == 0 ? Precision.FLOAT32 : Precision.FLOAT64;
        trial.missing = random.nextInt(2) == 0 ? MissingRule.ERROR : MissingRule.ZERO;
        String type = TYPES.get(random.nextInt(TYPES.size()));
        if (type.contains("f") && values.length > 0 && random.nextBoolean()) {
            values[random.nextInt(values.length)] =
                    new double[] {Double.NaN, Double.NEGATIVE_INFINITY, 1e60}[random.nextInt(3)];
        }
        return type;
    }

    @Property(tries = 60, seed = "1")
    void denseArrays(@ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int rows = random.nextInt(1, 200);
        int cols = random.nextInt(1, 200);
        double[] values =
                random.ints((long) rows * cols, -9, 9).asDoubleStream().toArray();
        try (Trial trial = new Trial()) {
            String type = chooseOptions(trial, random, values);
            Path file = trial.file("a.npy", npy(type, random.nextBoolean(), rows + ", " + cols, values));
            assertThat(assertAsPartition(trial, file, true).inPlace).isTrue();
        }
    }

    @Property(tries = 120, seed = "2")
    void compressedLines(@ForAll long seed, @ForAll boolean byRow, @ForAll boolean canonical) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        int lines = random.nextInt(1, 300);
        int across = random.nextInt(1, 300);
        boolean sorted = canonical || random.nextBoolean();
        double[] pointers = new double[lines + 1];
        List<Double> all = new ArrayList<>();
        for (int line = 0; line < lines; line++) {
            IntStream drawn = random.ints(random.nextInt(1 + across / 3), 0, across);
            drawn = canonical ? drawn.distinct() : drawn;
            (sorted ? drawn.sorted() : drawn).forEach(index -> all.add((double) index));
            pointers[line + 1] = all.size();
        }
        double[] indices = all.stream().mapToDouble(Double::doubleValue).toArray();
        double[] values = random.ints(indices.length, canonical ? 1 : -3, 9)
                .asDoubleStream()
                .toArray();
        try (Trial trial = new Trial()) {
            String type = chooseOptions(trial, random, values);
            boolean finite = Arrays.stream(values).allMatch(value -> Math.abs(value) < 9);
            if (finite && !canonical && indices.length > 0 && random.nextInt(4) == 0) {
                indices[random.nextInt(indices.length)] = random.nextBoolean() ? -1 : across;
            }
            Path file = trial.file(
                    "a.npz",
                    npz(
                            byRow ? "csr" : "csc",
                            type,
                            byRow ? lines : across,
                            byRow ? across : lines,
                            pointers,
                            indices,
                            values));
            Found found = assertAsPartition(trial, file, canonical && finite);
            assertThat(found.inPlace || !canonical).isTrue();
        }
    }

    @Example
    void aMatrixOfManyBandsIsReadAcrossItsLines() throws IOException {
        int lines = 400;
        int across = 20_000;
        SplittableRandom random = new SplittableRandom(3);
        double[] values = random.doubles((long) lines * across / 4, 1, 2).toArray();
        double[] indices = IntStream.range(0, values.length)
                .mapToDouble(i -> i % (across / 4) * 4 + random.nextInt(4))
                .toArray();
        double[] pointers = IntStream.rangeClosed(0, lines)
                .mapToDouble(line -> line * (across / 4.0))
                .toArray();
        try (Trial trial = new Trial()) {
            assertThat(assertAsPartition(
                                    trial,
                                    trial.file("a.npz", npz("csc", "<f8", across, lines, pointers, indices, values)),
                                    true)
                            .inPlace)
                    .isTrue();
            assertThat(assertAsPartition(trial, trial.file("a.npy", npy("<f8", false, "100, " + across, values)), true)
                            .inPlace)
                    .isTrue();
        }
    }

    @Example
    void anArchiveThatDoesNotMatchItsChecksumIsRefused() throws IOException {
        double[] pointers = IntStream.rangeClosed(0, 70_000).asDoubleStream().toArray();
        byte[] bytes =
                npz("csr", "<f8", 70_000, 2, pointers, new double[70_000], Arrays.copyOfRange(pointers, 1, 70_001));
        try (Trial trial = new Trial()) {
            assertThat(assertAsPartition(trial, trial.file("a.npz", bytes), true).matrix)
                    .isNotNull();
            bytes[bytes.length - 4000] ^= 1;
            assertThat(assertAsPartition(trial, trial.file("a.npz", bytes), true).said)
                    .contains("\"data\" does not match its checksum");
        }
    }

    private static List<String> reasonsForCopy(Trial trial, byte[] content) {
        trial.notes.clear();
        Path file = trial.file("a", content);
        open(trial, file).close();
        String start = file + " is copied and not read where it lies: ";
        return trial.notes.stream()
                .filter(note -> note.startsWith(start))
                .map(note -> note.substring(start.length()))
                .toList();
    }

    @Example
    void oneNoteSaysWhyAnArrayIsCopied() throws IOException {
        double[] pointers = {0, 2, 3};
        double[] values = {1, 2, 3};
        try (Trial trial = new Trial()) {
            assertThat(reasonsForCopy(trial, npz("csc", "<f8", 3, 2, pointers, new double[] {0, 1, 2}, values)))
                    .isEmpty();
            assertThat(reasonsForCopy(trial, "1,2\n3,4\n".getBytes(US_ASCII))).isEmpty();
            assertThat(reasonsForCopy(trial, npz("csc", "<f8", 3, 2, pointers, new double[] {1, 0, 2}, values)))
                    .singleElement()
                    .asString()
                    .contains("out of order");
            assertThat(reasonsForCopy(trial, npz("csr", "<f8", 2, 1, pointers, new double[3], values)))
                    .singleElement()
                    .asString()
                    .contains("repeats");
            assertThat(reasonsForCopy(trial, npy("<f8", false, "3,", values))).containsExactly("it has one dimension");
            ByteArrayOutputStream packed = new ByteArrayOutputStream();
            try (ZipOutputStream zip = new ZipOutputStream(packed)) {
                zip.putNextEntry(new ZipEntry("a.npy"));
                zip.write(npy("<f8", false, "3, 1", values));
            }
            assertThat(reasonsForCopy(trial, packed.toByteArray())).containsExactly("it is compressed");
        }
    }

    @Property
    void aFileThatChangesIsAnError(@ForAll boolean keepsItsTime) throws IOException {
        try (Trial trial = new Trial()) {
            Path file = trial.file("a.npy", npy("<f8", false, "2, 2", 1, 2, 3, 4));
            FileTime before = Files.getLastModifiedTime(file);
            try (MatrixSource source = open(trial, file)) {
                var _ = TestShards.read(source);
                trial.file("a.npy", npy("<f8", false, "2, 2", 1, 2, 3, 5));
                Files.setLastModifiedTime(file, keepsItsTime ? before : FileTime.fromMillis(before.toMillis() + 1000));
                assertThatThrownBy(keepsItsTime ? () -> TestShards.read(source) : source::requireUnchanged)
                        .hasMessageContaining("changed while it was being read");
            }
        }
    }

    @Property
    void otherInputStaysInMemoryIfItFits(@ForAll boolean fits) {
        try (Trial trial = new Trial()) {
            trial.memory = fits ? ByteSize.GB : Partition.LEAST_MEMORY;
            Path file = trial.file("a.csv", "1,2,3,4,5,6,7,8,9,0\n".repeat(110_000));
            try (MatrixSource source = open(trial, file)) {
                assertThat(TestShards.read(source)[109_999]).containsExactly(1, 2, 3, 4, 5, 6, 7, 8, 9, 0);
                assertThat(Files.exists(trial.path("scratch/shards/shard-00000.arrow")))
                        .isNotEqualTo(fits);
            }
        }
    }
}
