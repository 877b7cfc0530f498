package dsvd.compute;

import java.lang.foreign.MemorySegment;

/**
 * The queue of streams that carries batches to a device with memory of its own. A lane serves one device buffer, over and
 * over: {@link #upload}, {@link #acquire}, the products, {@link #release}. Only {@link #awaitUpload} blocks the host.
 */
public interface Lanes extends AutoCloseable {
    /** Starts a copy from pinned host memory. It runs after the work before the lane's last {@link #release}. */
    void upload(int lane, MemorySegment pinned, long deviceAddress);

    /** Makes the device's work from now on wait for the lane's upload. */
    void acquire(int lane);

    /** Marks the end of the work that reads the lane's buffer. */
    void release(int lane);

    /** Waits until the lane's upload has ended, so that its pinned memory can be filled again. */
    void awaitUpload(int lane);

    @Override
    void close();
}
