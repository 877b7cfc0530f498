package dsvd.compute;

import dsvd.matrix.tile.Precision;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * A view of a column-major matrix in a {@link Allocation}. It owns nothing, and may have no rows or no columns.
 *
 * @param onHost whether the address is in host memory; on the CPU it always is
 * @param stride the elements from one column to the next, at least 1 and at least {@code rows}
 */
public record Panel(Precision precision, boolean onHost, long address, long rows, int cols, long stride) {
    /** A panel without gaps at the start of native host memory. */
    public static Panel of(MemorySegment memory, Precision precision, long rows, int cols) {
        Objects.checkFromIndexSize(0, rows * cols * precision.bytes(), memory.byteSize());
        return new Panel(precision, true, memory.address(), rows, cols, Math.max(1, rows));
    }

    /** Passes any bytes through the native {@code buffer}, a piece at a time, as panels of 8-byte words that may be changed. */
    public static void inWords(MemorySegment bytes, MemorySegment buffer, Consumer<Panel> action) {
        long most = buffer.byteSize() & -Double.BYTES;
        for (long first = 0; first < bytes.byteSize(); first += most) {
            long count = Math.min(most, bytes.byteSize() - first);
            MemorySegment.copy(bytes, first, buffer, 0, count);
            action.accept(of(buffer, Precision.FLOAT64, Math.ceilDiv(count, Double.BYTES), 1));
            MemorySegment.copy(buffer, 0, bytes, first, count);
        }
    }

    public Panel rows(long first, long count) {
        Objects.checkFromIndexSize(first, count, rows);
        return new Panel(precision, onHost, address + first * precision.bytes(), count, cols, stride);
    }

    public Panel columns(int first, int count) {
        Objects.checkFromIndexSize(first, count, cols);
        return new Panel(precision, onHost, columnAddress(first), rows, count, stride);
    }

    /** The memory of this panel, which must have no gaps, as a panel of another shape that fits in it. */
    public Panel reshape(long newRows, int newCols) {
        if (!contiguous() || newRows * newCols > elements()) {
            throw new IllegalArgumentException(this + " cannot hold " + newRows + " x " + newCols);
        }
        return new Panel(precision, onHost, address, newRows, newCols, Math.max(1, newRows));
    }

    public long columnAddress(int column) {
        return address + column * stride * precision.bytes();
    }

    public long elements() {
        return rows * cols;
    }

    public long bytes() {
        return elements() * precision.bytes();
    }

    public boolean contiguous() {
        return stride == rows || cols <= 1 || rows == 0;
    }

    /** The memory of a host panel from its first element to its last; element (i, j) is at {@code i + j·stride}. */
    public MemorySegment segment() {
        if (!onHost) {
            throw new IllegalStateException("the host cannot read device memory");
        }
        long span = elements() == 0 ? 0 : (cols - 1) * stride + rows;
        return MemorySegment.ofAddress(address).reinterpret(span * precision.bytes());
    }
}
