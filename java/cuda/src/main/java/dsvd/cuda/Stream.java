package dsvd.cuda;

import jcuda.driver.CUresult;
import jcuda.driver.CUstream;
import jcuda.driver.CUstream_flags;
import jcuda.driver.JCudaDriver;

/** A queue of work on the GPU. {@link Context} opens and closes it. */
final class Stream {
    final CUstream handle = new CUstream();

    Stream() {
        Status.driver(JCudaDriver.cuStreamCreate(handle, CUstream_flags.CU_STREAM_NON_BLOCKING), "cuStreamCreate");
    }

    /** Makes the work queued from now on wait for the event's last mark. The host goes on. */
    void follow(Event event) {
        Status.driver(JCudaDriver.cuStreamWaitEvent(handle, event.handle, 0), "cuStreamWaitEvent");
    }

    /** Blocks the host until all queued work has ended. */
    void await() {
        Status.driver(JCudaDriver.cuStreamSynchronize(handle), "cuStreamSynchronize");
    }

    boolean idle() {
        int status = JCudaDriver.cuStreamQuery(handle);
        if (status == CUresult.CUDA_ERROR_NOT_READY) {
            return false;
        }
        Status.driver(status, "cuStreamQuery");
        return true;
    }

    void destroy() {
        Status.driver(JCudaDriver.cuStreamDestroy(handle), "cuStreamDestroy");
    }
}
