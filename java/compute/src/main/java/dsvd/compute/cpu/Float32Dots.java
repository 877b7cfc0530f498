package dsvd.compute.cpu;

import static dsvd.compute.cpu.Memory.column;
import static dsvd.compute.cpu.Memory.getFloat;
import static dsvd.compute.cpu.Memory.setFloat;

import dsvd.compute.Panel;
import java.nio.ByteOrder;
import java.util.Arrays;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@code Out += AᵀB} in float32. It runs down four columns of A at once, against as many columns of B as the registers hold,
 * in stretches short enough that A is still in the first cache level for the next columns of B.
 */
final class Float32Dots {
    private static final VectorSpecies<Float> SPECIES = FloatVector.SPECIES_PREFERRED;
    private static final int LANES = SPECIES.length();
    private static final long BYTES = Float.BYTES;
    private static final long STRETCH_BYTES = 2048;
    private static final boolean FOUR = Vectors.MANY_REGISTERS;
    private static final int BLOCK = FOUR ? 4 : 2;

    /** A variable, or the JIT would unroll the loops until their sums no longer fit the registers. */
    private final long step = Long.valueOf(SPECIES.vectorByteSize());

    /** Does the leading rows that fill whole vectors, and returns their number. */
    int add(Panel a, Panel b, Panel out) {
        int length = SPECIES.loopBound((int) a.rows());
        float[] sums = new float[4 * (b.cols() + BLOCK) * LANES];
        for (int i = 0; i < a.cols(); i += 4) {
            Arrays.fill(sums, 0);
            for (long from = 0; from < length * BYTES; from += STRETCH_BYTES) {
                stretch(a, i, b, from, Math.min(from + STRETCH_BYTES, length * BYTES), sums);
            }
            for (int j = 0; j < b.cols(); j++) {
                addTotals(sums, 4 * j, Math.min(4, a.cols() - i), out.columnAddress(j) + i * BYTES);
            }
        }
        return length;
    }

    private void stretch(Panel a, int i, Panel b, long from, long to, float[] sums) {
        for (int j = 0; j < b.cols(); j += BLOCK) {
            if (j == b.cols() - 1) {
                singleLoop(a, i, column(b, j), from, to, sums, 4 * j * LANES);
            } else {
                blockLoop(a, i, b, j, from, to, sums, 4 * j * LANES);
            }
        }
    }

    /** Not by {@code reduceLanes}, whose order, and so whose bits, may change when the JIT compiles it. */
    private static void addTotals(float[] sums, int first, int count, long out) {
        for (int i = 0; i < count; i++) {
            float even = 0;
            float odd = 0;
            for (int lane = 0; lane < LANES; lane += 2) {
                even += sums[(first + i) * LANES + lane];
                odd += sums[(first + i) * LANES + lane + 1];
            }
            setFloat(out + i * BYTES, getFloat(out + i * BYTES) + (even + odd));
        }
    }

    private void singleLoop(Panel a, int i, long b, long from, long to, float[] sums, int first) {
        long a0 = column(a, i), a1 = column(a, i + 1), a2 = column(a, i + 2), a3 = column(a, i + 3);
        FloatVector s00 = vectorIn(sums, first, 0),
                s10 = vectorIn(sums, first, 1),
                s20 = vectorIn(sums, first, 2),
                s30 = vectorIn(sums, first, 3);
        for (long at = from; at < to; at += step) {
            FloatVector w = vectorAt(b + at);
            s00 = vectorAt(a0 + at).fma(w, s00);
            s10 = vectorAt(a1 + at).fma(w, s10);
            s20 = vectorAt(a2 + at).fma(w, s20);
            s30 = vectorAt(a3 + at).fma(w, s30);
        }
        s00.intoArray(sums, first);
        s10.intoArray(sums, first + LANES);
        s20.intoArray(sums, first + 2 * LANES);
        s30.intoArray(sums, first + 3 * LANES);
    }

