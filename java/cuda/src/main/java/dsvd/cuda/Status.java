package dsvd.cuda;

import dsvd.matrix.runtime.Failure;
import jcuda.driver.CUresult;

/** Turns the codes of the driver, cuBLAS and cuSPARSE into exceptions. A code that only a bug can cause stays a bug. */
final class Status {
    private Status() {}

    static void driver(int code, String call) {
        switch (code) {
            case CUresult.CUDA_SUCCESS -> {}
            case CUresult.CUDA_ERROR_OUT_OF_MEMORY -> throw outOfMemory(call);
            case CUresult.CUDA_ERROR_DEVICE_UNAVAILABLE, CUresult.CUDA_ERROR_DEVICE_NOT_LICENSED ->
                throw Failure.noResources("The GPU cannot be used (" + CUresult.stringFor(code)
                        + "). Another process may hold it in exclusive mode: check nvidia-smi.");
            case CUresult.CUDA_ERROR_ECC_UNCORRECTABLE,
                    CUresult.CUDA_ERROR_NVLINK_UNCORRECTABLE,
                    CUresult.CUDA_ERROR_LAUNCH_TIMEOUT,
                    CUresult.CUDA_ERROR_UNKNOWN ->
                throw Failure.transientFault("The GPU failed (" + CUresult.stringFor(code) + " in " + call
                        + "). Run the job again, on another GPU if this recurs.");
            default -> throw new IllegalStateException(call + ": " + CUresult.stringFor(code));
        }
    }

    /** The fault of cuBLAS or cuSPARSE whose code has this {@code name}. */
    static RuntimeException ofLibrary(boolean outOfMemory, String name, String call, Stream stream) {
        // A library also refuses calls after a fault of the device, which only the driver can name.
        stream.await();
        return outOfMemory ? outOfMemory(call) : new IllegalStateException(call + ": " + name);
    }

    private static Failure outOfMemory(String call) {
        return Failure.noResources("The GPU is out of memory (" + call
                + "). Another process may be using it: check nvidia-smi, or give a smaller --device-memory.");
    }
}
