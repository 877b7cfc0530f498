package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Passes over sparse tiles with one Z, however many threads there are. The parts first share out the rows of a slab to
 * form its Y, and then the columns to add it to Z. The caller's Z is the second level of the sums. A workspace for one
 * column has no copies at all: it works in the caller's X and Z, and its sums have one level.
 */
final class LeanSparseProducts extends CpuProducts {
    private static final int SLAB = 4096;

    private List<Lines> all = List.of();

    LeanSparseProducts(Size size, Workers workers, PanelAlgebra algebra) {
        super(size, workers, algebra, bytes(size));
    }

    /** The Y of a slab, X and Z. */
    static long bytes(Size size) {
        return slabBytes(size)
                + (size.cols() == 1 ? 0 : 2L * size.width() * Lines.rowBytes(size.precision(), size.cols()));
    }

    private static long slabBytes(Size size) {
        return (long) SLAB * size.cols() * size.precision().bytes();
    }

    private boolean copies() {
        return size.cols() > 1;
    }

    @Override
    void start() {
        Panel source = x;
        Panel sums = z;
        all = copies()
                ? Lines.of(size.precision(), cols, width, workspace.address() + slabBytes(size), false)
                : List.of(new Lines(
                        size.precision(),
                        0,
                        1,
                        width,
                        source == null ? 0 : source.address(),
                        sums == null ? 0 : sums.address(),
                        1));
        algebra.forRuns(width, 8L * cols, (first, count) -> {
            if (sums != null) {
                Memory.zero(sums.rows(first, count));
            }
            for (Lines lines : copies() ? all : List.<Lines>of()) {
                kernels.pack(source == null ? null : lines.in(source), lines, first, count);
            }
        });
    }

    @Override
    void apply(Batch batch, @Nullable Panel x, @Nullable Panel y, @Nullable Panel z) {
        long slabs = Math.max(1, Math.ceilDiv(batch.rows(), SLAB));
        int parts = workers.parts(SparseRuns.work(batch) * cols / slabs, SparseRuns.GRAIN / 2);
        for (long top = 0; top < batch.rows(); top += SLAB) {
            long count = Math.min(SLAB, batch.rows() - top);
            Panel slab = y != null ? y.rows(top, count) : workspace.panel(size.precision(), count, cols);
            if (x != null) {
                multiply(batch, top, slab, parts);
            }
            if (z != null) {
                addTransposed(batch, top, slab, z, parts);
            }
        }
    }

    private void multiply(Batch batch, long top, Panel slab, int parts) {
        workers.run(parts, part -> {
            long first = top + slab.rows() * part / parts;
            long end = top + slab.rows() * (part + 1) / parts;
            for (Lines lines : all) {
                SparseRuns.forEach(
                        batch,
                        first,
                        end,
                        widening(
                                part,
                                (rows, row) -> kernels.multiply(
                                        rows, lines, lines.in(slab).rows(row - top, rows.count()), null)));
            }
        });
    }

    private void addTransposed(Batch batch, long top, Panel slab, Panel z, int parts) {
        workers.run(parts, part -> {
            long left = Workers.start(width, part, parts);
            long right = Workers.start(width, part + 1, parts);
            for (Lines lines : all) {
                SecondLevel level = copies() ? SecondLevel.in(lines.in(z)) : SecondLevel.NONE;
                SparseRuns.forEach(
                        batch,
                        top,
                        top + slab.rows(),
                        widening(
                                part,
                                (rows, row) -> kernels.addTransposed(
                                        rows,
                                        lines.in(slab).rows(row - top, rows.count()),
                                        lines,
                                        level,
                                        left,
                                        right)));
            }
        });
    }

    @Override
    void complete(Panel z) {
        for (Lines lines : copies() ? all : List.<Lines>of()) {
            algebra.forRuns(
                    width,
                    8L * cols,
                    (first, count) -> kernels.unpack(lines, SecondLevel.NONE, lines.in(z), first, count));
        }
    }
}
