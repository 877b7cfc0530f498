package dsvd.compute.cpu;

import static java.lang.foreign.ValueLayout.JAVA_CHAR_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.compute.Panel;
import dsvd.kernels.NativeFunction;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.MemorySegment;

/** Native memory by address. The one segment is a constant, so the JIT folds its base, size and lifetime away. */
final class Memory {
    static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    /** Changes no address, but proves to the JIT that it is in bounds, so that the check costs nothing. */
    private static final long IN_RANGE = Long.MAX_VALUE >> 2;

    /** It is several times as fast as the JVM's own filling. */
    private static final NativeFunction MEMSET = NativeFunction.standard("memset");

    private static final long LEAST_FOR_MEMSET = 2048;

    private Memory() {}

    static char getChar(long address) {
        return ALL.get(JAVA_CHAR_UNALIGNED, address & IN_RANGE);
    }

    static int getInt(long address) {
        return ALL.get(JAVA_INT_UNALIGNED, address & IN_RANGE);
    }

    static void setInt(long address, int value) {
        ALL.set(JAVA_INT_UNALIGNED, address & IN_RANGE, value);
    }

    static double getDouble(long address) {
        return ALL.get(JAVA_DOUBLE_UNALIGNED, address & IN_RANGE);
    }

    static void setDouble(long address, double value) {
        ALL.set(JAVA_DOUBLE_UNALIGNED, address & IN_RANGE, value);
    }

    static double get(Precision precision, long address) {
        return precision == Precision.FLOAT32 ? ALL.get(JAVA_FLOAT_UNALIGNED, address & IN_RANGE) : getDouble(address);
    }

    static void set(Precision precision, long address, double value) {
        if (precision == Precision.FLOAT32) {
            ALL.set(JAVA_FLOAT_UNALIGNED, address & IN_RANGE, (float) value);
        } else {
            setDouble(address, value);
        }
    }

    static void zero(long address, long bytes) {
        if (bytes < LEAST_FOR_MEMSET) {
            ALL.asSlice(address, bytes).fill((byte) 0);
        } else {
            MEMSET.call(address, 0, bytes);
        }
    }

    static void zero(Panel panel) {
        if (panel.contiguous()) {
            zero(panel.address(), panel.bytes());
            return;
        }
        for (int col = 0; col < panel.cols(); col++) {
            zero(panel.columnAddress(col), panel.rows() * panel.precision().bytes());
        }
    }

    static void copy(Panel from, Panel to) {
        if (from.contiguous() && to.contiguous()) {
            MemorySegment.copy(ALL, from.address(), ALL, to.address(), from.bytes());
            return;
        }
        long bytes = from.rows() * from.precision().bytes();
        for (int col = 0; col < from.cols(); col++) {
            MemorySegment.copy(ALL, from.columnAddress(col), ALL, to.columnAddress(col), bytes);
        }
    }
}
