package dsvd.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.plan.Batching;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Placement;
import dsvd.solver.plan.Plan;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Batches, streams and budgets change where the matrix is, and not the answer. */
class StreamingTest {
    @TempDir
    Path folder;

    private Sample sample(Storage storage, int rows, int cols) {
        double[][] a = Matrices.decaying(rows, cols, storage == Storage.DENSE ? 1 : 0.3, 1);
        return Sample.of(folder, a, storage, Precision.FLOAT64);
    }

    @Tag("slow")
    @ParameterizedTest
    @CsvSource({
        "POWER, DENSE",
        "POWER, SPARSE",
        "LANCZOS, DENSE",
        "LANCZOS, SPARSE",
        "RANDOMIZED, SPARSE",
        "GRAM, DENSE"
    })
    void everyBatchingGivesTheSameFactors(Method method, Storage storage) {
        Job job = new Job(sample(storage, 400, 160), 3).with(same -> same.method = method);
        job.iterations = method == Method.POWER ? Integer.valueOf(10) : null;
        Result first = null;
        for (Batching batching : Batching.values()) {
            long fewerBatches = Long.MAX_VALUE;
            for (int batches : new int[] {1, 2, 4, 8, 16}) {
                long fewerStreams = 0;
                for (int streams : new int[] {1, 2, 4, 8}) {
                    job.batching = batching;
                    job.batches = batches;
                    job.streams = streams;
                    Result result = job.run();
                    first = first == null ? result : first;
                    result.assertSameAs(first, 1e-11);
                    assertThat(result.outcome().cost().batches()).isEqualTo(batches);
                    long buffers = result.outcome().plan().tiles().bufferBytes();
                    if (streams == 1) {
                        assertThat(buffers).isLessThan(fewerBatches);
                        fewerBatches = buffers;
                    }
                    assertThat(buffers).isGreaterThanOrEqualTo(streams <= batches ? fewerStreams + 1 : fewerStreams);
                    fewerStreams = buffers;
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"LANCZOS, DENSE, 1", "LANCZOS, SPARSE, 3", "RANDOMIZED, DENSE, 2", "POWER, SPARSE, 1"})
    void theLeastBudgetWorksWithEverythingOnDisk(Method method, Storage storage, int ranks) {
        Job job = new Job(sample(storage, 1500, 700), 4).with(same -> same.method = method);
        job.ranks = ranks;
        job.iterations = method == Method.LANCZOS ? null : Integer.valueOf(4);
        Result roomy = job.run();
        // The refusal rounds up to whole megabytes, more than this basis takes. Halving finds the edge itself.
        long works = job.with(same -> same.memory = ByteSize.MB).leastMemory();
        Job probe = job.with(same -> same.maxPasses = 1);
        for (long step = ByteSize.MB / 2; step >= 4 * ByteSize.KB; step /= 2) {
            works -= fits(probe, works - step) ? step : 0;
        }
        job.memory = works;
        Result tight = job.with(same -> same.maxPasses = 10_000).run();
        assertThat(tight.outcome().plan().placements().basis()).isEqualTo(Placement.DISK);
        assertThat(tight.outcome().plan().placements().longFactor()).isEqualTo(Placement.DISK);
        assertThat(tight.outcome().plan().diskBytes()).isPositive();
        tight.assertHonest();
        tight.assertSameAs(roomy, 1e-6);
    }

    private static boolean fits(Job job, long memory) {
        job.memory = memory;
        try {
            job.progress = line -> {
                throw new PlanMade();
            };
            var _ = job.run();
            throw new AssertionError("no plan was announced");
        } catch (PlanMade _) {
            return true;
        } catch (Failure refusal) {
            assertThat(refusal.exitCode()).isEqualTo(Failure.NO_RESOURCES);
            return false;
        } finally {
            job.progress = _ -> {};
        }
    }

    private static final class PlanMade extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    @Test
    void ranksWithOtherThreadsAndMemoryMakeOnePlan() {
        Job job = new Job(sample(Storage.SPARSE, 1500, 700), 4).with(same -> same.ranks = 2);
        job.threadsOf = rank -> 1 + 3 * rank;
        long least = job.with(same -> same.memory = ByteSize.MB).leastMemory();
        job.memoryOf = rank -> least + rank * ByteSize.GB;
        assertThat(job.run().assertConverged().outcome().plan().peak().hostBytes())
                .isLessThanOrEqualTo(least);
    }

    /** Every job checks that its plan covers what it allocates. The plan must not be far above that either. */
    @ParameterizedTest
    @CsvSource({"LANCZOS, DENSE,", "GRAM, DENSE, 3", "GRAM, SPARSE,", "RANDOMIZED, SPARSE, 3", "POWER, DENSE,"})
    void thePlanIsCloseToWhatIsAllocated(Method method, Storage storage, Integer batches) {
        Job job = new Job(sample(storage, 3000, 400), 4).with(same -> same.method = method);
        Outcome outcome = job.with(same -> same.batches = batches)
                .with(same -> same.iterations = 2)
                .run()
                .outcome();
        Plan.Peak planned = outcome.plan().peak();
        assertThat((double) outcome.allocated().host() / (double) (planned.hostBytes() - planned.overheadBytes()))
                .isBetween(0.9, 1.0);
    }

    @ParameterizedTest
    @CsvSource({"1, false", "2, true"})
    void indicesAreShortenedWhereThatKeepsTheMatrixOffTheDisk(int ranks, boolean standardised) {
        Job job = new Job(
                        Sample.of(folder, Matrices.decaying(20_000, 150, 0.3, 1), Storage.SPARSE, Precision.FLOAT32), 3)
                .with(same -> same.method = Method.LANCZOS);
        job.ranks = ranks;
        job.center = job.scale = standardised;
        Result roomy = job.run();
        long plain = roomy.outcome().plan().work().bytes();
        long least = job.with(same -> same.memory = ByteSize.MB).leastMemory();
        job.memory = least;
        Result tight = job.run();
        while (tight.outcome().plan().work().bytes() == plain
                && tight.outcome().plan().diskBytes() > 0) {
            job.memory += plain / 8;
            tight = job.run();
        }
        assertThat((double) tight.outcome().plan().work().bytes() / (double) plain)
                .isBetween(0.75, 0.77);
        tight.assertHonest();
        tight.assertSameAs(roomy, 1e-2);
    }

    /** An entry has 12 bytes, and then 3. The tiles with a large number or a fraction, late in the matrix, have 4 and 10. */
    @ParameterizedTest
    @CsvSource({"1, false", "2, true"})
    void sparseCountsTakeTheNarrowestTypeOfEachTile(int ranks, boolean centred) {
        double[][] a = Matrices.decaying(20_000, 150, 0.3, 1);
        double largest = Stream.of(a)
                .flatMapToDouble(DoubleStream::of)
                .map(Math::abs)
                .max()
                .orElseThrow();
        Stream.of(a)
                .forEach(row ->
                        Arrays.setAll(row, at -> Math.signum(row[at]) * Math.ceil(100 * Math.abs(row[at]) / largest)));
        a[15_000][3] = 300;
        a[19_000][4] = 90.5;
        Job job = new Job(Sample.of(folder, a, Storage.SPARSE, Precision.FLOAT64), 3)
                .with(same -> same.method = Method.LANCZOS);
        job.ranks = ranks;
        job.center = centred;
        Result roomy = job.run();
        long plain = roomy.outcome().plan().work().bytes();
        job.memory = job.with(same -> same.memory = ByteSize.MB).leastMemory();
        Result tight = job.run();
        while (tight.outcome().plan().diskBytes() > 0) {
            job.memory += plain / 8;
            tight = job.run();
        }

        assertThat((double) tight.outcome().plan().work().bytes() / (double) plain)
                .isBetween(0.25, 0.29);
        tight.assertHonest();
        tight.assertSameAs(roomy, 1e-2);
    }

    @Test
    void whatFitsStaysResident() {
        Job job = new Job(sample(Storage.DENSE, 3000, 400), 4).with(same -> same.method = Method.LANCZOS);
        long least = job.with(same -> same.memory = ByteSize.MB).leastMemory();
        Outcome outcome = job.with(same -> same.memory = least + 6 * ByteSize.MB)
                .run()
                .assertConverged()
                .outcome();
        long resident = outcome.plan().tiles().residentBytes();
        long streamed = outcome.plan().diskBytes();
        assertThat(resident).isPositive();
        assertThat(streamed).isPositive();
        assertThat((double) outcome.cost().bytesRead()
                        / (double) (resident + outcome.cost().passes() * streamed))
                .isBetween(0.95, 1.1);
    }

    @ParameterizedTest
    @CsvSource({"1,", "2, 4"})
    void aDamagedShardIsNamed(int ranks, Integer batches) throws IOException {
        Sample sample = sample(Storage.SPARSE, 400, 160);
        Path shard = sample.shards().resolve("shard-00001.arrow");
        byte[] bytes = Files.readAllBytes(shard);
        for (int at = bytes.length / 2; at < bytes.length / 2 + 1024; at++) {
            bytes[at] ^= 1;
        }
        Files.write(shard, bytes);
        Job job = new Job(sample, 3).with(same -> same.ranks = ranks).with(same -> same.batches = batches);
        assertThatThrownBy(job::run).isInstanceOf(Failure.class).hasMessageContaining("shard-00001.arrow is damaged");
    }

    @ParameterizedTest
    @CsvSource({"LANCZOS, 5", "LANCZOS, 2", "RANDOMIZED, 3", "POWER, 7"})
    void theLimitOnPassesHoldsAndTheResultSaysSo(Method method, int limit) {
        Job job = new Job(sample(Storage.SPARSE, 400, 300), 12).with(same -> same.method = method);
        Result result = job.with(same -> same.maxPasses = limit).run();
        result.assertHonest();
        assertThat(result.outcome().verdict().converged()).isFalse();
        assertThat(result.outcome().verdict().stopReason()).contains("--max-passes");
        assertThat(result.outcome().cost().passes())
                .as("one more if the residual pass needs its second pass")
                .isBetween((long) limit, limit + 1L);
    }
}
