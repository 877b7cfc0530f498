package dsvd.compute;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Factorisations of small matrices, by OpenBLAS. No argument is changed, and each may be empty. */
public final class Lapack {
    /** Eigenvalues in descending order, with their vectors as columns. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Eigen(double[] values, HostMatrix vectors) {}

    /** The thin {@code A = left · diag(values) · rightᵀ}, with values in descending order. */
    @SuppressWarnings("ArrayRecordComponent")
    public record ThinSvd(HostMatrix left, double[] values, HostMatrix right) {}

    /** Up to this order it is quickest to find all eigenvectors, however few are wanted, and on one thread. */
    private static final int SMALL_ORDER = 256;

    /** The columns that are worth waking a thread for when they are multiplied by Q. */
    private static final int LEAST_COLUMNS = 8;

    /** The drivers for symmetric matrices. */
    enum EigenDriver {
        DIVIDE_AND_CONQUER,
        SELECTED,
        QR_ITERATION
    }

    private Lapack() {}

    /**
     * The {@code count} largest eigenpairs of the symmetric matrix whose lower triangle {@code a} holds. Outside the heap
     * it takes three times the size of {@code a}, or little more than once for a few pairs of a large matrix.
     */
    public static Eigen eigen(HostMatrix a, int count) {
        return eigen(a, count, ForkJoin.ALONE);
    }

    /** The same on several threads. The same number of them gives the same bits. */
    public static Eigen eigen(HostMatrix a, int count, ForkJoin pool) {
        int n = a.rows();
        Objects.checkFromIndexSize(0, count, n);
        if (count == 0) {
            return new Eigen(new double[0], new HostMatrix(n, 0));
        }
        for (int col = 0; col < n; col++) {
            requireFinite(a.values(), col * n + col, (col + 1) * n);
        }
        // The workspace of divide and conquer, 2n² and more, must be an int.
        boolean all = n <= SMALL_ORDER || (count > n / 4 && n < 32_000);
        Eigen eigen = eigen(a, count, all ? EigenDriver.DIVIDE_AND_CONQUER : EigenDriver.SELECTED, pool);
        return eigen != null ? eigen : converged(eigen(a, count, EigenDriver.QR_ITERATION, pool));
    }

    /** Null where the driver does not converge. */
    static @Nullable Eigen eigen(HostMatrix a, int count, EigenDriver driver, ForkJoin pool) {
        int n = a.rows();
        // Closing a shared arena stops every thread of the JVM for a moment, which a small problem would feel.
        try (Arena arena = n <= SMALL_ORDER ? Arena.ofConfined() : Arena.ofShared()) {
            Panel matrix = copy(a, arena);
            if (driver != EigenDriver.SELECTED && (n <= SMALL_ORDER || driver == EigenDriver.QR_ITERATION)) {
                MemorySegment values = arena.allocate(JAVA_DOUBLE, n);
                boolean done = driver == EigenDriver.QR_ITERATION
                        ? run("dsyev", IntegerWork.NONE, 0, 'V', 'L', n, matrix, values)
                        : run("dsyevd", IntegerWork.QUERIED, 0, 'V', 'L', n, matrix, values);
                return done ? largest(values, matrix, count) : null;
            }
            ForkJoin used = n <= SMALL_ORDER ? ForkJoin.ALONE : pool;
            Tridiagonalisation t = new Tridiagonalisation(matrix, used, arena);
            Panel vectors = allocate(n, driver == EigenDriver.SELECTED ? count : n, arena);
            MemorySegment values = driver == EigenDriver.SELECTED ? arena.allocate(JAVA_DOUBLE, n) : t.diagonal;
            boolean done = driver == EigenDriver.SELECTED
                    ? select(t, values, vectors, arena)
                    : run("dstevd", IntegerWork.QUERIED, 0, 'V', n, values, t.subdiagonal, vectors);
            if (!done) {
                return null;
            }
            transformBack(matrix, t.factors, vectors.columns(vectors.cols() - count, count), used);
            return largest(values, vectors, count);
        }
    }

