package dsvd.compute;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * Householder's reduction {@code A = Q·T·Qᵀ} of a symmetric matrix, in the blocked form of Dongarra, Hammarling and
 * Sorensen (1989), on a pool of threads. It leaves what {@code dsytrd} leaves for a lower triangle.
 *
 * <p>OpenBLAS could thread {@code dsytrd} itself, but its count of threads is one for the whole process, and would also
 * hold for the passes of any other solve.
 */
final class Tridiagonalisation {
    /** The reflections that are applied to the rest of the matrix together. */
    private static final int BLOCK = 32;
    /** What is left at this order is not worth the threads, and goes to LAPACK. */
    private static final int SERIAL_ORDER = 640;
    /** The columns of one call in that update. */
    private static final int STRIP = 96;
    /** A piece that is read twice in a row, so it should fit a core's own cache. */
    private static final int PIECE_ENTRIES = 1 << 15;
    /** The last part is one triangle, which {@code dsymv} reads only once, so it can take more than the others. */
    private static final double LAST_SHARE = 1.5;
    /** The entries that are worth waking a thread for. */
    private static final long GRAIN = 1 << 15;

    final MemorySegment diagonal;
    final MemorySegment subdiagonal;
    /** The factor τ of each reflection {@code I − τ·v·vᵀ}, whose v lies under the subdiagonal of the matrix. */
    final MemorySegment factors;

    private final Panel a;
    private final int order;
    private final ForkJoin pool;
    /** The pending update is {@code A −= left · rightᵀ}. Left has the columns v, w of each reflection, and right w, v. */
    private final Panel left;

    private final Panel right;
    private final Panel partials;
    private final MemorySegment coefficients;

    /** Reduces the float64 matrix {@code a} in place. */
    Tridiagonalisation(Panel a, ForkJoin pool, Arena arena) {
        this.a = a;
        this.order = a.cols();
        this.pool = pool;
        diagonal = arena.allocate(JAVA_DOUBLE, order);
        subdiagonal = arena.allocate(JAVA_DOUBLE, order);
        factors = arena.allocate(JAVA_DOUBLE, order);
        left = Lapack.allocate(order, 2 * BLOCK, arena);
        right = Lapack.allocate(order, 2 * BLOCK, arena);
        partials = Lapack.allocate(order, parts(order), arena);
        coefficients = arena.allocate(2L * BLOCK * Double.BYTES, 64);
        int first = 0;
        for (; pool.threads() > 1 && order - first > SERIAL_ORDER; first += BLOCK) {
            Failure.ifInterrupted();
            for (int done = 0; done < BLOCK; done++) {
                reflect(first + done, 2 * done);
            }
            updateFrom(first + BLOCK);
        }
        OpenBlas.call(
                "dsytrd",
                'L',
                order - first,
                below(a, first).columns(first, order - first),
                from(diagonal, first),
                from(subdiagonal, first),
                from(factors, first),
                left.segment(),
                (int) left.elements(),
                coefficients);
    }

