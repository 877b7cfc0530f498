package dsvd.compute;

import dsvd.matrix.tile.Precision;
import java.lang.foreign.MemorySegment;
import java.util.Objects;

/** One allocation of a {@link Device}, aligned to 64 bytes. Its first content is undefined. */
public interface Allocation extends AutoCloseable {
    long address();

    long bytes();

    boolean onHost();

    /** A panel without gaps at the start of the block. */
    default Panel panel(Precision precision, long rows, int cols) {
        Objects.checkFromIndexSize(0, rows * cols * precision.bytes(), bytes());
        return new Panel(precision, onHost(), address(), rows, cols, Math.max(1, rows));
    }

    /** The memory of a host block. */
    default MemorySegment segment() {
        if (!onHost()) {
            throw new IllegalStateException("the host cannot read device memory");
        }
        return MemorySegment.ofAddress(address()).reinterpret(bytes());
    }

    /** Frees the memory once the work that was issued on it has ended. Host memory leaves the resident set. */
    @Override
    void close();
}
