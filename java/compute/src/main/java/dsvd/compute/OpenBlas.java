package dsvd.compute;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dsvd.kernels.NativeFunction;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * BLAS and LAPACK on host panels, through the Fortran interface of OpenBLAS ({@code f77blas.h}, {@code lapack.h}).
 *
 * <p>A call runs on the calling thread alone. Callers split the work over their own threads, so that no second pool
 * competes for the cores and a factorisation has the same bits on every rank.
 */
public final class OpenBlas {
    /** What the one attempt to load the library gave. */
    private record Library(@Nullable SymbolLookup loaded, String refusal) {
        static final Library ONCE = load();
        static final Map<String, NativeFunction> ROUTINES = new ConcurrentHashMap<>();

        private static Library load() {
            try {
                return new Library(OpenBlasFiles.load(named()), "");
            } catch (Failure e) {
                return new Library(null, String.valueOf(e.getMessage()));
            }
        }

        static SymbolLookup symbols() {
            if (ONCE.loaded == null) {
                throw Failure.noResources(ONCE.refusal);
            }
            return ONCE.loaded;
        }

        static NativeFunction routine(String name) {
            NativeFunction routine = ROUTINES.get(name);
            if (routine == null) {
                routine = NativeFunction.of(symbols(), name + "_");
                ROUTINES.put(name, routine);
            }
            return routine;
        }
    }

    /** Where a thread keeps the arguments that go by reference. */
    private static final ThreadLocal<MemorySegment> CELLS =
            ThreadLocal.withInitial(() -> Arena.ofAuto().allocate(JAVA_LONG, 32));

    /** The library has buffers for 128 callers at once, and a factorisation takes two. Any others wait. */
    private static final Semaphore CALLERS = new Semaphore(120);

    private OpenBlas() {}

    /** Loads the library, so that a run which would fail for the lack of it fails before its work. */
    public static void require() {
        var _ = Library.symbols();
    }

    /** The name that OpenBLAS has for the kernels it has chosen, such as {@code Haswell}; empty for another BLAS. */
    public static String core() {
        return ask(Library.symbols(), "openblas_get_corename");
    }

    /** Which library this is, for a person to read. */
    public static String description() {
        return (named() + " " + ask(Library.symbols(), "openblas_get_config")).strip();
    }

    static String ask(SymbolLookup library, String function) {
        return library.find(function)
                .map(address -> new NativeFunction(address).text())
                .orElse("");
    }

    private static String named() {
        return System.getenv().getOrDefault(OpenBlasFiles.VARIABLE, "");
    }

    /** {@code Out = op(A)·op(B)}, or {@code Out +=} that if {@code add}. */
    public static void gemm(Panel a, boolean transposeA, Panel b, boolean transposeB, Panel out, boolean add) {
        long depth = transposeA ? a.rows() : a.cols();
        if ((transposeA ? a.cols() : a.rows()) != out.rows()
                || (transposeB ? b.rows() : b.cols()) != out.cols()
                || (transposeB ? b.cols() : b.rows()) != depth) {
            throw new IllegalArgumentException("the shapes differ: " + a + ", " + b + ", " + out);
        }
        if (out.elements() > 0) {
            call(
                    out.precision() == Precision.FLOAT32 ? "sgemm" : "dgemm",
                    transposeA ? 'T' : 'N',
                    transposeB ? 'T' : 'N',
                    Math.toIntExact(out.rows()),
                    out.cols(),
                    Math.toIntExact(depth),
                    scalar(out, 1),
                    a,
                    b,
                    scalar(out, add ? 1 : 0),
                    out);
        }
    }

    /** {@code Out += A·Aᵀ} in the lower triangle. */
    public static void syrk(Panel a, Panel out) {
        if (a.elements() > 0) {
            String routine = out.precision() == Precision.FLOAT32 ? "ssyrk" : "dsyrk";
            call(routine, 'L', 'N', out.cols(), a.cols(), scalar(out, 1), a, scalar(out, 1), out);
        }
    }

    private static Object scalar(Panel like, int value) {
        if (like.precision() == Precision.FLOAT32) {
            return (float) value;
        }
        return (double) value;
    }

    /** Calls a routine. Numbers and letters go by reference, and a panel is its address and its leading dimension. */
    static void call(String routine, Object... arguments) {
        long[] words = new long[2 * arguments.length];
        long[] cells = new long[arguments.length];
        MemorySegment memory = CELLS.get();
        int count = 0;
        int letters = 0;
        for (int i = 0; i < arguments.length; i++) {
            Object argument = arguments[i];
            if (argument instanceof MemorySegment array) {
                words[count++] = array.address();
                continue;
            }
            if (argument instanceof Panel panel) {
                words[count++] = panel.address();
            } else if (argument instanceof Character) {
                letters++;
            }
            cells[i] = bits(argument);
            words[count++] = memory.address() + (long) Long.BYTES * i;
        }
        // Fortran takes the length of each string after all the declared arguments.
        Arrays.fill(words, count, count + letters, 1);
        MemorySegment.copy(cells, 0, memory, JAVA_LONG, 0, cells.length);
        NativeFunction function = Library.routine(routine);
        CALLERS.acquireUninterruptibly();
        try {
            function.call(Arrays.copyOf(words, count + letters));
        } finally {
            CALLERS.release();
        }
    }

    /** A value in the low bytes of a word. Not a switch on types, whose bootstrap would slow every start. */
    private static long bits(Object argument) {
        if (argument instanceof Panel panel) {
            return Math.toIntExact(panel.cols() > 1 ? panel.stride() : Math.max(1, panel.rows()));
        }
        if (argument instanceof Float number) {
            return Float.floatToRawIntBits(number);
        }
        if (argument instanceof Double number) {
            return Double.doubleToRawLongBits(number);
        }
        return argument instanceof Character letter ? letter : (Integer) argument;
    }
}
