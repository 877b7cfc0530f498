package dsvd.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.compute.Communicator;
import dsvd.compute.Communicator.Reduction;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.mpi.CollectiveChecks;
import dsvd.compute.testing.Operands;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@GpuTests
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class NcclCommunicatorTest {
    private static final Duration PATIENT = Duration.ofSeconds(60);

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"1, FLOAT32, 7", "2, FLOAT32, 70001", "2, FLOAT64, 0", "4, FLOAT64, 5"})
    void combinesPanels(int ranks, Precision precision, int count) {
        int sum = ranks * (ranks + 1) / 2;
        onRanks(ranks, PATIENT, (device, world) -> {
            int rank = world.rank();
            try (Operands on = new Operands(device, precision)) {
                IntToDoubleFunction own = i -> (rank + 1.0) * i;
                Panel panel = on.upload(column(count, own));

                world.reduce(panel, ranks - 1);
                if (rank == ranks - 1) {
                    assertHolds(on, panel, i -> (double) sum * i);
                }

                panel = on.upload(column(count, own));
                world.broadcast(panel, ranks - 1);
                assertHolds(on, panel, i -> (double) ranks * i);

                Panel mine = on.undefined(count, 1);
                world.reduceScatter(on.upload(column(count * ranks, own)), mine);
                assertHolds(on, mine, i -> (double) sum * (rank * count + i));

                Panel all = on.undefined(count * ranks, 1);
                world.allGather(mine, all);
                assertHolds(on, all, i -> (double) sum * i);
            }
        });
        assertThat(folder).isEmptyDirectory();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3, 300_000})
    void combinesNumbersOnTheHost(int count) {
        onRanks(2, PATIENT, (_, world) -> {
            long[] sums = {(1L << 56) + world.rank()};
            long[] least = sums.clone();
            world.allReduce(sums, Reduction.SUM);
            world.allReduce(least, Reduction.MIN);
            assertThat(new long[] {sums[0], least[0]}).containsExactly((1L << 57) + 1, 1L << 56);
            double sign = world.rank() == 0 ? -2 : 1;
            double[] values = column(count, i -> sign * (i + 1)).values();
            world.allReduce(values, Reduction.SUM);
            assertThat(Arrays.mismatch(values, column(count, i -> -1.0 - i).values()))
                    .isEqualTo(-1);
            values = column(count, i -> sign * (i + 1)).values();
            world.allReduce(values, Reduction.MAX);
            assertThat(Arrays.mismatch(values, column(count, i -> i + 1).values()))
                    .isEqualTo(-1);
            values = column(count, i -> sign / (i + 1)).values();
            world.broadcast(MemorySegment.ofArray(values), 1);
            assertThat(Arrays.mismatch(values, column(count, i -> 1.0 / (i + 1)).values()))
                    .isEqualTo(-1);
        });
    }

    @Test
    void ncclHasItsBuffersBeforeTheFreeMemoryIsRead() {
        TestGpus.needDouble();
        onRanks(2, PATIENT, (device, world) -> {
            long available = device.availableBytes();
            world.allReduce(new double[1], Reduction.SUM);
            assertThat(device.availableBytes()).isEqualTo(available);
        });
    }

    @Test
    void aRankThatWorksForLongerThanTheTimeoutIsWaitedFor() {
        onRanks(
                2,
                Duration.ofSeconds(2),
                (_, world) -> assertThat(CollectiveChecks.sumAfterWork(world, Duration.ofSeconds(3)))
                        .isEqualTo(2));
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void ignoresTheIdOfAKilledLaunch() throws IOException {
        Path place = Files.createDirectory(folder.resolve("launch"));
        Files.createFile(place.resolve("earlier.ask"));
        Files.write(place.resolve("earlier.ask.id"), new byte[Nccl.NCCL_UNIQUE_ID_BYTES]);
        onRanks(2, PATIENT, (_, world) -> {
            double[] one = {1};
            world.allReduce(one, Reduction.SUM);
            assertThat(one).containsExactly(2);
        });
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void givesUpOnARankZeroThatNeverComes() {
        try (CudaDevice device = TestGpus.open(0, false)) {
            assertTransient(
                    () -> new NcclCommunicator(device, 1, 2, folder.resolve("launch"), Duration.ofMillis(100)),
                    "did not meet");
        }
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aStalledCollectiveEndsAtItsDeadlineOnEveryRank() {
        TestGpus.needDouble();
        TestGpus.set("FAULT", "stall:2@1");
        onRanks(2, Duration.ofSeconds(3), (_, world) -> {
            world.allReduce(new double[1], Reduction.SUM);
            assertTransient(() -> world.allReduce(new double[1], Reduction.SUM), "ncclAllReduce");
        });
    }

    @Test
    void aRankThatAbortsEndsTheOthersBeforeTheirDeadline() {
        TestGpus.needDouble();
        onRanks(2, PATIENT, (_, world) -> {
            world.allReduce(new double[1], Reduction.SUM);
            if (world.rank() == 1) {
                world.abort(1);
            } else {
                assertTransient(() -> world.allReduce(new double[1], Reduction.SUM), "a peer has gone");
            }
        });
    }

    @Test
    void theDoubleRejectsCallsThatDifferBetweenRanks() {
        TestGpus.needDouble();
        onRanks(2, PATIENT, (device, world) -> {
            assertThatThrownBy(() -> world.allReduce(new double[1 + world.rank()], Reduction.SUM))
                    .hasMessageContaining("ncclAllReduce");
        });
        assertThat(TestGpus.takeViolations()).isPositive();
    }

    private void onRanks(int ranks, Duration timeout, BiConsumer<CudaDevice, Communicator> work) {
        TestRanks.run(ranks, (device, rank) -> {
            try (Communicator world = new NcclCommunicator(device, rank, ranks, folder.resolve("launch"), timeout)) {
                work.accept(device, world);
            }
        });
    }

    private static HostMatrix column(int rows, IntToDoubleFunction entry) {
        HostMatrix column = new HostMatrix(rows, 1);
        Arrays.setAll(column.values(), entry);
        return column;
    }

    private static void assertHolds(Operands on, Panel panel, IntToDoubleFunction entry) {
        assertThat(Arrays.mismatch(
                        on.download(panel).values(),
                        column((int) panel.rows(), entry).values()))
                .isEqualTo(-1);
    }

    private static void assertTransient(ThrowingCallable call, String words) {
        assertThatThrownBy(call)
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        Failure.class, failure -> assertThat(failure.exitCode()).isEqualTo(Failure.TRANSIENT));
    }

    /** The double's queue takes 512 calls, and then blocks the host as the driver's does. */
    @Test
    void aHostThatIsBlockedByAFullQueueIsGotOut() {
        TestGpus.needDouble();
        TestGpus.set("FAULT", "stall:1@1");
        onRanks(
                2,
                Duration.ofSeconds(1),
                (device, world) -> assertTransient(
                        () -> {
                            Panel one = device.smallBuffer.panel(Precision.FLOAT32, 1, 1);
                            world.broadcast(one, 0);
                            IntStream.range(0, 2000).forEach(_ -> device.zero(one));
                            device.compute.await();
                        },
                        "ncclBroadcast"));
    }
}
