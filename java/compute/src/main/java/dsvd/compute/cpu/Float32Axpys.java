package dsvd.compute.cpu;

import static dsvd.compute.cpu.Memory.column;
import static dsvd.compute.cpu.Memory.getFloat;

import dsvd.compute.Panel;
import java.nio.ByteOrder;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@code Out += A·C} in float32. It runs down four columns of A at once, with their factors for as many columns of Out as the
 * registers hold, in stretches short enough that Out is still in the first cache level for the next columns of A.
 */
final class Float32Axpys {
    private static final VectorSpecies<Float> SPECIES = FloatVector.SPECIES_PREFERRED;
    private static final long BYTES = Float.BYTES;
    private static final long STRETCH_BYTES = 4096;
    private static final boolean FOUR = Vectors.MANY_REGISTERS;
    private static final int BLOCK = FOUR ? 4 : 2;
    /** The columns of A that are added to one stretch before the next. */
    private static final int GROUP = 16;

    /** A variable, or the JIT would unroll the loops until their factors no longer fit the registers. */
    private final long step = Long.valueOf(SPECIES.vectorByteSize());

    /** Does the leading rows that fill whole vectors, and returns their number. */
    int add(Panel a, Panel c, Panel out) {
        int length = SPECIES.loopBound((int) a.rows());
        float[] factors = new float[GROUP * (c.cols() + BLOCK)];
        for (int i = 0; i < a.cols(); i += GROUP) {
            Panel group = a.columns(i, Math.min(GROUP, a.cols() - i));
            for (int j = 0; j < c.cols(); j++) {
                read(c.columnAddress(j) + i * BYTES, group.cols(), factors, j * GROUP);
            }
            for (long from = 0; from < length * BYTES; from += STRETCH_BYTES) {
                stretch(group, factors, out, from, Math.min(from + STRETCH_BYTES, length * BYTES));
            }
        }
        return length;
    }

    private static void read(long from, int count, float[] factors, int first) {
        for (int i = 0; i < GROUP; i++) {
            factors[first + i] = i < count ? getFloat(from + i * BYTES) : 0;
        }
    }

    private void stretch(Panel a, float[] factors, Panel out, long from, long to) {
        for (int j = 0; j < out.cols(); j += BLOCK) {
            for (int i = 0; i < a.cols(); i += 4) {
                if (j == out.cols() - 1) {
                    singleLoop(a, i, factors, column(out, j), j * GROUP + i, from, to);
                } else {
                    blockLoop(a, i, factors, out, j, from, to);
                }
            }
        }
    }

    private void singleLoop(Panel a, int i, float[] factors, long z, int first, long from, long to) {
        long a0 = column(a, i), a1 = column(a, i + 1), a2 = column(a, i + 2), a3 = column(a, i + 3);
        FloatVector c0 = vectorOf(factors[first]), c1 = vectorOf(factors[first + 1]);
        FloatVector c2 = vectorOf(factors[first + 2]), c3 = vectorOf(factors[first + 3]);
        for (long at = from; at < to; at += step) {
            FloatVector v0 = vectorAt(a0 + at), v1 = vectorAt(a1 + at), v2 = vectorAt(a2 + at), v3 = vectorAt(a3 + at);
            vectorTo(z + at, v3.fma(c3, v2.fma(c2, v1.fma(c1, v0.fma(c0, vectorAt(z + at))))));
        }
    }

    /** A block that hangs over an edge repeats the last column, with factors of zero. */
    private void blockLoop(Panel a, int i, float[] factors, Panel out, int j, long from, long to) {
        long a0 = column(a, i), a1 = column(a, i + 1), a2 = column(a, i + 2), a3 = column(a, i + 3);
        long z0 = column(out, j), z1 = column(out, j + 1), z2 = column(out, j + 2), z3 = column(out, j + 3);
        int f0 = j * GROUP + i, f1 = f0 + GROUP, f2 = FOUR ? f1 + GROUP : f0, f3 = FOUR ? f2 + GROUP : f0;
        FloatVector c00 = vectorOf(factors[f0]), c10 = vectorOf(factors[f0 + 1]);
        FloatVector c20 = vectorOf(factors[f0 + 2]), c30 = vectorOf(factors[f0 + 3]);
        FloatVector c01 = vectorOf(factors[f1]), c11 = vectorOf(factors[f1 + 1]);
        FloatVector c21 = vectorOf(factors[f1 + 2]), c31 = vectorOf(factors[f1 + 3]);
        FloatVector c02 = vectorOf(factors[f2]), c12 = vectorOf(factors[f2 + 1]);
        FloatVector c22 = vectorOf(factors[f2 + 2]), c32 = vectorOf(factors[f2 + 3]);
        FloatVector c03 = vectorOf(factors[f3]), c13 = vectorOf(factors[f3 + 1]);
        FloatVector c23 = vectorOf(factors[f3 + 2]), c33 = vectorOf(factors[f3 + 3]);
        for (long at = from; at < to; at += step) {
            FloatVector v0 = vectorAt(a0 + at), v1 = vectorAt(a1 + at), v2 = vectorAt(a2 + at), v3 = vectorAt(a3 + at);
            vectorTo(z0 + at, v3.fma(c30, v2.fma(c20, v1.fma(c10, v0.fma(c00, vectorAt(z0 + at))))));
            vectorTo(z1 + at, v3.fma(c31, v2.fma(c21, v1.fma(c11, v0.fma(c01, vectorAt(z1 + at))))));
            if (FOUR) {
                vectorTo(z2 + at, v3.fma(c32, v2.fma(c22, v1.fma(c12, v0.fma(c02, vectorAt(z2 + at))))));
                vectorTo(z3 + at, v3.fma(c33, v2.fma(c23, v1.fma(c13, v0.fma(c03, vectorAt(z3 + at))))));
            }
        }
    }

    private static FloatVector vectorOf(float value) {
        return FloatVector.broadcast(SPECIES, value);
    }

    private static FloatVector vectorAt(long address) {
        return FloatVector.fromMemorySegment(SPECIES, Memory.ALL, address, ByteOrder.nativeOrder());
    }

    private static void vectorTo(long address, FloatVector vector) {
        vector.intoMemorySegment(Memory.ALL, address, ByteOrder.nativeOrder());
    }
}
