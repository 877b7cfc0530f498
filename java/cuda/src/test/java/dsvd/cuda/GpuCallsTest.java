package dsvd.cuda;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Plan;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** How many calls of each kind a solve makes, from the double's trace. Tiles hold about 4 KB here. */
@GpuTests
class GpuCallsTest {
    private static final int BATCHES = 6;

    @TempDir
    Path folder;

    private Result result;
    private List<String> trace;

    @BeforeEach
    void needDouble() {
        TestGpus.needDouble();
    }

    @Test
    void batchesThatStayShareBlocks() throws IOException {
        Job job = job(6000, 200, Storage.DENSE, Method.LANCZOS);
        job.deviceMemory = CudaFootprint.SMALL.deviceBytes() + 4 * ByteSize.MB;
        run(job);
        long batch = result.outcome().plan().buffers().batchBytes();
        assertThat(result.outcome().plan().tiles().residentBytes()).isGreaterThan(4 * batch);
        assertThat(result.outcome().plan().tiles().pinnedHostBytes()).isGreaterThan(4 * batch);
        int streams = result.outcome().plan().buffers().streams();
        assertThat(count("allocate bytes=" + batch)).isLessThanOrEqualTo(streams);
        assertThat(count("pin bytes=" + batch)).isLessThanOrEqualTo(streams + 1);
        assertThat(count("allocate .*") + count("pin .*")).isLessThan(25);
    }

    @ParameterizedTest
    @EnumSource(names = {"LANCZOS", "GRAM", "RANDOMIZED", "POWER"})
    void theHostNeverWaitsForTheArithmeticWithinAPass(Method method) throws IOException {
        for (Storage storage : Storage.values()) {
            for (int variant = 0; variant < 4; variant++) {
                Job job = variant < 3 ? job(700, 40, storage, method) : job(40, 700, storage, method);
                job.center = variant > 0;
                job.scale = variant == 2;
                job.iterations = 2;
                job.batches = BATCHES;
                job.streams = 1;
                run(job);
                int[] uploads = IntStream.range(0, trace.size())
                        .filter(at -> trace.get(at).startsWith("upload stream=1 "))
                        .toArray();
                assertThat(uploads.length).isPositive();
                for (int first = 0; first < uploads.length; first += BATCHES) {
                    assertThat(trace.subList(uploads[first], uploads[first + BATCHES - 1]))
                            .as("%s, variant %d, pass %d", storage, variant, first / BATCHES)
                            .noneMatch(line -> line.startsWith("await"));
                }
            }
        }
    }

    @Test
    void theGramMatrixIsSummedInLongCallsAndComesBackInOneCopy() throws IOException {
        run(job(4000, 64, Storage.DENSE, Method.GRAM));
        result.assertConverged();
        assertThat(count("syrk .*")).isEqualTo(2);
        assertThat(count("download .*")).isLessThan(20);
    }

    /** The smaller budget holds the matrix, but not its transpose too. */
    @ParameterizedTest
    @CsvSource({"64000, true", "3000, false"})
    void residentSparseTilesAreJoinedAndTransposedWhereThatFits(long spareKb, boolean copied) throws IOException {
        Job job = job(3000, 200, Storage.SPARSE, Method.LANCZOS);
        job.deviceMemory = CudaFootprint.SMALL.deviceBytes() + spareKb * ByteSize.KB;
        run(job);
        result.assertConverged();
        assertThat(result.outcome().plan().movedBytes()).isZero();
        long passes = result.outcome().cost().passes();
        assertThat(count("spm[mv] .*")).isEqualTo(copied ? 2 * passes : passes);
        assertThat(count("spm[mv]-transposed .*")).isEqualTo(copied ? 0 : passes);
    }