    /** As many of the largest eigenpairs of T as {@code vectors} has columns. */
    private static boolean select(Tridiagonalisation t, MemorySegment values, Panel vectors, Arena arena) {
        int n = (int) vectors.rows();
        MemorySegment found = arena.allocate(JAVA_INT);
        MemorySegment support = arena.allocate(JAVA_INT, 2L * n);
        int first = n - vectors.cols() + 1;
        Object[] leading = {
            'V',
            'I',
            n,
            t.diagonal,
            t.subdiagonal,
            0.0,
            0.0,
            first,
            n,
            Double.MIN_NORMAL,
            found,
            values,
            vectors,
            support
        };
        return run("dstevr", IntegerWork.QUERIED, 0, leading) && found.get(JAVA_INT, 0) == vectors.cols();
    }

    /** Multiplies by Q. With few reflections {@code dormtr} writes to them for a moment, so threads cannot share them. */
    private static void transformBack(Panel reflections, MemorySegment factors, Panel vectors, ForkJoin pool) {
        int n = reflections.cols();
        int parts = pool.parts(vectors.cols(), LEAST_COLUMNS);
        pool.run(parts, part -> {
            int first = vectors.cols() * part / parts;
            int cols = vectors.cols() * (part + 1) / parts - first;
            try (Arena arena = Arena.ofConfined()) {
                // What dormqr needs for its widest blocks. The size that dormtr states leaves out their triangular
                // factor.
                int size = 64 * (cols + 65);
                MemorySegment work = arena.allocate((long) Double.BYTES * size, 64);
                OpenBlas.call(
                        "dormtr",
                        'L',
                        'L',
                        'N',
                        n,
                        cols,
                        reflections,
                        factors,
                        vectors.columns(first, cols),
                        work,
                        size,
                        arena.allocate(JAVA_INT));
            }
        });
    }

    /** The last {@code count} of pairs in ascending order, reversed. */
    private static Eigen largest(MemorySegment values, Panel vectors, int count) {
        int n = (int) vectors.rows();
        int last = vectors.cols() - 1;
        Eigen eigen = new Eigen(new double[count], new HostMatrix(n, count));
        for (int i = 0; i < count; i++) {
            eigen.values[i] = values.getAtIndex(JAVA_DOUBLE, last - i);
            MemorySegment.copy(
                    vectors.columns(last - i, 1).segment(), JAVA_DOUBLE, 0, eigen.vectors.values(), i * n, n);
        }
        return eigen;
    }

    public static ThinSvd svd(HostMatrix a) {
        if (a.values().length == 0) {
            return new ThinSvd(new HostMatrix(a.rows(), 0), new double[0], new HostMatrix(a.cols(), 0));
        }
        requireFinite(a.values(), 0, a.values().length);
        ThinSvd svd = svd(a, true);
        return svd != null ? svd : converged(svd(a, false));
    }

    /** By divide and conquer or by QR iteration; null where that does not converge. */
    static @Nullable ThinSvd svd(HostMatrix a, boolean divide) {
        int m = a.rows();
        int n = a.cols();
        int rank = Math.min(m, n);
        try (Arena arena = Arena.ofConfined()) {
            Panel matrix = copy(a, arena);
            Panel left = allocate(m, rank, arena);
            Panel right = allocate(rank, n, arena);
            MemorySegment values = arena.allocate(JAVA_DOUBLE, rank);
            boolean done = divide
                    ? run("dgesdd", IntegerWork.FIXED, 8 * rank, 'S', m, n, matrix, values, left, right)
                    : run("dgesvd", IntegerWork.NONE, 0, 'S', 'S', m, n, matrix, values, left, right);
            return done
                    ? new ThinSvd(
                            read(left), values.toArray(JAVA_DOUBLE), read(right).transposed())
                    : null;
        }
    }

