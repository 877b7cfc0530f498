package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.matrix.ByteSize;
import dsvd.matrix.Precision;
import org.jspecify.annotations.Nullable;

/**
 * Passes over dense tiles.
 *
 * <p>While X and Z fit the caches, each part takes its own rows and its own Z, and multiplies a few rows by X and then
 * into Z, so that A comes from memory once. With larger ones there is a single Z, which is shared out by columns. Either way, Z is
 * drained into float64 totals every few hundred rows.
 */
final class DenseProducts extends CpuProducts {
    private static final long CACHED_BYTES = 2 * ByteSize.MB;

    private static final long LEAN_CACHED_BYTES = 32 * 1024;
    /** The part of a row that is worked on at one time with a shared Z. */
    private static final long PIECE_BYTES = 16 * ByteSize.KB;
    /** The rows that are summed in the working precision. */
    private static final int RUN = 480;
    /** The elements of A that are worth waking a thread for. */
    private static final long GRAIN = 1 << 16;

    private final long[] rowsSinceDrain;
    private boolean byRows;
    private int partsUsed;

    DenseProducts(Size size, Workers workers, PanelAlgebra algebra) {
        super(size, workers, algebra, bytes(size, workers.count()));
        rowsSinceDrain = new long[workers.count()];
    }

    static long bytes(Size size, int threads) {
        boolean alwaysByRows = fitsCache(size, size.width(), size.cols());
        return Math.max(
                threads * partBytes(size) + recentBytes(size),
                alwaysByRows ? 0 : sharedTotalsBytes(size) + sharedProductBytes(size));
    }

    private static boolean fitsCache(Size size, long width, int cols) {
        return width * cols * size.precision().bytes() <= cachedBytes(size);
    }

    private static long cachedBytes(Size size) {
        return size.lean() ? LEAN_CACHED_BYTES : CACHED_BYTES;
    }

    private static long cachedElements(Size size) {
        long most = cachedBytes(size) / size.precision().bytes();
        return Math.min(most, (long) size.width() * size.cols());
    }

    private static long groupBytes(Size size) {
        return aligned((long) RUN * size.cols() * size.precision().bytes());
    }

    private static long recentBytes(Size size) {
        return aligned(
                (cachedElements(size) + 32L * size.cols()) * size.precision().bytes());
    }

    /** A group's Y, the recent sums, and their totals. */
    private static long partBytes(Size size) {
        return groupBytes(size) + recentBytes(size) + aligned(cachedElements(size) * Double.BYTES);
    }

    private static long sharedProductBytes(Size size) {
        return aligned(size.batchRows() * size.cols() * size.precision().bytes());
    }

    private static long sharedTotalsBytes(Size size) {
        return size.lean() && size.cols() == 1 ? 0 : (long) size.width() * size.cols() * Double.BYTES;
    }

    @Override
    void start() {
        byRows = fitsCache(size, width, cols);
        partsUsed = 0;
        if (x != null && byRows) {
            Memory.copy(x, alignedX());
        }
        if (z != null && !byRows) {
            Memory.zero(z);
            rowsSinceDrain[0] = 0;
            if (sharedTotalsBytes(size) > 0) {
                Memory.zero(sharedTotals());
            }
        }
    }

    @Override
    void apply(Batch batch, @Nullable Panel x, @Nullable Panel y, @Nullable Panel z) {
        if (!byRows) {
            shared(batch, x, y != null ? y : workspace.panel(size.precision(), batch.rows(), cols), z);
            return;
        }
        int parts = workers.parts(batch.rows() * width, GRAIN);
        for (; z != null && partsUsed < parts; partsUsed++) {
            Memory.zero(recent(partsUsed));
            Memory.zero(totals(partsUsed));
            rowsSinceDrain[partsUsed] = 0;
        }

        workers.run(parts, part -> {
            long first = batch.rows() * part / parts;
            long end = batch.rows() * (part + 1) / parts;
            forRows(batch, first, end, RUN, (a, row) -> fused(part, a, x != null, rowsOf(y, row, a.cols()), z != null));
        });
    }

    private void fused(int part, Panel a, boolean multiply, @Nullable Panel y, boolean sum) {
        Panel product = y != null ? y : group(part, a.cols());
        if (multiply && sum) {
            kernels.addNormal(a, alignedX(), product, recent(part));
        } else if (multiply) {
            Memory.zero(product);
            kernels.addInner(a, alignedX(), product);
        } else {
            kernels.addCombination(a, product, recent(part));
        }
        if (sum && dueForDrain(part, a.cols())) {
            kernels.drain(recent(part), totals(part));
        }
    }

