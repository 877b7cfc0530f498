package dsvd.cuda;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import jcuda.driver.CUcontext;
import jcuda.driver.CUdevice;
import jcuda.driver.JCudaDriver;
import org.jspecify.annotations.Nullable;

/** The primary context of one GPU, which is the one that cuBLAS, cuSPARSE and NCCL use too, and its open streams. */
final class Context implements AutoCloseable {
    private final CUdevice device = new CUdevice();
    private final CUcontext handle = new CUcontext();
    private final List<Stream> streams = new ArrayList<>();
    private volatile boolean abandoned;
    private volatile @Nullable RuntimeException fault;

    Context(int ordinal, Toolkit toolkit) {
        Natives.load(toolkit);
        Status.driver(JCudaDriver.cuInit(0), "cuInit");
        Status.driver(JCudaDriver.cuDeviceGet(device, ordinal), "cuDeviceGet");
        Status.driver(JCudaDriver.cuDevicePrimaryCtxRetain(handle, device), "cuDevicePrimaryCtxRetain");
        bind();
    }

    /** Makes this the context of the calling thread. */
    void bind() {
        Status.driver(JCudaDriver.cuCtxSetCurrent(handle), "cuCtxSetCurrent");
    }

    String name() {
        byte[] name = new byte[256];
        Status.driver(JCudaDriver.cuDeviceGetName(name, name.length, device), "cuDeviceGetName");
        return new String(name, UTF_8).trim();
    }

    long freeBytes() {
        long[] free = {0};
        Status.driver(JCudaDriver.cuMemGetInfo(free, new long[1]), "cuMemGetInfo");
        return free[0];
    }

    Stream openStream() {
        Stream stream = new Stream(this);
        streams.add(stream);
        return stream;
    }

    void closeStream(Stream stream) {
        release(() -> {
            streams.remove(stream);
            stream.destroy();
        });
    }

    /** Gives something back to the driver once no stream can be using it. */
    void release(Runnable freeing) {
        if (!abandoned) {
            bind();
            streams.forEach(Stream::drain);
            freeing.run();
        }
    }

    /** Fails every wait from now on, since a collective was given up and what follows it is computed from nothing. */
    void fail(RuntimeException cause) {
        fault = cause;
    }

    void requireSound() {
        RuntimeException cause = fault;
        if (cause != null) {
            throw cause;
        }
    }

    /** Leaves everything to the end of the process, because a stream holds work that will never end. */
    void abandon() {
        abandoned = true;
    }

    @Override
    public void close() {
        if (!abandoned) {
            abandon();
            Status.driver(JCudaDriver.cuDevicePrimaryCtxRelease(device), "cuDevicePrimaryCtxRelease");
        }
    }
}
