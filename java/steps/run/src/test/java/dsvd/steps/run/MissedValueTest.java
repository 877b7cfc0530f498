package dsvd.steps.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dsvd.compute.Launch;
import dsvd.formats.result.Outputs;
import dsvd.job.DeviceOptions;
import dsvd.job.Hardware;
import dsvd.job.SvdJob;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.option.Flags;
import dsvd.matrix.result.SearchRecord;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.transform.TransformOptions;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Request;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The solver's search saves {@code validate} its passes, and never lets a missed value through. */
class MissedValueTest extends CheckFixture {
    private static final int K = 5;
    private static final int WIDTH = 130;

    /** Each value stands alone in its row and its column, so that leaving out one entry hides it and changes no other triplet. */
    private static final double[] VALUES = {40, 30, 30, 20, 15, 14, 14};

    private Path store(Storage storage, boolean wide, Precision precision) {
        Random random = new Random(1);
        double[][] a = new double[wide ? WIDTH : 400][wide ? 400 : WIDTH];
        for (int row = 0; row < a.length; row++) {
            for (int col = 0; col < a[0].length; col++) {
                a[row][col] = Math.min(row, col) >= VALUES.length
                        ? (random.nextInt(4) == 0 ? 0.7 * random.nextGaussian() : 0)
                        : row == col ? VALUES[row] : 0;
            }
        }
        return TestShards.write(folder.resolve("a"), a, storage, precision, 2);
    }

    @ParameterizedTest
    @CsvSource({
        "DENSE, false, FLOAT32, --method lanczos, 1",
        "DENSE, true, FLOAT64, --method gram --center --scale, 1",
        "DENSE, false, FLOAT32, --method gram --center --scale --clip 3, 1",
        "SPARSE, false, FLOAT64, --method lanczos --center --batches 3, 1",
        "SPARSE, true, FLOAT32, --method lanczos --scale --batching orthogonal, 1",
        "SPARSE, false, FLOAT32, --variance 0.3, 1",
        "SPARSE, false, FLOAT32, --method randomized --iterations 60, 1",
        "SPARSE, true, FLOAT64, --normalize l2 --center, 2"
    })
    void aRunValidatesInOnePass(Storage storage, boolean wide, Precision precision, String options, int passes) {
        store(storage, wide, precision);
        assertThat(dsvd("run @a --k " + K + " --out @r " + options))
                .as(() -> said)
                .isZero();
        assertThat(validation().probe().searchedBy()).as(said).isEqualTo("svd");
        assertThat(validation().conclusive()).isTrue();
        assertThat(validation().effort().passes()).isEqualTo(passes);
    }

    /** Stands for a kernel that skips an entry while {@code hidden} holds. The fingerprint and the norm stay those of the matrix. */
    private static MatrixSource blind(MatrixSource source, int place, BooleanSupplier hidden) {
        return delegating(
                MatrixSource.class,
                source,
                (name, answer) -> !name.equals("share")
                        ? answer
                        : delegating(MatrixSource.Share.class, (MatrixSource.Share) answer, (inner, part) -> {
                            if (part instanceof Tile tile
                                    && tile.shape().firstRow() <= place
                                    && place < tile.shape().endRow()
                                    && hidden.getAsBoolean()) {
                                long start =
                                        tile.rowStart(place - (int) tile.shape().firstRow());
                                source.precision()
                                        .set(tile.values(), start + (source.storage() == Storage.DENSE ? place : 0), 0);
                            }
                            return inner.equals("mappable") ? false : part;
                        }));
    }

