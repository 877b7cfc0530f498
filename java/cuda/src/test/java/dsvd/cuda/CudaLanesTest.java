package dsvd.cuda;

import static dsvd.matrix.tile.Precision.FLOAT64;
import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.compute.Allocation;
import dsvd.compute.HostMatrix;
import dsvd.compute.Lanes;
import dsvd.compute.Panel;
import dsvd.compute.testing.Operands;
import java.lang.foreign.MemorySegment;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@GpuTests
class CudaLanesTest {
    private static final int ROWS = 512;
    private static final int BATCHES = 13;

    /** Batch b is all b, and is copied to column b of the result, so a buffer used too early or too late shows. */
    @ParameterizedTest
    @CsvSource({"1, 0", "2, 0", "2, 1", "2, 2", "3, 0", "3, 3", "3, 4", "8, 5"})
    void everyBatchArrivesUnderAnyOrderOfStreams(int count, int order) {
        TestGpus.set("SEED", order);
        try (CudaDevice device = TestGpus.open(0, false);
                Operands on = new Operands(device, FLOAT64);
                Allocation pinned = device.allocateHost(8L * ROWS * count);
                Allocation buffers = device.allocate(8L * ROWS * count);
                Lanes lanes = device.lanes(count)) {
            Panel result = on.undefined(ROWS, BATCHES);
            for (int next = 0; next < BATCHES + count; next++) {
                int lane = next % count;
                Panel buffer = buffers.panel(FLOAT64, ROWS, count).columns(lane, 1);
                if (next >= count) {
                    lanes.acquire(lane);
                    device.copy(buffer, result.columns(next - count, 1));
                    lanes.release(lane);
                }
                if (next < BATCHES) {
                    MemorySegment source = pinned.segment().asSlice(8L * ROWS * lane, 8L * ROWS);
                    lanes.awaitUpload(lane);
                    for (int row = 0; row < ROWS; row++) {
                        source.setAtIndex(JAVA_DOUBLE, row, next);
                    }
                    lanes.upload(lane, source, buffer.address());
                }
            }
            HostMatrix arrived = on.download(result);
            assertThat(arrived.values())
                    .containsExactly(IntStream.range(0, ROWS * BATCHES)
                            .mapToDouble(i -> Math.floorDiv(i, ROWS))
                            .toArray());
        }
    }

    @Test
    void aFirstUploadFollowsEarlierWorkOnItsBuffer() {
        TestGpus.set("SEED", 0);
        try (CudaDevice device = TestGpus.open(0, false);
                Operands on = new Operands(device, FLOAT64);
                Allocation pinned = device.allocateHost(8);
                Allocation buffer = device.allocate(8)) {
            pinned.segment().set(JAVA_DOUBLE, 0, 5);
            device.zero(buffer.panel(FLOAT64, 1, 1));
            try (Lanes lanes = device.lanes(1)) {
                lanes.upload(0, pinned.segment(), buffer.address());
            }
            assertThat(on.download(buffer.panel(FLOAT64, 1, 1)).values()).containsExactly(5);
        }
    }
}
