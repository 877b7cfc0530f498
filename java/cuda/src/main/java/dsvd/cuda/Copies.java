package dsvd.cuda;

import static jcuda.driver.CUmemorytype.CU_MEMORYTYPE_DEVICE;
import static jcuda.driver.CUmemorytype.CU_MEMORYTYPE_HOST;

import dsvd.compute.Allocation;
import dsvd.compute.Panel;
import java.lang.foreign.MemorySegment;
import java.util.List;
import jcuda.driver.CUDA_MEMCPY2D;
import jcuda.driver.JCudaDriver;

/**
 * Copies and clears panels in order with the arithmetic. Host memory may be pageable: it crosses in pieces through two
 * pinned stages, so that the host packs one piece while the other is on the bus.
 */
final class Copies {
    /** The driver's limit on the bytes from one column to the next. */
    private static final long MAX_PITCH = Integer.MAX_VALUE;

    private record Stage(Allocation memory, Event crossed) {
        Panel shapedLike(Panel piece) {
            return memory.panel(piece.precision(), piece.rows(), piece.cols());
        }
    }

    private final Stream stream;
    private final Blas blas;
    private final List<Stage> stages;
    private int turn;

    Copies(Stream stream, Blas blas, Allocation firstStage, Allocation secondStage) {
        this.stream = stream;
        this.blas = blas;
        this.stages = List.of(
                new Stage(firstStage, new Event(stream.context)), new Stage(secondStage, new Event(stream.context)));
    }

    void copy(Panel from, Panel to) {
        if (from.rows() != to.rows() || from.cols() != to.cols() || from.precision() != to.precision()) {
            throw new IllegalArgumentException(from + " cannot be copied to " + to);
        }
        if (from.elements() == 0) {
            return;
        }
        if (from.onHost() && to.onHost()) {
            copyOnHost(from, to);
        } else if (from.onHost()) {
            upload(from, to);
        } else if (to.onHost()) {
            download(from, to);
        } else {
            copyOnDevice(from, to);
        }
    }

    void zero(Panel panel) {
        if (panel.elements() == 0) {
            return;
        }
        var start = Pointers.device(panel.address());
        if (panel.contiguous()) {
            Status.driver(
                    JCudaDriver.cuMemsetD8Async(start, (byte) 0, panel.bytes(), stream.handle), "cuMemsetD8Async");
        } else if (pitch(panel) <= MAX_PITCH) {
            Status.driver(
                    JCudaDriver.cuMemsetD2D8Async(
                            start, pitch(panel), (byte) 0, columnBytes(panel), panel.cols(), stream.handle),
                    "cuMemsetD2D8Async");
        } else {
            for (int col = 0; col < panel.cols(); col++) {
                zero(panel.columns(col, 1));
            }
        }
    }

    void destroy() {
        stages.forEach(stage -> stage.crossed().destroy());
    }

    private void upload(Panel from, Panel to) {
        for (Window window : pieces(to)) {
            Stage stage = nextStage();
            Panel staged = stage.shapedLike(window.of(to));
            stage.crossed().await();
            copyOnHost(window.of(from), staged);
            cross(staged, window.of(to));
            stage.crossed().mark(stream);
        }
    }

    private void download(Panel from, Panel to) {
        Runnable unpackPrevious = () -> {};
        for (Window window : pieces(from)) {
            Stage stage = nextStage();
            Panel staged = stage.shapedLike(window.of(from));
            cross(window.of(from), staged);
            stage.crossed().mark(stream);
            unpackPrevious.run();
            unpackPrevious = () -> {
                stage.crossed().await();
                copyOnHost(staged, window.of(to));
            };
        }
        unpackPrevious.run();
    }

    private Stage nextStage() {
        turn = 1 - turn;
        return stages.get(turn);
    }

    /** Whole columns where a stage holds one, and otherwise parts of a column. */
    private static List<Window> pieces(Panel onDevice) {
        long capacity = CudaFootprint.STAGE_BYTES / onDevice.precision().bytes();
        long rows = Math.min(onDevice.rows(), capacity);
        int cols = pitch(onDevice) > MAX_PITCH ? 1 : (int) (capacity / rows);
        return Window.cover(onDevice.rows(), onDevice.cols(), rows, cols);
    }

    /** Queues one copy between pinned memory and the device. */
    private void cross(Panel from, Panel to) {
        if (from.contiguous() && to.contiguous()) {
            int status = from.onHost()
                    ? JCudaDriver.cuMemcpyHtoDAsync(
                            Pointers.device(to.address()), Pointers.host(from.address()), from.bytes(), stream.handle)
                    : JCudaDriver.cuMemcpyDtoHAsync(
                            Pointers.host(to.address()), Pointers.device(from.address()), from.bytes(), stream.handle);
            Status.driver(status, "a copy over the bus");
            return;
        }
        CUDA_MEMCPY2D copy = new CUDA_MEMCPY2D();
        if (from.onHost()) {
            copy.srcMemoryType = CU_MEMORYTYPE_HOST;
            copy.srcHost = Pointers.host(from.address());
            copy.dstMemoryType = CU_MEMORYTYPE_DEVICE;
            copy.dstDevice = Pointers.device(to.address());
        } else {
            copy.srcMemoryType = CU_MEMORYTYPE_DEVICE;
            copy.srcDevice = Pointers.device(from.address());
            copy.dstMemoryType = CU_MEMORYTYPE_HOST;
            copy.dstHost = Pointers.host(to.address());
        }
        copy.srcPitch = pitch(from);
        copy.dstPitch = pitch(to);
        copy.WidthInBytes = columnBytes(from);
        copy.Height = from.cols();
        Status.driver(JCudaDriver.cuMemcpy2DAsync(copy, stream.handle), "cuMemcpy2DAsync");
    }

    private void copyOnDevice(Panel from, Panel to) {
        if (from.contiguous() && to.contiguous()) {
            Status.driver(
                    JCudaDriver.cuMemcpyDtoDAsync(
                            Pointers.device(to.address()),
                            Pointers.device(from.address()),
                            from.bytes(),
                            stream.handle),
                    "cuMemcpyDtoDAsync");
        } else {
            // Within the device, the driver may refuse a 2D copy whose pitch it did not choose itself.
            blas.assign(from, false, to);
        }
    }

    private static void copyOnHost(Panel from, Panel to) {
        MemorySegment source = from.segment();
        MemorySegment target = to.segment();
        if (from.contiguous() && to.contiguous()) {
            target.copyFrom(source);
            return;
        }
        for (int col = 0; col < from.cols(); col++) {
            MemorySegment.copy(source, col * pitch(from), target, col * pitch(to), columnBytes(from));
        }
    }

    private static long pitch(Panel panel) {
        return panel.stride() * panel.precision().bytes();
    }

    private static long columnBytes(Panel panel) {
        return panel.rows() * panel.precision().bytes();
    }
}
