package dsvd.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.Method;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckpointTest {
    @TempDir
    Path folder;

    private static final class Stopped extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** Ends the run at once after it has saved so many checkpoints. */
    private static void stopAfter(Job job, int checkpoints) {
        int[] saved = {0};
        job.progress = new Progress() {
            @Override
            public void note(String line) {}

            @Override
            public void update(Supplier<String> line) {
                if (line.get().startsWith("checkpoint saved") && ++saved[0] == checkpoints) {
                    throw new Stopped();
                }
            }
        };
        assertThatThrownBy(job::run).isInstanceOf(Stopped.class);
        job.progress = Progress.SILENT;
    }

    private Job job(double[][] a, Storage storage, Method method) {
        Job job = new Job(Sample.of(folder, a, storage, Precision.FLOAT64), 4).with(same -> same.method = method);
        job.iterations = method == Method.POWER ? Integer.valueOf(4) : null;
        job.batches = 12;
        return job;
    }

    private Job saving(Job job) {
        return job.with(same -> same.saving = new Checkpoints.Settings(folder.resolve("checkpoints"), 0.0));
    }

    private Path onlyCheckpoint() throws IOException {
        try (Stream<Path> files = Files.list(folder.resolve("checkpoints"))) {
            return files.reduce((_, _) -> folder.resolve("more than one")).orElseThrow();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "LANCZOS, SPARSE, 300",
        "GRAM, DENSE, 100",
        "GRAM, DENSE, 520",
        "GRAM, SPARSE, 60",
        "RANDOMIZED, DENSE, 100",
        "POWER, SPARSE, 100",
        "POWER, DENSE, 60"
    })
    void aRunResumesToTheSameBitsOrOnOtherRanks(Method method, Storage storage, int cols) throws IOException {
        Job job = job(Matrices.decaying(600, cols, storage == Storage.DENSE ? 1 : 0.2, 1), storage, method);
        job.center = storage == Storage.SPARSE;
        Result whole = job.run();

        stopAfter(saving(job), 2);
        stopAfter(job, 1);
        Result resumed = job.run();
        resumed.assertSameAs(whole, 0);
        if (method != Method.GRAM) {
            assertThat(resumed.outcome().cost().resumedFromPass()).isPositive();
            assertThat(resumed.outcome().verdict().history())
                    .hasSameSizeAs(whole.outcome().verdict().history());
        }
        if (method != Method.POWER || storage == Storage.SPARSE) {
            assertThat(resumed.outcome().cost().bytesRead())
                    .isLessThan(whole.outcome().cost().bytesRead());
        }

        Files.delete(onlyCheckpoint());
        stopAfter(job.with(same -> same.ranks = 3), 2);
        stopAfter(job.with(same -> same.ranks = 2).with(same -> same.batches = 5), 1);
        job.with(same -> same.ranks = 4).with(same -> same.batches = null).run().assertSameAs(whole, 1e-7);
    }

    @ParameterizedTest
    @CsvSource({"LANCZOS, 200", "LANCZOS, 12", "GRAM, 200"})
    void everyCheckpointOfARunThatLocksLeadsToTheSameBits(Method method, int cols) throws IOException {
        Job job = job(Matrices.planted(220, cols, i -> Math.pow(1e-3, i), 2), Storage.DENSE, method);
        job.batches = 2;
        Result whole = job.run().assertConverged();
        for (int checkpoints = 1; checkpoints <= (cols == 12 ? 2 : 7); checkpoints++) {
            stopAfter(saving(job), checkpoints);
            job.run().assertSameAs(whole, 0);
            Files.delete(onlyCheckpoint());
        }
    }

    @Test
    void aTornOrForeignCheckpointIsNeverUsed() throws IOException {
        Job other = saving(job(Matrices.decaying(300, 200, 1, 4), Storage.DENSE, Method.LANCZOS));
        stopAfter(other, 2);
        byte[] foreign = Files.readAllBytes(onlyCheckpoint());
        Files.delete(onlyCheckpoint());

        Job job = saving(job(Matrices.decaying(300, 200, 1, 3), Storage.DENSE, Method.LANCZOS));
        stopAfter(job, 2);
        Path file = onlyCheckpoint();
        byte[] good = Files.readAllBytes(file);
        byte[] flipped = good.clone();
        flipped[good.length - 100] ^= 4;
        for (byte[] bad : new byte[][] {
            new byte[0], Arrays.copyOf(good, 40), Arrays.copyOf(good, good.length - 1), flipped, foreign
        }) {
            Files.write(file, bad);
            Outcome outcome = job.run().assertConverged().outcome();
            assertThat(outcome.cost().resumedFromPass()).isZero();
            assertThat(outcome.verdict().warnings())
                    .singleElement()
                    .asString()
                    .contains(file.toString(), "was not used");
        }
        Files.write(file, good);
        assertThat(job.with(same -> same.seed = 1).run().outcome().cost().resumedFromPass())
                .isZero();
    }

    /** The samples are of format version 1, and are never made anew: later releases must resume from them as they are. */
    @ParameterizedTest
    @CsvSource({"LANCZOS", "GRAM", "RANDOMIZED", "POWER"})
    void checkpointsOfVersion1StillWork(Method method) throws IOException {
        Path kept = Path.of("src/test/resources/format-1");
        double[][] a = Matrices.decaying(90, 40, 0.3, 5);
        Path shards = Files.createDirectories(folder.resolve("shards"));
        copyFiles(kept.resolve("shards"), shards);
        Job job = new Job(new Sample(a, Precision.FLOAT64, shards), 2).with(same -> same.method = method);
        job.batches = 4;
        Result whole = job.run();
        copyFiles(kept.resolve("checkpoints"), Files.createDirectories(folder.resolve("checkpoints")));
        List<String> notes = new ArrayList<>();
        Result resumed = saving(job).with(same -> same.progress = notes::add).run();
        assertThat(resumed.outcome().verdict().warnings())
                .isEqualTo(whole.outcome().verdict().warnings());
        assertThat(notes).anyMatch(note -> note.startsWith("resuming from the checkpoint"));
        resumed.assertSameAs(whole, 1e-7);
    }

    /** It has too little memory to keep the tiles, and its columns have large means that drift. */
    private Job streamedPca(int cols, Precision precision, Consumer<double[][]> change) {
        double[][] a = Matrices.decaying(3 * cols + 3_000_000 / cols, cols, 1, 1);
        for (int row = 0; row < a.length; row++) {
            for (int col = 0; col < cols; col++) {
                a[row][col] = precision.round(a[row][col] + 10 * (col % 3) + (col % 5) * 0.1 * row / a.length);
            }
        }
        change.accept(a);
        Job job = new Job(Sample.of(folder, a, Storage.DENSE, precision), 3).with(same -> {
            same.method = Method.GRAM;
            same.center = true;
            same.scale = precision == Precision.FLOAT64;
            same.memory = ByteSize.MB;
        });
        job.memory = job.leastMemory() + 2 * ByteSize.MB;
        return job;
    }

    @ParameterizedTest
    @CsvSource({"40, FLOAT32", "40, FLOAT64", "514, FLOAT32", "514, FLOAT64"})
    void meansThatAreFittedInTheGramPassResumeToTheSameBitsOrElsewhere(int cols, Precision precision)
            throws IOException {
        Job job = streamedPca(cols, precision, _ -> {});
        Result whole = job.run().assertConverged();
        assertThat(whole.outcome().cost().passes()).isEqualTo(2);
        assertThat(whole.outcome().plan().sizes().leanGram()).isEqualTo(cols > 512);

        stopAfter(saving(job), 3);
        job.run().assertSameAs(whole, 0);

        Files.delete(onlyCheckpoint());
        stopAfter(job, 2);
        job.memory = ByteSize.GB;
        stopAfter(job.with(same -> same.ranks = 3), 1);
        job.with(same -> same.ranks = 2).run().assertSameAs(whole, 1e-3);
    }

    @Test
    void aSampleThatMisleadsTheGramPassIsFollowedByAPassForTheColumns() {
        Job job = streamedPca(
                40,
                Precision.FLOAT64,
                a -> IntStream.range(0, a.length).forEach(row -> a[row][0] = row == 1 ? 1 : 1e-12 * (row % 7)));

        assertThat(job.run().assertConverged().outcome().cost().passes()).isEqualTo(4);
    }

    /** A run in the middle of its filter, or of the pass of the lean Gram method, for which alone it has the memory. */
    private Job ofVersion2(Method method) {
        double[] values = FlatSpectraTest.spectrum(method == Method.GRAM ? 514 : 900, 1, 1);
        double[][] a = Matrices.diagonal(values.length, values.length, i -> values[i]);
        Job job = new Job(
                Sample.of(folder, a, method == Method.GRAM ? Storage.DENSE : Storage.SPARSE, Precision.FLOAT32), 4);
        job.method = method;
        if (method == Method.GRAM) {
            job.batches = 4;
            job.memory = job.with(same -> same.memory = ByteSize.MB).leastMemory();
        }
        return job;
    }

    @ParameterizedTest
    @CsvSource({"LANCZOS, 18", "GRAM, 2"})
    void aFilterAndALeanGramSumResumeToTheSameBitsOrOnOtherRanks(Method method, int checkpoints) throws IOException {
        List<String> notes = new ArrayList<>();
        Job job = ofVersion2(method).with(same -> same.progress = notes::add);
        Result whole = job.run().assertConverged();
        assertThat(whole.outcome().plan().sizes().leanGram()).isEqualTo(method == Method.GRAM);
        assertThat(notes.stream().anyMatch(note -> note.contains("filtering"))).isEqualTo(method == Method.LANCZOS);

        stopAfter(saving(job), checkpoints);
        notes.clear();
        job.with(same -> same.progress = notes::add).run().assertSameAs(whole, 0);
        assertThat(notes).noneMatch(note -> note.contains("filtering"));

        Files.delete(onlyCheckpoint());
        stopAfter(job, checkpoints - 1);
        job.memory = ByteSize.GB;
        stopAfter(job.with(same -> same.ranks = 3), 1);
        assertThat(job.with(same -> same.ranks = 2)
                        .run()
                        .assertConverged()
                        .outcome()
                        .plan()
                        .sizes())
                .isEqualTo(whole.outcome().plan().sizes());
    }

    /** These samples are never made anew either. */
    @ParameterizedTest
    @CsvSource({"LANCZOS", "GRAM"})
    void checkpointsOfVersion2StillWork(Method method) throws IOException {
        copyFiles(
                Path.of("src/test/resources/format-2/checkpoints"),
                Files.createDirectories(folder.resolve("checkpoints")));
        List<String> notes = new ArrayList<>();

        saving(ofVersion2(method))
                .with(same -> same.progress = notes::add)
                .run()
                .assertConverged();

        assertThat(notes)
                .anyMatch(note -> note.startsWith("resuming from the checkpoint"))
                .noneMatch(note -> note.contains("filtering") || note.contains("continuing"));
    }

    private static void copyFiles(Path from, Path to) throws IOException {
        try (Stream<Path> files = Files.list(from)) {
            for (Path file : files.toList()) {
                Files.copy(file, to.resolve(file.getFileName()), StandardCopyOption.REPLACE_EXISTING);
            }
        }
    }
}
