package dsvd.compute.cpu;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.compute.HostMatrix;
import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.ValueBuffer;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import java.util.function.Function;

/** Products of panels, cut into parts for the workers and into pieces that fit a cache. */
final class PanelAlgebra implements AutoCloseable {
    /** The side of the largest small matrix that a part holds at once. */
    private static final int SIDE = 256;

    private static final long SQUARE_BYTES = (long) SIDE * SIDE * Double.BYTES;
    /** What each thread takes: a square in the working precision and one in float64. */
    static final long SCRATCH_BYTES = 2 * SQUARE_BYTES;
    /** The rows that are summed in the working precision. */
    private static final int RUN = 2048;
    /** The most columns of a result in one BLAS call, which bounds the buffer that OpenBLAS touches. */
    private static final int STRIP = 768;
    /** With so few columns gemm spends more on packing than on arithmetic. */
    private static final int FEW_COLUMNS = 16;

    /** The multiplications that are worth waking a thread for. */
    private static final long GRAIN = 1 << 19;

    final HostAllocator allocator = new HostAllocator();

    private final Workers workers;
    private final Kernels narrow;
    private final Kernels wide;
    private final HostAllocation scratch;

    PanelAlgebra(Workers workers, Function<Precision, Kernels> kernels) {
        this.workers = workers;
        narrow = kernels.apply(Precision.FLOAT32);
        wide = kernels.apply(Precision.FLOAT64);
        scratch = allocator.allocate(SCRATCH_BYTES * workers.count());
    }

    Kernels kernels(Precision precision) {
        return precision == Precision.FLOAT32 ? narrow : wide;
    }

    /** A part's {@link #SCRATCH_BYTES}, which it may use between the calls of this class. */
    MemorySegment scratch(int part) {
        return scratch.segment().asSlice(part * SCRATCH_BYTES, SCRATCH_BYTES);
    }

    /** {@code AᵀB}. */
    HostMatrix inner(Panel a, Panel b) {
        require(a.rows() == b.rows(), a, b);
        HostMatrix result = new HostMatrix(a.cols(), b.cols());
        for (int j = 0; j < b.cols(); j += SIDE) {
            Panel right = b.columns(j, Math.min(SIDE, b.cols() - j));
            int most = SIDE * SIDE / right.cols();
            for (int i = 0; i < a.cols(); i += most) {
                result.put(i, j, innerBlock(a.columns(i, Math.min(most, a.cols() - i)), right));
            }
        }
        return result;
    }

    private HostMatrix innerBlock(Panel a, Panel b) {
        Kernels kernel = kernels(a.precision());
        int parts = parts(a.rows(), (long) a.cols() * b.cols());
        workers.run(parts, part -> {
            Panel recent = square(part, 0, a.precision(), a.cols(), b.cols());
            Panel totals = square(part, 1, Precision.FLOAT64, a.cols(), b.cols());
            Memory.zero(recent);
            Memory.zero(totals);
            long end = Workers.start(a.rows(), part + 1, parts);
            for (long first = Workers.start(a.rows(), part, parts); first < end; first += RUN) {
                long count = Math.min(RUN, end - first);
                kernel.addInner(a.rows(first, count), b.rows(first, count), recent);
                kernel.drain(recent, totals);
            }
        });
        HostMatrix sum = new HostMatrix(a.cols(), b.cols());
        Panel totals = square(0, 1, Precision.FLOAT64, sum.values().length, 1);

        forRuns(totals.rows(), 32L * parts, (first, count) -> {
            for (int part = 1; part < parts; part++) {
                wide.drain(
                        square(part, 1, Precision.FLOAT64, (int) totals.rows(), 1)
                                .rows(first, count),
                        totals.rows(first, count));
            }
        });
        MemorySegment.copy(totals.segment(), JAVA_DOUBLE, 0, sum.values(), 0, sum.values().length);
        return sum;
    }

    /** {@code Out = A·C}, or {@code Out +=} that if {@code add}. */
    void combine(Panel a, Panel c, Panel out, boolean add) {
        require(a.rows() == out.rows() && a.cols() == c.rows() && c.cols() == out.cols(), a, out);
        Kernels kernel = kernels(a.precision());
        forRuns(a.rows(), c.elements(), (first, count) -> {
            for (int col = 0; col < c.cols(); col += STRIP) {
                int cols = Math.min(STRIP, c.cols() - col);
                Panel target = out.rows(first, count).columns(col, cols);
                if (!add) {
                    Memory.zero(target);
                }
                kernel.addCombination(a.rows(first, count), c.columns(col, cols), target);
            }
        });
    }

    /** {@code Out = (A·C)ᵀ}. */
    void combineTransposed(Panel a, Panel c, Panel out) {
        require(a.rows() == out.cols(), a, out);
        forRuns(a.rows(), c.elements(), (first, count) -> {
            for (int row = (int) first; row < first + count; row += STRIP) {
                int rows = (int) Math.min(STRIP, first + count - row);
                OpenBlas.gemm(c, true, a.rows(row, rows), true, out.columns(row, rows), false);
            }
        });
    }

    /** Runs {@code body} on the rounded {@code c}. */
    void withRounded(HostMatrix c, Precision precision, Consumer<Panel> body) {
        long bytes = (long) c.values().length * precision.bytes();
        try (HostAllocation large = bytes > SQUARE_BYTES ? new HostAllocation(bytes) : null) {
            Panel rounded = (large != null ? large : scratch).panel(precision, c.rows(), c.cols());
            ValueBuffer buffer = new ValueBuffer(precision, Math.min(RUN, c.values().length));
            for (int first = 0; first < c.values().length; first += RUN) {
                int count = Math.min(RUN, c.values().length - first);
                System.arraycopy(c.values(), first, buffer.values, 0, count);
                buffer.store(rounded.segment(), first, count);
            }
            body.accept(rounded);
        }
    }