    /** A block that hangs over an edge repeats the last column, and those sums are dropped. */
    private void blockLoop(Panel a, int i, Panel b, int j, long from, long to, float[] sums, int first) {
        long a0 = column(a, i), a1 = column(a, i + 1), a2 = column(a, i + 2), a3 = column(a, i + 3);
        long b0 = column(b, j), b1 = column(b, j + 1), b2 = column(b, j + 2), b3 = column(b, j + 3);
        FloatVector s00 = vectorIn(sums, first, 0),
                s10 = vectorIn(sums, first, 1),
                s20 = vectorIn(sums, first, 2),
                s30 = vectorIn(sums, first, 3);
        FloatVector s01 = vectorIn(sums, first, 4),
                s11 = vectorIn(sums, first, 5),
                s21 = vectorIn(sums, first, 6),
                s31 = vectorIn(sums, first, 7);
        FloatVector s02 = s00, s12 = s00, s22 = s00, s32 = s00, s03 = s00, s13 = s00, s23 = s00, s33 = s00;
        if (FOUR) {
            s02 = vectorIn(sums, first, 8);
            s12 = vectorIn(sums, first, 9);
            s22 = vectorIn(sums, first, 10);
            s32 = vectorIn(sums, first, 11);
            s03 = vectorIn(sums, first, 12);
            s13 = vectorIn(sums, first, 13);
            s23 = vectorIn(sums, first, 14);
            s33 = vectorIn(sums, first, 15);
        }
        for (long at = from; at < to; at += step) {
            FloatVector v0 = vectorAt(a0 + at), v1 = vectorAt(a1 + at), v2 = vectorAt(a2 + at), v3 = vectorAt(a3 + at);
            FloatVector w = vectorAt(b0 + at);
            s00 = v0.fma(w, s00);
            s10 = v1.fma(w, s10);
            s20 = v2.fma(w, s20);
            s30 = v3.fma(w, s30);
            w = vectorAt(b1 + at);
            s01 = v0.fma(w, s01);
            s11 = v1.fma(w, s11);
            s21 = v2.fma(w, s21);
            s31 = v3.fma(w, s31);
            if (FOUR) {
                w = vectorAt(b2 + at);
                s02 = v0.fma(w, s02);
                s12 = v1.fma(w, s12);
                s22 = v2.fma(w, s22);
                s32 = v3.fma(w, s32);
                w = vectorAt(b3 + at);
                s03 = v0.fma(w, s03);
                s13 = v1.fma(w, s13);
                s23 = v2.fma(w, s23);
                s33 = v3.fma(w, s33);
            }
        }
        s00.intoArray(sums, first);
        s10.intoArray(sums, first + LANES);
        s20.intoArray(sums, first + 2 * LANES);
        s30.intoArray(sums, first + 3 * LANES);
        s01.intoArray(sums, first + 4 * LANES);
        s11.intoArray(sums, first + 5 * LANES);
        s21.intoArray(sums, first + 6 * LANES);
        s31.intoArray(sums, first + 7 * LANES);
        if (FOUR) {
            s02.intoArray(sums, first + 8 * LANES);
            s12.intoArray(sums, first + 9 * LANES);
            s22.intoArray(sums, first + 10 * LANES);
            s32.intoArray(sums, first + 11 * LANES);
            s03.intoArray(sums, first + 12 * LANES);
            s13.intoArray(sums, first + 13 * LANES);
            s23.intoArray(sums, first + 14 * LANES);
            s33.intoArray(sums, first + 15 * LANES);
        }
    }

    private static FloatVector vectorIn(float[] sums, int first, int index) {
        return FloatVector.fromArray(SPECIES, sums, first + index * LANES);
    }

    private static FloatVector vectorAt(long address) {
        return FloatVector.fromMemorySegment(SPECIES, Memory.ALL, address, ByteOrder.nativeOrder());
    }
}
