package dsvd.matrix.tile;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;

import com.google.gson.annotations.SerializedName;
import java.lang.foreign.MemorySegment;
import java.util.Locale;

/** The floating-point type of a matrix and of its factors. */
public enum Precision {
    @SerializedName("float32")
    FLOAT32(4, 0x1p-23, 1e-4),
    @SerializedName("float64")
    FLOAT64(8, 0x1p-52, 1e-8);

    private final int bytes;
    private final double epsilon;
    private final double defaultTolerance;

    Precision(int bytes, double epsilon, double defaultTolerance) {
        this.bytes = bytes;
        this.epsilon = epsilon;
        this.defaultTolerance = defaultTolerance;
    }

    public int bytes() {
        return bytes;
    }

    /** The distance from 1 to the next number. */
    public double epsilon() {
        return epsilon;
    }

    public double defaultTolerance() {
        return defaultTolerance;
    }

    /** Element {@code index} of an array of this type. */
    public double get(MemorySegment array, long index) {
        return this == FLOAT32
                ? array.getAtIndex(JAVA_FLOAT_UNALIGNED, index)
                : array.getAtIndex(JAVA_DOUBLE_UNALIGNED, index);
    }

    public void set(MemorySegment array, long index, double value) {
        if (this == FLOAT32) {
            array.setAtIndex(JAVA_FLOAT_UNALIGNED, index, (float) value);
        } else {
            array.setAtIndex(JAVA_DOUBLE_UNALIGNED, index, value);
        }
    }

    /** Copies one element between two arrays of this type. */
    public void copy(MemorySegment from, long index, MemorySegment to, long at) {
        if (this == FLOAT32) {
            to.setAtIndex(JAVA_FLOAT_UNALIGNED, at, from.getAtIndex(JAVA_FLOAT_UNALIGNED, index));
        } else {
            to.setAtIndex(JAVA_DOUBLE_UNALIGNED, at, from.getAtIndex(JAVA_DOUBLE_UNALIGNED, index));
        }
    }

    /** The nearest number of this type, which is infinite past its range. */
    public double round(double value) {
        return this == FLOAT32 ? (float) value : value;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