    private static <T> T delegating(Class<T> type, T target, BiFunction<String, Object, Object> change) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (_, method, arguments) -> change.apply(method.getName(), method.invoke(target, arguments))));
    }

    private Summary solveBlind(Path shards, Method method, int place, boolean inTheSearchToo) {
        DeviceOptions cpu = new DeviceOptions(DeviceOptions.DeviceKind.CPU, null, false, Duration.ZERO);
        try (Hardware hardware = Hardware.open(cpu, Launch.ALONE, 2, ByteSize.GB, result(), Progress.SILENT);
                Shards source = Shards.open(shards);
                StagedFolder staged = Summary.stage(result())) {
            SvdJob job = new SvdJob(
                    hardware.resources(2, ByteSize.GB, () -> folder),
                    Checkpoints.Settings.NONE,
                    Outputs.NUMPY,
                    Map.of(),
                    List.of(),
                    0,
                    Progress.SILENT);
            SvdJob.Order order = new SvdJob.Order(
                    new TransformOptions(Flags.NONE),
                    null,
                    (shape, steps) -> new Request(
                            K,
                            shape.precision().defaultTolerance(),
                            method,
                            0,
                            steps,
                            // A vector that has only just converged still holds enough of the hidden one to fail other
                            // checks too.
                            new Request.Stopping(method == Method.GRAM ? null : 60, null, 1000),
                            new Request.BatchQueue(2, null, Batching.COLLINEAR)),
                    true);
            Path written = staged.path().resolve("S.npy");
            return job.runInto(
                    blind(source, place, () -> inTheSearchToo || !Files.exists(written)),
                    order,
                    () -> _ -> 0,
                    staged,
                    (end, _) -> end.summary());
        }
    }

    /** The first value, a copy, a middle one and the last are missed in turn. */
    @ParameterizedTest
    @CsvSource({
        "LANCZOS, DENSE, false, FLOAT32",
        "LANCZOS, SPARSE, true, FLOAT64",
        "GRAM, DENSE, true, FLOAT64",
        "GRAM, SPARSE, false, FLOAT32",
        "RANDOMIZED, SPARSE, false, FLOAT32"
    })
    void aKernelThatHidesAValueFailsTheCheck(Method method, Storage storage, boolean wide, Precision precision) {
        Path shards = store(storage, wide, precision);
        for (int place : new int[] {0, 1, 3, 4}) {
            assertThat(solveBlind(shards, method, place, true).files()).contains(SearchRecord.FILE);
            assertThat(failures("@a")).as("without %s", VALUES[place]).containsExactly("missed_value");
            assertThat(said).contains("its products are off");
        }
    }

    @ParameterizedTest
    @CsvSource({"LANCZOS, DENSE, FLOAT32", "LANCZOS, SPARSE, FLOAT64", "RANDOMIZED, DENSE, FLOAT64"})
    void theSolversSearchMeetsWhatItsMethodMissed(Method method, Storage storage, Precision precision) {
        Path shards = store(storage, false, precision);
        for (int place : new int[] {0, 1, 3, 4}) {
            Summary summary = solveBlind(shards, method, place, false);
            assertThat(summary.verdict().warnings())
                    .anyMatch(warning -> warning.contains("The search met a singular value"));
            assertThat(summary.files()).doesNotContain(SearchRecord.FILE);
            assertThat(failures("@a")).contains("missed_value");
        }
    }

    /** The last two values are equal, so that the threshold of the record suits the result that lacks a triplet too. */
    @ParameterizedTest
    @ValueSource(strings = {"lanczos", "gram"})
    void aRecordDoesNotVouchForOtherFactorsEvenWithANewChecksum(String method) throws IOException {
        Path shards = store(Storage.SPARSE, false, Precision.FLOAT64);
        String fingerprint = Manifest.read(shards).checksum();
        Path spare = folder.resolve("spare");
        assertThat(dsvd("svd @a --k 6 --search --formats npy --out @spare --method " + method))
                .isZero();
        for (int triplet : new int[] {0, 1, 3, 4}) {
            assertThat(dsvd("svd @a --k 7 --search --formats npy --out @r --method " + method))
                    .isZero();
            dropTriplet(triplet);
            editJson(Summary.FILE, summary -> summary.getAsJsonObject("options").addProperty("k", 6));
            assertThat(failures("@a")).containsExactly("missed_value");
            assertThat(said).contains("set aside: it is damaged, or was made for other factors");

            Files.copy(
                    spare.resolve(SearchRecord.PROBE_FILE),
                    result().resolve(SearchRecord.PROBE_FILE),
                    StandardCopyOption.REPLACE_EXISTING);
            Json.write(
                    result().resolve(SearchRecord.FILE),
                    SearchRecord.read(spare).sealed(result(), false, fingerprint));
            assertThat(failures("@a")).containsExactly("missed_value");
            assertThat(said).contains("set aside: it was made for other factors");
        }
    }

    @Test
    void aRightResultPassesWithoutItsRecord() throws IOException {
        Path shards = store(Storage.DENSE, false, Precision.FLOAT32);
        List<Executable> harms = List.of(
                () -> Files.delete(result().resolve(SearchRecord.FILE)),
                () -> Files.delete(result().resolve(SearchRecord.PROBE_FILE)),
                () -> Files.writeString(result().resolve(SearchRecord.FILE), "{"),
                () -> flipBit(result().resolve(SearchRecord.PROBE_FILE), 4),
                () -> editJson(SearchRecord.FILE, record -> record.addProperty("format_version", 2)),
                () -> editJson(
                        SearchRecord.FILE,
                        record -> record.getAsJsonObject("lanczos")
                                .getAsJsonArray("betas")
                                .remove(0)));
        for (Executable harm : harms) {
            assertThat(dsvd("svd @a --k 4 --search --method lanczos --out @r")).isZero();
            assertThatCode(harm::execute).doesNotThrowAnyException();
            assertThat(failures("@a")).isEmpty();
            assertThat(validation().probe().searchedBy()).isEqualTo("validate");
            assertThat(said).contains("set aside");
        }
        assertThat(dsvd("svd @a --k 4 --search --out @r")).isZero();
        TestShards.write(folder.resolve("copy"), TestShards.read(shards), Storage.SPARSE, Precision.FLOAT32, 1);
        assertThat(failures("@copy")).isEmpty();
        assertThat(said).contains("set aside: it was made from another copy");
    }
}