    /**
     * {@code L·Lᵀ·x} for the Cholesky factor L of {@code A + W·Wᵀ}, where {@code a} holds the lower triangle of A. Empty if that
     * matrix is not positive definite.
     */
    public static Optional<HostMatrix> choleskyTimes(HostMatrix a, HostMatrix w, HostMatrix x) {
        int n = a.rows();
        try (Arena arena = Arena.ofConfined()) {
            Panel factor = copy(a, arena);
            Panel product = copy(x, arena);
            MemorySegment info = arena.allocate(JAVA_INT);
            OpenBlas.call("dsyrk", 'L', 'N', n, w.cols(), 1.0, copy(w, arena), 1.0, factor);
            OpenBlas.call("dpotrf", 'L', n, factor, info);
            if (info.get(JAVA_INT, 0) != 0) {
                return Optional.empty();
            }
            OpenBlas.call("dtrmm", 'L', 'L', 'T', 'N', n, x.cols(), 1.0, factor, product);
            OpenBlas.call("dtrmm", 'L', 'L', 'N', 'N', n, x.cols(), 1.0, factor, product);
            return Optional.of(read(product));
        }
    }

    static HostMatrix multiply(HostMatrix left, HostMatrix right) {
        try (Arena arena = Arena.ofConfined()) {
            Panel product = allocate(left.rows(), right.cols(), arena);
            OpenBlas.gemm(copy(left, arena), false, copy(right, arena), false, product, true);
            return read(product);
        }
    }

    /** What follows WORK and LWORK among a driver's arguments: nothing, IWORK, or IWORK and LIWORK. */
    private enum IntegerWork {
        NONE,
        FIXED,
        QUERIED
    }

    /** Asks a driver for the size of its workspace, runs it, and tells whether it converged. */
    private static boolean run(String routine, IntegerWork kind, int fixedIntegers, Object... leading) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment info = arena.allocate(JAVA_INT);
            MemorySegment work = arena.allocate(JAVA_DOUBLE);
            MemorySegment integers = arena.allocateFrom(JAVA_INT, fixedIntegers);
            OpenBlas.call(routine, arguments(leading, kind, work, -1, integers, -1, info));
            int size = (int) work.get(JAVA_DOUBLE, 0);
            int count = kind == IntegerWork.QUERIED ? integers.get(JAVA_INT, 0) : fixedIntegers;
            work = arena.allocate((long) Double.BYTES * size, 64);
            OpenBlas.call(routine, arguments(leading, kind, work, size, arena.allocate(JAVA_INT, count), count, info));
            if (info.get(JAVA_INT, 0) < 0) {
                throw new IllegalArgumentException(routine + " refuses argument " + -info.get(JAVA_INT, 0));
            }
            return info.get(JAVA_INT, 0) == 0;
        }
    }

    private static Object[] arguments(
            Object[] leading,
            IntegerWork kind,
            MemorySegment work,
            int size,
            MemorySegment integers,
            int count,
            MemorySegment info) {
        Object[] trailing =
                switch (kind) {
                    case NONE -> new Object[] {work, size, info};
                    case FIXED -> new Object[] {work, size, integers, info};
                    case QUERIED -> new Object[] {work, size, integers, count, info};
                };
        Object[] all = Arrays.copyOf(leading, leading.length + trailing.length);
        System.arraycopy(trailing, 0, all, leading.length, trailing.length);
        return all;
    }

    private static <T> T converged(@Nullable T result) {
        if (result == null) {
            throw new ArithmeticException("no LAPACK driver converged");
        }
        return result;
    }

    /** Some drivers never return from a NaN. */
    private static void requireFinite(double[] values, int from, int to) {
        for (int i = from; i < to; i++) {
            if (!Double.isFinite(values[i])) {
                throw new ArithmeticException("a projected problem holds " + values[i]);
            }
        }
    }

    /** Zeros, aligned alike on every call: the order of a kernel's sums may follow the alignment. */
    static Panel allocate(int rows, int cols, Arena arena) {
        return Panel.of(arena.allocate((long) Double.BYTES * rows * cols, 64), Precision.FLOAT64, rows, cols);
    }

    private static Panel copy(HostMatrix a, Arena arena) {
        Panel panel = allocate(a.rows(), a.cols(), arena);
        MemorySegment.copy(a.values(), 0, panel.segment(), JAVA_DOUBLE, 0, a.values().length);
        return panel;
    }

    private static HostMatrix read(Panel panel) {
        return new HostMatrix((int) panel.rows(), panel.cols(), panel.segment().toArray(JAVA_DOUBLE));
    }
}
