package dsvd.kernels;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * A C or Fortran function whose arguments and result are integers or pointers.
 *
 * <p>The JVM generates classes for each distinct signature, which a short run would feel. So all functions share one: on
 * 64-bit Unix every such argument takes a register or a stack word, and a function ignores those past its own.
 */
public record NativeFunction(MemorySegment address) {
    private static final int WORDS = 24;
    private static final MethodHandle CALL = Linker.nativeLinker()
            .downcallHandle(FunctionDescriptor.of(
                    JAVA_LONG, Collections.nCopies(WORDS, JAVA_LONG).toArray(new MemoryLayout[0])));

    /** For arrays on the heap. The collector waits while it runs. */
    private static final class Critical {
        static final int WORDS = 9;
        static final MethodHandle CALL = Linker.nativeLinker()
                .downcallHandle(
                        FunctionDescriptor.of(
                                JAVA_LONG, Collections.nCopies(WORDS, ADDRESS).toArray(new MemoryLayout[0])),
                        Linker.Option.critical(true));
    }

    public static NativeFunction of(SymbolLookup library, String name) {
        return new NativeFunction(library.findOrThrow(name));
    }

    /** A function of the C library. */
    public static NativeFunction standard(String name) {
        return of(Linker.nativeLinker().defaultLookup(), name);
    }

    /** Calls the function. Where it returns an {@code int}, only the low half of the result is defined. */
    public long call(long... arguments) {
        if (arguments.length > WORDS) {
            throw new IllegalArgumentException(arguments.length + " arguments");
        }
        long[] w = Arrays.copyOf(arguments, WORDS);
        try {
            return (long) CALL.invokeExact(
                    address, w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10], w[11], w[12], w[13],
                    w[14], w[15], w[16], w[17], w[18], w[19], w[20], w[21], w[22], w[23]);
        } catch (Throwable e) {
            throw new IllegalStateException("a native call failed", e);
        }
    }

    /** Calls a short function of arrays and then numbers. The arrays may be on the heap. */
    public long call(List<MemorySegment> arrays, long... numbers) {
        long[] words = new long[arrays.size() + numbers.length];
        System.arraycopy(numbers, 0, words, arrays.size(), numbers.length);
        boolean onHeap = false;
        for (int i = 0; i < arrays.size(); i++) {
            onHeap |= !arrays.get(i).isNative();
            words[i] = arrays.get(i).address();
        }
        try {
            return onHeap ? callCritical(arrays, words) : call(words);
        } finally {
            Reference.reachabilityFence(arrays);
        }
    }

    private long callCritical(List<MemorySegment> arrays, long[] words) {
        MemorySegment[] w = new MemorySegment[Critical.WORDS];
        Arrays.fill(w, MemorySegment.NULL);
        for (int i = 0; i < words.length; i++) {
            w[i] = i < arrays.size() ? arrays.get(i) : MemorySegment.ofAddress(words[i]);
        }
        try {
            return (long) Critical.CALL.invokeExact(address, w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8]);
        } catch (Throwable e) {
            throw new IllegalStateException("a native call failed", e);
        }
    }

    /** The {@code int} that {@code call} leaves at the address that it is given. */
    public static int intFrom(LongConsumer call) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment cell = arena.allocate(JAVA_INT);
            call.accept(cell.address());
            return cell.get(JAVA_INT, 0);
        }
    }

    /** Calls a function that returns a C string. A null pointer gives the empty one. */
    public String text(long... arguments) {
        long text = call(arguments);
        return text == 0
                ? ""
                : MemorySegment.ofAddress(text).reinterpret(Long.MAX_VALUE).getString(0);
    }
}
