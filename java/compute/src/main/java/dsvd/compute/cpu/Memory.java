package dsvd.compute.cpu;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.compute.Panel;
import java.lang.foreign.MemorySegment;

/** Native memory by address. The one segment is a constant, so the JIT folds its base, size and lifetime away. */
final class Memory {
    static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private Memory() {}

    static int getInt(long address) {
        return ALL.get(JAVA_INT_UNALIGNED, address);
    }

    static void setInt(long address, int value) {
        ALL.set(JAVA_INT_UNALIGNED, address, value);
    }

    static float getFloat(long address) {
        return ALL.get(JAVA_FLOAT_UNALIGNED, address);
    }

    static void setFloat(long address, float value) {
        ALL.set(JAVA_FLOAT_UNALIGNED, address, value);
    }

    static double getDouble(long address) {
        return ALL.get(JAVA_DOUBLE_UNALIGNED, address);
    }

    static void setDouble(long address, double value) {
        ALL.set(JAVA_DOUBLE_UNALIGNED, address, value);
    }

    static void zero(long address, long bytes) {
        ALL.asSlice(address, bytes).fill((byte) 0);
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
