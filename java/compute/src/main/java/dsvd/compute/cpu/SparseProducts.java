package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Passes over sparse tiles in which each part takes its own rows, with its own copy of X and its own Z beside it. */
final class SparseProducts extends CpuProducts {
    /** The parts whose lines belong to this pass. */
    private int partsUsed;

    SparseProducts(Size size, Workers workers, PanelAlgebra algebra) {
        super(size, workers, algebra, bytes(size, workers.count()));
    }

    static long bytes(Size size, int threads) {
        return threads * partBytes(size);
    }

    /** X and Z, the second level of Z, and the slots of that. */
    private static long partBytes(Size size) {
        long lines = Math.ceilDiv(Lines.rowBytes(size.precision(), size.cols()), Lines.MOST_BYTES);
        return 3 * linesBytes(size) + lines * slotsBytes(size);
    }

    private static long linesBytes(Size size) {
        return (size.width() * Lines.rowBytes(size.precision(), size.cols()) + 127) & -128;
    }

    private static long slotsBytes(Size size) {
        return (Integer.BYTES * (size.width() + 1L) + 127) & -128;
    }

    private List<Lines> lines(int part) {
        return Lines.of(size.precision(), cols, width, workspace.address() + part * partBytes(size), true);
    }

    private SecondLevel level(int part, Lines lines) {
        long totals = workspace.address() + part * partBytes(size) + 2 * linesBytes(size);
        long before = (long) lines.first() * size.precision().bytes();
        return new SecondLevel(
                totals + width * before, 0, totals + linesBytes(size) + before / Lines.MOST_BYTES * slotsBytes(size));
    }

    @Override
    void start() {
        partsUsed = 0;
    }

    @Override
    void apply(Batch batch, @Nullable Panel x, @Nullable Panel y, @Nullable Panel z) {
        int parts = workers.parts(SparseRuns.work(batch) * cols, SparseRuns.GRAIN);
        int ready = partsUsed;
        partsUsed = Math.max(partsUsed, parts);
        workers.run(parts, part -> {
            for (Lines lines : lines(part)) {
                SecondLevel level = level(part, lines);
                if (part >= ready) {
                    kernels.pack(this.x == null ? null : lines.in(this.x), lines, 0, width);
                    Memory.zero(level.slots(), slotsBytes(size));
                }
                SparseRuns.forShare(batch, part, parts, widening(part, (rows, row) -> {
                    Panel product = y == null ? null : lines.in(y).rows(row, rows.count());
                    if (x != null) {
                        kernels.multiply(rows, lines, product, z == null ? null : level);
                    } else {
                        kernels.addTransposed(rows, Objects.requireNonNull(product), lines, level, 0, width);
                    }
                }));
            }
        });
    }

    @Override
    void complete(Panel z) {
        algebra.forRuns(width, 8L * cols * Math.max(1, partsUsed), (first, count) -> {
            Memory.zero(z.rows(first, count));
            for (int part = 0; part < partsUsed; part++) {
                for (Lines lines : lines(part)) {
                    kernels.unpack(lines, level(part, lines), lines.in(z), first, count);
                }
            }
        });
    }
}
