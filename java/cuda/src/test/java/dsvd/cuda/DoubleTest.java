package dsvd.cuda;

import static dsvd.matrix.tile.Precision.FLOAT32;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Lanes;
import dsvd.compute.Panel;
import dsvd.compute.testing.Operands;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import jcuda.driver.JCudaDriver;
import org.assertj.core.api.Assertions;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The other tests are worth what the double catches, so these make each mistake that it is there to catch. */
@GpuTests
class DoubleTest {
    /** Something done with a device and a block of 64 bytes on it. */
    private interface Mistake extends BiConsumer<CudaDevice, Allocation> {}

    @BeforeEach
    void needDouble() {
        TestGpus.needDouble();
    }

    static Stream<Named<Mistake>> mistakes() {
        return Stream.of(
                Named.of(
                        "an overrun",
                        (device, block) -> device.zero(new Panel(FLOAT32, false, block.address(), 17, 1, 17))),
                Named.of("a use after free", (device, block) -> {
                    block.close();
                    device.zero(block.panel(FLOAT32, 1, 1));
                }),
                Named.of("a sparse product into a result that is not aligned", (device, block) -> {
                    Sparse sparse = new Sparse(
                            device.toolkit(), device.compute, new CudaMemory(device.context), device.smallBuffer);
                    Panel some = block.panel(FLOAT32, 1, 2);
                    try {
                        TileShape shape = new TileShape(Storage.SPARSE, FLOAT32, 0, 1, 1, 1);
                        sparse.multiply(
                                new Batch.Placed(shape, device.smallBuffer.address()),
                                false,
                                some.columns(0, 1),
                                false,
                                some.columns(1, 1));
                    } finally {
                        sparse.destroy();
                    }
                }),
                Named.of("a leak", (device, _) -> device.allocate(1)),
                Named.of("a bad leading dimension", (device, block) -> {
                    Panel squeezed = new Panel(FLOAT32, false, block.address(), 4, 2, 3);
                    device.innerProducts(squeezed, squeezed);
                }),
                Named.of("a small workspace", (device, block) -> {
                    Blas blas = new Blas(device.toolkit(), device.compute, block);
                    Panel some = device.smallBuffer.panel(FLOAT32, 2, 2);
                    try {
                        blas.assign(some.columns(0, 1), false, some.columns(1, 1));
                    } finally {
                        blas.destroy();
                    }
                }),
                Named.of(
                        "a call with no context",
                        (device, block) -> CompletableFuture.runAsync(
                                        () -> device.zero(block.panel(FLOAT32, 1, 1)), Thread.ofPlatform()::start)
                                .join()),
                Named.of("an upload from pageable memory", (device, block) -> {
                    try (Arena arena = Arena.ofConfined();
                            Lanes lanes = device.lanes(1)) {
                        lanes.upload(0, arena.allocate(64), block.address());
                    }
                }),
                Named.of(
                        "a use before acquire",
                        afterUpload((device, block, _) -> device.zero(block.panel(FLOAT32, 1, 1)))),
                Named.of(
                        "an early refill",
                        afterUpload((_, _, pinned) -> pinned.segment().fill((byte) 1))));
    }

    private interface DuringUpload {
        void run(CudaDevice device, Allocation target, Allocation pinned);
    }

    private static Mistake afterUpload(DuringUpload mistake) {
        return (device, block) -> {
            try (Allocation pinned = device.allocateHost(64);
                    Lanes lanes = device.lanes(1)) {
                lanes.upload(0, pinned.segment(), block.address());
                mistake.run(device, block, pinned);
            }
        };
    }

    @ParameterizedTest
    @MethodSource("mistakes")
    void catches(Mistake mistake) {
        Throwable thrown = catchThrowable(() -> {
            try (CudaDevice device = TestGpus.open(0, false);
                    Allocation block = device.allocate(64)) {
                mistake.accept(device, block);
            }
        });
        assertThat(TestGpus.takeViolations()).isPositive();
        assertThat(thrown).isNotNull();
    }

    @Test
    void aLargeBlockTakesWholePages() {
        try (CudaDevice device = TestGpus.open(0, false)) {
            long free = device.context.freeBytes();
            try (Allocation _ = device.allocate(2 * ByteSize.MB + 1)) {
                assertThat(free - device.context.freeBytes()).isEqualTo(4 * ByteSize.MB);
            }
        }
    }

    @Test
    void freshMemoryHoldsNaN() {
        try (CudaDevice device = TestGpus.open(0, false);
                Operands on = new Operands(device, FLOAT32);
                Allocation block = device.allocate(4)) {
            assertThat(on.download(block.panel(FLOAT32, 1, 1)).get(0, 0)).isNaN();
        }
    }

    @Test
    void workRunsOnlyWhenTheHostWaits() {
        try (CudaDevice device = TestGpus.open(0, false);
                Allocation pinned = device.allocateHost(4);
                Allocation block = device.allocate(4)) {
            device.zero(block.panel(FLOAT32, 1, 1));
            JCudaDriver.cuMemcpyDtoHAsync(
                    Pointers.host(pinned.address()), Pointers.device(block.address()), 4, device.compute.handle);
            assertThat(pinned.segment().get(JAVA_FLOAT, 0)).isNaN();
            device.compute.await();
            assertThat(pinned.segment().get(JAVA_FLOAT, 0)).isZero();
        }
    }

    @Test
    void aFaultOfTheDeviceIsExitSeventyFiveEvenWhereCublasMeetsIt() {
        TestGpus.set("FAULT", "ecc:1");
        CudaDevice device = TestGpus.open(0, false);
        Panel some = device.smallBuffer.panel(FLOAT32, 1, 2);
        ThrowingCallable product = () -> device.addGram(some.columns(0, 1), some.columns(1, 1));
        assertThat(Stream.<ThrowingCallable>of(device.compute::await, product, device::close)
                        .map(Assertions::catchThrowable))
                .allSatisfy(thrown -> assertThat(thrown)
                        .isInstanceOfSatisfying(
                                Failure.class,
                                failure -> assertThat(failure.exitCode()).isEqualTo(Failure.TRANSIENT)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"oom:1", "oom:2", "oom:3"})
    void aRefusedAllocationIsExitFourAndLeaksNothing(String fault) {
        TestGpus.set("FAULT", fault);
        assertThatThrownBy(() -> {
                    try (CudaDevice device = TestGpus.open(0, false)) {
                        device.allocate(1).close();
                    }
                })
                .hasMessageContaining("--device-memory")
                .isInstanceOfSatisfying(
                        Failure.class, failure -> assertThat(failure.exitCode()).isEqualTo(Failure.NO_RESOURCES));
    }

    @Test
    void theLibrariesHaveTheirKernelsBeforeTheFreeMemoryIsRead() {
        try (CudaDevice device = TestGpus.open(0, false)) {
            long cold = device.context.freeBytes();
            device.warmUp();
            assertThat(cold - device.context.freeBytes()).isEqualTo(32 * ByteSize.MB);
        }
    }
}