    @Test
    void tilesArePinnedARunAtATime() throws IOException {
        Job job = job(3000, 100, Storage.DENSE, Method.LANCZOS);
        job.iterations = 2;

        job.deviceMemory = CudaFootprint.SMALL.deviceBytes() + 300 * ByteSize.KB;
        run(job);
        Plan plan = result.outcome().plan();
        long run = 32 * plan.buffers().batchBytes();
        assertThat(plan.tiles().pinnedHostBytes()).isGreaterThan(3 * run);
        assertThat(trace.stream()
                        .filter(line -> line.startsWith("pin "))
                        .map(line -> Long.parseLong(line.replaceAll("\\D", ""))))
                .filteredOn(bytes -> bytes != CudaFootprint.STAGE_BYTES)
                .allMatch(bytes -> bytes <= run + 4096);
    }

    @Test
    void theCallsOfAPassDoNotGrowWithTheRanksAndNoneWaitsForTheExchange() throws IOException {
        List<List<String>> exchanges = new ArrayList<>();
        for (int ranks : new int[] {2, 4}) {
            Job job = job(1200, 203, Storage.DENSE, Method.LANCZOS);
            job.ranks = ranks;
            job.joining = (device, rank, place) ->
                    new NcclCommunicator((CudaDevice) device, rank, ranks, place, Duration.ofMinutes(1));
            run(job);
            result.assertConverged();
            List<String> names =
                    trace.stream().map(line -> line.replaceFirst(" .*", "")).toList();
            List<String> pass = names.subList(names.indexOf("allgather") - 2, names.indexOf("reducescatter") + 3);
            assertThat(pass).doesNotContain("await");
            // How the sums of a share fall into runs depends on its rows.
            exchanges.add(Stream.concat(
                            pass.stream().takeWhile(name -> !name.equals("gemm")),
                            pass.stream().filter(name -> name.matches("copy|upload|download")))
                    .toList());
            exchanges.add(pass.subList(pass.size() - 4, pass.size()));
        }
        assertThat(exchanges.subList(2, 4)).isEqualTo(exchanges.subList(0, 2));
    }

    @ParameterizedTest
    @EnumSource(names = {"GRAM", "POWER"})
    void tensorCoresFormTheGramMatrixAndLeaveTheResidualPassAlone(Method method) throws IOException {
        Job job = new Job(Sample.of(folder, Matrices.decaying(4000, 64, 1, 4), Storage.DENSE, Precision.FLOAT32), 3);
        job.method = method;
        job.iterations = method == Method.POWER ? Integer.valueOf(3) : null;
        job.devices = _ -> TestGpus.open(0, true);
        run(job);
        if (method == Method.GRAM) {
            result.assertConverged();
        }
        assertThat(trace)
                .filteredOn(line -> line.matches("(math|syrk|gemm) .*"))
                .satisfies(calls -> {
                    int sum = method == Method.GRAM
                            ? IntStream.range(0, calls.size())
                                    .filter(at -> calls.get(at).startsWith("syrk"))
                                    .findFirst()
                                    .orElseThrow()
                            : 1;
                    assertThat(calls.get(sum - 1)).isEqualTo("math tf32=1");
                });
        assertThat(trace.stream().filter(line -> line.startsWith("math")).toList())
                .endsWith("math tf32=0");
    }

    private Job job(int rows, int cols, Storage storage, Method method) {
        double[][] a = Matrices.decaying(rows, cols, storage == Storage.DENSE ? 1 : 0.2, 4);
        Job job = new Job(Sample.of(folder, a, storage, Precision.FLOAT64), 3);
        job.method = method;
        job.devices = rank -> TestGpus.open(rank, false);
        return job;
    }

    private void run(Job job) throws IOException {
        Path traces = Files.createTempDirectory(folder, "trace");
        TestGpus.set("TRACE", traces);
        result = job.run();
        try (Stream<Path> files = Files.list(traces)) {
            trace = Files.readAllLines(files.sorted().findFirst().orElseThrow());
        }
    }

    private long count(String pattern) {
        return trace.stream().filter(line -> line.matches(pattern)).count();
    }
}
