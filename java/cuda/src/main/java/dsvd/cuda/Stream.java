package dsvd.cuda;

import jcuda.driver.CUstream;
import jcuda.driver.CUstream_flags;
import jcuda.driver.JCudaDriver;

/** A queue of work on the GPU. {@link Context} opens and closes it. */
final class Stream {
    final CUstream handle = new CUstream();
    final Context context;

    Stream(Context context) {
        this.context = context;
        Status.driver(JCudaDriver.cuStreamCreate(handle, CUstream_flags.CU_STREAM_NON_BLOCKING), "cuStreamCreate");
    }

    /** Makes the work queued from now on wait for the event's last mark. The host goes on. */
    void follow(Event event) {
        Status.driver(JCudaDriver.cuStreamWaitEvent(handle, event.handle, 0), "cuStreamWaitEvent");
    }

    /** Blocks the host until all queued work has ended. */
    void await() {
        drain();
        context.requireSound();
    }

    /** The same for a caller that uses none of its results. */
    void drain() {
        Status.driver(JCudaDriver.cuStreamSynchronize(handle), "cuStreamSynchronize");
    }

    void destroy() {
        Status.driver(JCudaDriver.cuStreamDestroy(handle), "cuStreamDestroy");
    }
}