    /** Two steps for the whole batch: the parts share out its rows to form Y, and then its columns to add Y to Z. */
    private void shared(Batch batch, @Nullable Panel x, Panel y, @Nullable Panel z) {
        int parts = workers.parts(batch.rows() * width, GRAIN);

        long run = PIECE_BYTES / size.precision().bytes();
        if (x != null) {
            workers.run(
                    parts,
                    part -> forRows(
                            batch, batch.rows() * part / parts, batch.rows() * (part + 1) / parts, RUN, (a, row) -> {
                                Memory.zero(y.rows(row, a.cols()));
                                for (long first = 0; first < width; first += run) {
                                    long count = Math.min(run, width - first);
                                    kernels.addInner(a.rows(first, count), x.rows(first, count), y.rows(row, a.cols()));
                                }
                            }));
        }
        if (z != null) {
            workers.run(parts, part -> {
                long end = Workers.start(width, part + 1, parts);
                for (long first = Workers.start(width, part, parts); first < end; first += run) {
                    addColumns(batch, y, z, first, Math.min(run, end - first));
                }
            });
            rowsSinceDrain[0] = (rowsSinceDrain[0] + batch.rows()) % RUN;
        }
    }

    private void addColumns(Batch batch, Panel y, Panel z, long first, long count) {
        long earlier = rowsSinceDrain[0];
        forRows(batch, 0, batch.rows(), RUN, (a, row) -> {
            kernels.addCombination(a.rows(first, count), y.rows(row, a.cols()), z.rows(first, count));
            if ((earlier + row) % RUN + a.cols() >= RUN && sharedTotalsBytes(size) > 0) {
                kernels.drain(z.rows(first, count), sharedTotals().rows(first, count));
            }
        });
    }

    private boolean dueForDrain(int part, int rows) {
        rowsSinceDrain[part] += rows;
        if (rowsSinceDrain[part] < RUN) {
            return false;
        }
        rowsSinceDrain[part] = 0;
        return true;
    }

    @Override
    void complete(Panel z) {
        if (byRows && partsUsed == 0) {
            Memory.zero(z);
        } else if (byRows) {
            Kernels wide = algebra.kernels(Precision.FLOAT64);
            algebra.forRuns(width, 8L * cols * partsUsed, (first, count) -> {
                Panel sum = totals(0).rows(first, count);
                for (int part = 0; part < partsUsed; part++) {
                    kernels.drain(recent(part).rows(first, count), sum);
                    if (part > 0) {
                        wide.drain(totals(part).rows(first, count), sum);
                    }
                }
                kernels.round(sum, z.rows(first, count));
            });
        } else if (sharedTotalsBytes(size) > 0) {
            algebra.forRuns(width, 8L * cols, (first, count) -> {
                Panel sum = sharedTotals().rows(first, count);
                kernels.drain(z.rows(first, count), sum);
                kernels.round(sum, z.rows(first, count));
            });
        }
    }

    private interface RowVisitor {
        /** Takes the transpose of some rows, the first of which is {@code row} in its batch. */
        void on(Panel transposed, long row);
    }

    private void forRows(Batch batch, long first, long end, int most, RowVisitor group) {
        for (Batch.Placed tile : batch.tiles()) {
            long top = tile.shape().firstRow() - batch.firstRow();
            long stop = Math.min(end, top + tile.shape().rows());
            Panel all = new Panel(
                    size.precision(), true, tile.address(), width, tile.shape().rows(), Math.max(1, width));
            for (long row = Math.max(first, top); row < stop; row += most) {
                group.on(all.columns((int) (row - top), (int) Math.min(most, stop - row)), row);
            }
        }
    }

    private Panel group(int part, int rows) {
        return new Panel(size.precision(), true, workspace.address() + part * partBytes(size), rows, cols, rows);
    }

    private Panel recent(int part) {
        return padded(workspace.address() + part * partBytes(size) + groupBytes(size));
    }

    private Panel alignedX() {
        return padded(workspace.address() + workers.count() * partBytes(size));
    }

    /** Its columns start on cache lines, an odd number of them apart, so that they do not compete for cache sets. */
    private Panel padded(long address) {
        int bytes = size.precision().bytes();
        return new Panel(size.precision(), true, address, width, cols, (aligned(width * bytes) | 64) / bytes);
    }

    private Panel totals(int part) {
        return wide(recent(part).address() + recentBytes(size));
    }

    private Panel sharedTotals() {
        return wide(workspace.address() + sharedProductBytes(size));
    }

    private Panel wide(long address) {
        return new Panel(Precision.FLOAT64, true, address, width, cols, Math.max(1, width));
    }
}
