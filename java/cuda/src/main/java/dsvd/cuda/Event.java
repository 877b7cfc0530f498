package dsvd.cuda;

import jcuda.driver.CUevent;
import jcuda.driver.CUevent_flags;
import jcuda.driver.JCudaDriver;

/** A point in a stream that the host or another stream can wait for. Before its first mark it has passed. */
final class Event {
    final CUevent handle = new CUevent();

    Event() {
        Status.driver(JCudaDriver.cuEventCreate(handle, CUevent_flags.CU_EVENT_DISABLE_TIMING), "cuEventCreate");
    }

    /** Moves the event to the end of what {@code stream} has queued. */
    void mark(Stream stream) {
        Status.driver(JCudaDriver.cuEventRecord(handle, stream.handle), "cuEventRecord");
    }

    /** Blocks the host until the last mark has passed. */
    void await() {
        Status.driver(JCudaDriver.cuEventSynchronize(handle), "cuEventSynchronize");
    }

    void destroy() {
        Status.driver(JCudaDriver.cuEventDestroy(handle), "cuEventDestroy");
    }
}