    /** Brings a column up to date, clears it under the subdiagonal, and adds that reflection to the pending update. */
    private void reflect(int col, int pending) {
        Panel column = below(a, col).columns(col, 1);
        gemv('N', -1, below(left, col).columns(0, pending), below(right, col).segment(), order, 1, column.segment());
        diagonal.setAtIndex(JAVA_DOUBLE, col, column.segment().get(JAVA_DOUBLE, 0));
        int length = order - col - 1;

        MemorySegment v = below(column, 1).segment();
        MemorySegment factor = factors.asSlice((long) Double.BYTES * col);
        OpenBlas.call("dlarfg", length, v, v.asSlice(Double.BYTES), 1, factor);
        double tau = factor.get(JAVA_DOUBLE, 0);
        subdiagonal.setAtIndex(JAVA_DOUBLE, col, v.get(JAVA_DOUBLE, 0));
        v.set(JAVA_DOUBLE, 0, 1);

        Panel lefts = below(left, col + 1);
        Panel rights = below(right, col + 1);
        MemorySegment w = lefts.columns(pending + 1, 1).segment();
        multiply(below(a, col + 1).columns(col + 1, length), tau, v, w);
        gemv('T', 1, rights.columns(0, pending), v, 1, 0, coefficients);
        gemv('N', -tau, lefts.columns(0, pending), coefficients, 1, 1, w);
        gemv('T', 1, Panel.of(w, Precision.FLOAT64, length, 1), v, 1, 0, coefficients);
        OpenBlas.call("daxpy", length, -tau / 2 * coefficients.get(JAVA_DOUBLE, 0), v, 1, w, 1);

        lefts.columns(pending, 1).segment().copyFrom(v);
        rights.columns(pending, 1).segment().copyFrom(w);
        rights.columns(pending + 1, 1).segment().copyFrom(v);
    }

    /** {@code w = τ·S·v}. Each part takes columns with its share of the triangle, and has a sum of its own. */
    private void multiply(Panel s, double tau, MemorySegment v, MemorySegment w) {
        int size = s.cols();
        int parts = parts(size);
        pool.run(parts, part -> {
            MemorySegment sum =
                    part == 0 ? w : partials.columns(part, 1).rows(0, size).segment();
            sum.fill((byte) 0);
            int first = firstColumn(size, part, parts);
            int end = firstColumn(size, part + 1, parts);
            if (end > first) {
                Panel square = below(s, first).columns(first, end - first);
                OpenBlas.call("dsymv", 'L', end - first, tau, square, from(v, first), 1, 1.0, from(sum, first), 1);
            }
            int width = Math.max(8, PIECE_ENTRIES / Math.max(1, size - end) & -8);
            for (int col = first; col < end && end < size; col += width) {
                Panel piece = below(s, end).columns(col, Math.min(width, end - col));
                gemv('T', tau, piece, from(v, end), 1, 1, from(sum, col));
                gemv('N', tau, piece, from(v, col), 1, 1, from(sum, end));
            }
        });
        for (int part = 1; part < parts; part++) {
            OpenBlas.call("daxpy", size, 1.0, partials.columns(part, 1).segment(), 1, w, 1);
        }
    }

    /** Applies the pending update to the columns from {@code first} on. Strips go to the parts in turn. */
    private void updateFrom(int first) {
        int parts = pool.parts(order - first, STRIP);
        pool.run(parts, part -> {
            for (int col = first + part * STRIP; col < order; col += parts * STRIP) {
                int cols = Math.min(STRIP, order - col);
                Panel strip = below(a, col).columns(col, cols);
                OpenBlas.call(
                        "dgemm",
                        'N',
                        'T',
                        order - col,
                        cols,
                        2 * BLOCK,
                        -1.0,
                        below(left, col),
                        below(right, col),
                        1.0,
                        strip);
            }
        });
    }

    private int parts(int size) {
        return pool.parts((long) size * size / 2, GRAIN);
    }

    private static int firstColumn(int size, int part, int parts) {
        return part == parts ? size : (int) (size * (1 - Math.sqrt(1 - part / (parts - 1 + LAST_SHARE)))) & -8;
    }

    /** {@code y = α·op(M)·x + β·y}, where the entries of x are {@code step} apart. */
    private static void gemv(char op, double alpha, Panel m, MemorySegment x, int step, double beta, MemorySegment y) {
        if (m.cols() > 0) {
            OpenBlas.call("dgemv", op, (int) m.rows(), m.cols(), alpha, m, x, step, beta, y, 1);
        }
    }

    private static Panel below(Panel panel, int row) {
        return panel.rows(row, panel.rows() - row);
    }

    private static MemorySegment from(MemorySegment vector, int index) {
        return vector.asSlice((long) Double.BYTES * index);
    }
}
