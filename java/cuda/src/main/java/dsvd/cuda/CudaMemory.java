package dsvd.cuda;

import dsvd.compute.Allocation;
import dsvd.compute.cpu.HostAllocation;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.util.concurrent.atomic.AtomicBoolean;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUresult;
import jcuda.driver.JCudaDriver;

/** Allocates device memory and pinned host memory, and keeps the peak of the former. */
final class CudaMemory {
    private static final long PAGE = 4096;

    private final Context context;
    private long held;
    private long peak;

    CudaMemory(Context context) {
        this.context = context;
    }

    long heldBytes() {
        return held;
    }

    long peakBytes() {
        return peak;
    }

    Allocation onDevice(long bytes) {
        if (bytes == 0) {
            return allocation(0, 0, false, () -> {});
        }
        CUdeviceptr pointer = new CUdeviceptr();
        Status.driver(
                JCudaDriver.cuMemAlloc(pointer, bytes),
                "allocating " + ByteSize.format((double) bytes) + " on top of " + ByteSize.format((double) held));
        held += bytes;
        peak = Math.max(peak, held);
        return allocation(Pointers.valueOf(pointer), bytes, false, () -> {
            Status.driver(JCudaDriver.cuMemFree(pointer), "cuMemFree");
            held -= bytes;
        });
    }

    /** Pins pages of our own, since a block from JCuda's cuMemHostAlloc is one ByteBuffer and ends at 2 GiB. */
    Allocation pinned(long bytes) {
        long length = Math.ceilDiv(Math.max(1, bytes), PAGE) * PAGE;
        Allocation pages = new HostAllocation(length);
        long address = pages.address();
        int status = JCudaDriver.cuMemHostRegister(Pointers.host(address), length, 0);
        if (status != CUresult.CUDA_SUCCESS) {
            pages.close();
            if (status == CUresult.CUDA_ERROR_OUT_OF_MEMORY || status == CUresult.CUDA_ERROR_OPERATING_SYSTEM) {
                throw Failure.noResources("The driver cannot pin " + ByteSize.format((double) bytes)
                        + " of host memory. Give a smaller --memory, or raise the limit on locked memory (ulimit -l).");
            }
            Status.driver(status, "cuMemHostRegister");
        }
        return allocation(address, bytes, true, () -> {
            Status.driver(JCudaDriver.cuMemHostUnregister(Pointers.host(address)), "cuMemHostUnregister");
            pages.close();
        });
    }

    private Allocation allocation(long address, long bytes, boolean onHost, Runnable freeing) {
        AtomicBoolean closed = new AtomicBoolean();
        return new CudaAllocation(address, bytes, onHost, () -> {
            if (!closed.getAndSet(true)) {
                context.release(freeing);
            }
        });
    }

    private record CudaAllocation(long address, long bytes, boolean onHost, Runnable closing) implements Allocation {
        @Override
        public void close() {
            closing.run();
        }
    }
}
