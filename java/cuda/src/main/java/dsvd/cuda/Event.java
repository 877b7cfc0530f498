package dsvd.cuda;

import jcuda.driver.CUevent;
import jcuda.driver.CUevent_flags;
import jcuda.driver.CUresult;
import jcuda.driver.JCudaDriver;

/** A point in a stream that the host or another stream can wait for. Before its first mark it has passed. */
final class Event {
    final CUevent handle = new CUevent();

    private final Context context;

    Event(Context context) {
        this.context = context;
        Status.driver(JCudaDriver.cuEventCreate(handle, CUevent_flags.CU_EVENT_DISABLE_TIMING), "cuEventCreate");
    }

    /** Moves the event to the end of what {@code stream} has queued. */
    void mark(Stream stream) {
        Status.driver(JCudaDriver.cuEventRecord(handle, stream.handle), "cuEventRecord");
    }

    /** Blocks the host until the last mark has passed. */
    void await() {
        Status.driver(JCudaDriver.cuEventSynchronize(handle), "cuEventSynchronize");
        context.requireSound();
    }

    /** Any thread may ask this. */
    boolean passed() {
        int status = JCudaDriver.cuEventQuery(handle);
        if (status != CUresult.CUDA_ERROR_NOT_READY) {
            Status.driver(status, "cuEventQuery");
        }
        return status == CUresult.CUDA_SUCCESS;
    }

    void destroy() {
        Status.driver(JCudaDriver.cuEventDestroy(handle), "cuEventDestroy");
    }
}
