package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.compute.cpu.SparseKernel.Rows;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Passes over sparse tiles in which each part takes its own rows and sums into its own Z. */
final class SparseProducts extends Pass {
    /** The rows that are multiplied by X before they are added to Z. */
    static final int RUN = 64;
    /** The products of an entry and a column that are worth waking a thread for. */
    static final long GRAIN = 1 << 17;

    private final Workers workers;
    private final Kernels kernels;
    private final PanelAlgebra algebra;
    private final Elements elements;
    /** X, then for each part its Y and the two levels of its Z. The levels are zero between passes. */
    private final HostBlock workspace;

    private final BitSet[] drained;
    private int length;
    private int partsUsed;

    SparseProducts(Size size, Workers workers, Kernels kernels, PanelAlgebra algebra) {
        super(size);
        this.workers = workers;
        this.kernels = kernels;
        this.algebra = algebra;
        elements = kernels.elements(size.precision());
        workspace = new HostBlock(bytes(size, workers.count()));
        drained = new BitSet[workers.count()];
        for (int part = 0; part < drained.length; part++) {
            drained[part] = new BitSet();
        }
    }

    static long bytes(Size size, int threads) {
        return linesBytes(size, size.width()) + threads * partBytes(size);
    }

    static long linesBytes(Size size, long count) {
        return aligned(count * Kernels.lineLength(size.precision(), size.cols()) * size.precision().bytes());
    }

    private static long partBytes(Size size) {
        return linesBytes(size, RUN) + 2 * linesBytes(size, size.width());
    }

    @Override
    void start() {
        for (int part = 0; part < partsUsed; part++) {
            // A pass was abandoned.
            Memory.zero(product(part).address(), partBytes(size));
            drained[part].clear();
        }
        partsUsed = 0;
        length = Kernels.lineLength(size.precision(), cols);
        Panel source = x;
        if (source != null) {
            algebra.forRuns(width, 8L * cols, (first, count) ->
                    elements.pack(source.rows(first, count), lines(0).from(first)));
        }
    }

    @Override
    void apply(Batch batch, @Nullable Panel x, @Nullable Panel y, @Nullable Panel z) {
        long work = SparseRuns.work(batch);
        int parts = workers.parts(work * cols, GRAIN);
        partsUsed = z != null ? Math.max(partsUsed, parts) : partsUsed;
        SparseKernel kernel = kernels.sparse(size.precision(), cols);
        Lines packed = lines(0);
        workers.run(parts, part -> {
            Lines product = product(part);
            Lines recent = recent(part);
            long first = SparseRuns.rowAt(batch, work * part / parts);
            long end = SparseRuns.rowAt(batch, work * (part + 1) / parts);
            SparseRuns.forEach(batch, first, end, RUN, (rows, row) -> {
                if (x != null) {
                    kernel.gather(rows, packed, product);
                    if (y != null) {
                        elements.unpack(product, y.rows(row, rows.count()));
                    }
                } else if (y != null) {
                    elements.pack(y.rows(row, rows.count()), product);
                }
                if (z != null) {
                    kernel.scatter(rows, product, recent);
                    drain(part, rows, SparseRuns.sampledRow(batch.firstRow() + row, rows.count()));
                }
            });
        });
    }

    private void drain(int part, Rows rows, int row) {
        if (row < 0) {
            return;
        }
        Lines recent = recent(part);
        Lines totals = totals(part);
        int end = Memory.getInt(rows.ends() + 4L * row);
        for (int entry = Memory.getInt(rows.starts() + 4L * row); entry < end; entry++) {
            int column = Memory.getInt(rows.indices() + 4L * entry);
            elements.drain(recent.line(column), totals.line(column), length);
            drained[part].set(column);
        }
    }

    @Override
    void complete(Panel z) {
        int parts = Math.max(1, partsUsed);
        workers.run(parts, part -> {
            Lines recent = recent(part);
            Lines totals = totals(part);
            BitSet columns = drained[part];
            for (int column = columns.nextSetBit(0); column >= 0; column = columns.nextSetBit(column + 1)) {
                elements.drain(totals.line(column), recent.line(column), length);
            }
            columns.clear();
        });
        algebra.forRuns(width, 8L * cols * parts, (first, count) -> {
            Lines sum = recent(0).from(first);
            for (int part = 1; part < parts; part++) {
                elements.drain(recent(part).line(first), sum.address(), count * length);
            }
            elements.unpack(sum, z.rows(first, count));
            Memory.zero(sum.address(), count * sum.step());
        });
        partsUsed = 0;
    }

    private Lines product(int part) {
        return lines(linesBytes(size, size.width()) + part * partBytes(size));
    }

    private Lines recent(int part) {
        return lines(product(part).address() - workspace.address() + linesBytes(size, RUN));
    }

    private Lines totals(int part) {
        return lines(recent(part).address() - workspace.address() + linesBytes(size, size.width()));
    }

    private Lines lines(long offset) {
        return new Lines(workspace.address() + offset, length, (long) length * size.precision().bytes());
    }

    @Override
    public void close() {
        workspace.close();
    }
}
