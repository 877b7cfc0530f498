package dsvd.matrix.tile;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;

import java.lang.foreign.MemorySegment;

/** A run of values of either precision as a float64 array, over which the JIT vectorises plain loops. For one thread. */
public final class ValueBuffer {
    public final double[] values;
    private final float[] narrow;
    private final Precision precision;

    public ValueBuffer(Precision precision, int length) {
        this.precision = precision;
        this.values = new double[length];
        this.narrow = new float[precision == Precision.FLOAT32 ? length : 0];
    }

    public double[] load(MemorySegment from, long first, int count) {
        if (precision == Precision.FLOAT64) {
            MemorySegment.copy(from, JAVA_DOUBLE_UNALIGNED, Double.BYTES * first, values, 0, count);
        } else {
            MemorySegment.copy(from, JAVA_FLOAT_UNALIGNED, Float.BYTES * first, narrow, 0, count);
            widenLoop(narrow, count, values);
        }
        return values;
    }

    /** Loads the values at these distances from {@code first}. There is at least one, and they rise. */
    public void gather(MemorySegment from, long first, int[] places) {
        int skipped = places[0];
        int span = places[places.length - 1] + 1 - skipped;
        if (precision == Precision.FLOAT64) {
            MemorySegment.copy(from, JAVA_DOUBLE_UNALIGNED, Double.BYTES * (first + skipped), values, skipped, span);
            for (int i = 0; i < places.length; i++) {
                values[i] = values[places[i]];
            }
        } else {
            MemorySegment.copy(from, JAVA_FLOAT_UNALIGNED, Float.BYTES * (first + skipped), narrow, skipped, span);
            for (int i = 0; i < places.length; i++) {
                values[i] = narrow[places[i]];
            }
        }
    }

    public void store(MemorySegment to, long first, int count) {
        if (precision == Precision.FLOAT64) {
            MemorySegment.copy(values, 0, to, JAVA_DOUBLE_UNALIGNED, Double.BYTES * first, count);
        } else {
            narrowLoop(values, count, narrow);
            MemorySegment.copy(narrow, 0, to, JAVA_FLOAT_UNALIGNED, Float.BYTES * first, count);
        }
    }

    private static void widenLoop(float[] from, int count, double[] to) {
        for (int i = 0; i < count; i++) {
            to[i] = from[i];
        }
    }

    private static void narrowLoop(double[] from, int count, float[] to) {
        for (int i = 0; i < count; i++) {
            to[i] = (float) from[i];
        }
    }
}
