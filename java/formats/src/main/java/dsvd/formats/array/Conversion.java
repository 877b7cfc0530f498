package dsvd.formats.array;

import dsvd.formats.array.NumericArray.Target;
import dsvd.formats.numpy.ElementType;
import dsvd.kernels.Tier;
import dsvd.matrix.file.FileRange;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import org.jspecify.annotations.Nullable;

/** Moves stored elements to their destination, as they are or in another type. It is for one thread at a time. */
public final class Conversion {
    static final int SCRATCH_BYTES = 1 << 17;

    private static final int STEP = 512;

    private final int[] ints = new int[STEP];
    private final long[] longs = new long[STEP];
    private final float[] floats = new float[STEP];
    private final double[] doubles = new double[STEP];
    private final ElementType type;
    private final Packing packing;
    private final @Nullable Target target;
    /** For small numbers that lie as a compact tile would hold them. */
    private final @Nullable CodeLoops codes;

    private @Nullable MemorySegment scratch;

    /** Without a {@code target}, bytes are copied. */
    Conversion(Packing packing, @Nullable Target target) {
        this.type = packing.type();
        this.packing = packing;
        this.target = target != null && packing.isPlain() && target.type().equals(type) ? null : target;
        boolean asCodes = packing.isPlain()
                && type.kind() != 'b'
                && type.codes() != Encoding.Codes.REAL
                && (type.bytes() == 1 || type.order().equals(ByteOrder.nativeOrder()));
        this.codes = asCodes && target != null && !target.type().isInteger()
                ? new CodeLoops(Tier.chosen(), target.type().precision())
                : null;
    }

    static Conversion none(ElementType type) {
        return new Conversion(Packing.none(type), null);
    }

    /** Of an element at its destination. */
    int bytes() {
        return (target == null ? type : target.type()).bytes();
    }

    /** Moves {@code count} elements that lie in a file to element {@code at} of {@code to}. */
    public void read(FileChannel channel, long position, long count, MemorySegment to, long at) throws IOException {
        int width = type.bytes();
        if (target == null) {
            FileRange.read(channel, position, to.asSlice(at * width, count * width));
            return;
        }
        if (scratch == null) {
            scratch = MemorySegment.ofBuffer(ByteBuffer.allocateDirect(SCRATCH_BYTES));
        }
        for (long done = 0; done < count; done += SCRATCH_BYTES / width) {
            int some = (int) Math.min(SCRATCH_BYTES / width, count - done);
            FileRange.read(channel, position + done * width, scratch.asSlice(0, (long) some * width));
            apply(scratch, 0, 1, some, to, at + done);
        }
    }

    /** Moves {@code count} elements of {@code from}, which start at element {@code first} and are {@code step} apart. */
    public void apply(MemorySegment from, int first, int step, int count, MemorySegment to, long at) {
        if (target == null) {
            long width = type.bytes();
            int run = step == 1 ? count : 1;
            for (long i = 0; i < count; i += run) {
                MemorySegment.copy(from, (first + i * step) * width, to, (at + i) * width, run * width);
            }
            return;
        }
        if (codes != null && step == 1) {
            codes.widen(type.codes(), from.asSlice((long) first * type.bytes()), count, to.asSlice(at * bytes()));
            return;
        }
        ByteBuffer stored = from.asByteBuffer().order(type.order());
        // Through arrays, whose loops are quick to run and to compile.
        for (int done = 0; done < count; done += STEP) {
            int some = Math.min(STEP, count - done);
            if (target.type().isInteger()) {
                integers(stored, first + done * step, step, some);
            } else {
                reals(stored, first + done * step, step, some);
            }
            Object values =
                    switch (target) {
                        case FLOAT32 -> floats(some);
                        case FLOAT64 -> doubles;
                        case INT32 -> ints(some);
                        case INT64 -> longs;
                    };
            MemorySegment.copy(
                    values, 0, to, target.layout(), (at + done) * target.type().bytes(), some);
        }
    }

    private void integers(ByteBuffer stored, int first, int step, int count) {
        if (step == 1 && type.kind() == 'i' && type.bytes() == Long.BYTES) {
            stored.asLongBuffer().get(first, longs, 0, count);
        } else if (step == 1 && type.kind() == 'i' && type.bytes() == Integer.BYTES) {
            stored.asIntBuffer().get(first, ints, 0, count);
            for (int i = 0; i < count; i++) {
                longs[i] = ints[i];
            }
        } else {
            for (int i = 0; i < count; i++) {
                longs[i] = type.integer(stored, first + i * step);
            }
        }
    }

    private void reals(ByteBuffer stored, int first, int step, int count) {
        if (step == 1 && packing.isPlain() && type.kind() == 'f' && type.bytes() == Float.BYTES) {
            stored.asFloatBuffer().get(first, floats, 0, count);
            for (int i = 0; i < count; i++) {
                doubles[i] = floats[i];
            }
        } else {
            for (int i = 0; i < count; i++) {
                doubles[i] = packing.value(stored, first + i * step);
            }
        }
    }

    private float[] floats(int count) {
        for (int i = 0; i < count; i++) {
            floats[i] = (float) doubles[i];
        }
        return floats;
    }

    private int[] ints(int count) {
        for (int i = 0; i < count; i++) {
            ints[i] = (int) Math.max(Integer.MIN_VALUE, Math.min(Integer.MAX_VALUE, longs[i]));
        }
        return ints;
    }
}