    /** {@code Out += op(A)·op(B)}. */
    void addProduct(Panel a, boolean transposeA, Panel b, boolean transposeB, Panel out) {
        long depth = transposeA ? a.rows() : a.cols();
        require(out.rows() == (transposeA ? a.cols() : a.rows()), a, out);
        require(out.cols() == (transposeB ? b.rows() : b.cols()), b, out);
        if (out.rows() <= SIDE && out.cols() <= SIDE && depth > RUN) {
            sumOverDepth(
                    depth,
                    out,
                    false,
                    (first, count, partial) -> OpenBlas.gemm(
                            slice(a, !transposeA, first, count),
                            transposeA,
                            slice(b, transposeB, first, count),
                            transposeB,
                            partial,
                            true));
            return;
        }
        boolean byRows = out.rows() >= out.cols();
        long length = byRows ? out.rows() : out.cols();
        int parts = parts(length, depth * (byRows ? out.cols() : out.rows()));
        workers.run(parts, part -> {
            long first = Workers.start(length, part, parts);
            long count = Workers.start(length, part + 1, parts) - first;
            Panel target = slice(out, !byRows, first, count);
            Panel left = byRows ? slice(a, transposeA, first, count) : a;
            Panel right = byRows ? b : slice(b, !transposeB, first, count);
            if (!transposeB && target.cols() <= FEW_COLUMNS) {
                addNarrowProduct(left, transposeA, right, target);
                return;
            }
            for (int col = 0; col < target.cols(); col += STRIP) {
                int cols = Math.min(STRIP, target.cols() - col);
                OpenBlas.gemm(
                        left,
                        transposeA,
                        slice(right, !transposeB, col, cols),
                        transposeB,
                        target.columns(col, cols),
                        true);
            }
        });
    }

    private void addNarrowProduct(Panel a, boolean transposeA, Panel b, Panel out) {
        if (transposeA) {
            kernels(a.precision()).addInner(a, b, out);
        } else {
            kernels(a.precision()).addCombination(a, b, out);
        }
    }

    /** {@code Out += A·Aᵀ} in the lower triangle. */
    void addGram(Panel a, Panel out) {
        int n = out.cols();
        require(a.rows() == n && out.rows() == n, a, out);
        if (n <= SIDE) {
            sumOverDepth(
                    a.cols(),
                    out,
                    true,
                    (first, count, partial) -> OpenBlas.syrk(slice(a, true, first, count), partial));
            return;
        }
        int parts = parts(n, a.elements() / 2);
        workers.run(parts, part -> {
            int end = triangleStart(n, part + 1, parts);
            for (int col = triangleStart(n, part, parts); col < end; col += STRIP) {
                int cols = Math.min(STRIP, end - col);
                int below = col + cols;
                Panel strip = out.columns(col, cols);
                OpenBlas.syrk(a.rows(col, cols), strip.rows(col, cols));
                OpenBlas.gemm(
                        a.rows(below, n - below), false, a.rows(col, cols), true, strip.rows(below, n - below), true);
            }
        });
    }

    /** The first column of a part, where the parts have equal areas of a lower triangle. */
    private static int triangleStart(int n, int part, int parts) {
        return part == parts ? n : (int) (n * (1 - Math.sqrt(1 - (double) part / parts))) & -16;
    }

    private interface Term {
        void add(long first, long count, Panel partial);
    }

    /** For a result too small to share out: each part sums a range of terms, and the sums are added in order. */
    private void sumOverDepth(long depth, Panel out, boolean lower, Term term) {
        int rows = (int) out.rows();
        int parts = parts(depth, Math.max(64, out.elements()));
        workers.run(parts, part -> {
            Panel partial = square(part, 0, out.precision(), rows, out.cols());
            Memory.zero(partial);
            long first = Workers.start(depth, part, parts);
            term.add(first, Workers.start(depth, part + 1, parts) - first, partial);
        });

        for (int part = 0; part < parts; part++) {
            Panel partial = square(part, 0, out.precision(), rows, out.cols());
            for (int col = 0; col < out.cols(); col++) {
                int top = lower ? col : 0;
                kernels(out.precision())
                        .drain(
                                partial.columns(col, 1).rows(top, rows - top),
                                out.columns(col, 1).rows(top, rows - top));
            }
        }
    }

    interface Run {
        void on(long first, long count);
    }

    /** Shares {@code rows} out in runs, where each row costs {@code work} multiplications. */
    void forRuns(long rows, long work, Run run) {
        int parts = parts(rows, work);
        workers.run(parts, part -> {
            long end = Workers.start(rows, part + 1, parts);
            for (long first = Workers.start(rows, part, parts); first < end; first += RUN) {
                run.on(first, Math.min(RUN, end - first));
            }
        });
    }

    private int parts(long length, long workEach) {
        return Math.min(workers.parts(length * workEach, GRAIN), Math.clamp(length / 16, 1, Integer.MAX_VALUE));
    }

    private Panel square(int part, int which, Precision precision, int rows, int cols) {
        long address = scratch.address() + part * SCRATCH_BYTES + which * SQUARE_BYTES;
        return new Panel(precision, true, address, rows, cols, Math.max(1, rows));
    }

    private static Panel slice(Panel panel, boolean columns, long first, long count) {
        return columns ? panel.columns((int) first, (int) count) : panel.rows(first, count);
    }

    static void require(boolean fit, Panel one, Panel other) {
        if (!fit || one.precision() != other.precision()) {
            throw new IllegalArgumentException("the operands do not fit: " + one + ", " + other);
        }
    }

    @Override
    public void close() {
        scratch.close();
    }
}
