package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Passes over dense tiles.
 *
 * <p>While X and Z fit the caches, each part takes its own rows and its own Z, and multiplies a few rows by X and then
 * into Z, so that A comes from memory once. With larger ones there is a single Z, which is shared out by columns. Either way, Z is
 * drained into float64 totals every few hundred rows.
 *
 * <p>Compact tiles are widened a few rows at a time, just before the kernels take them.
 */
final class DenseProducts extends CpuProducts {
    private static final long CACHED_BYTES = 2 * ByteSize.MB;

    private static final long LEAN_CACHED_BYTES = 32 * 1024;
    /** The part of a row that is worked on at one time with a shared Z. */
    private static final long PIECE_BYTES = 16 * ByteSize.KB;
    /** Of a compact tile, about so many rows of so many bytes are widened at a time, into a core's cache. */
    private static final int WIDENED_ROWS = 24;

    private static final long WIDENED_PIECE_BYTES = 8 * ByteSize.KB;

    /** The rows that are summed in the working precision. */
    private static final int RUN = 480;
    /** The elements of A that are worth waking a thread for. */
    private static final long GRAIN = 1 << 16;

    private final long[] rowsSinceDrain;

    private final Kernels onWidened;
    private boolean byRows;
    private int partsUsed;

    DenseProducts(Size size, Workers workers, PanelAlgebra algebra) {
        super(size, workers, algebra, bytes(size, workers.count()));
        rowsSinceDrain = new long[workers.count()];

        onWidened = kernels.forCached();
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
            if (isCompact(batch) && width > pieceWidth(batch)) {
                for (long top = first; top < end; top += RUN) {
                    inPieces(new Rows(batch, part, top, Math.min(RUN, end - top)), x != null, y, z != null);
                }
            } else {
                forTiles(
                        new Rows(batch, part, first, end - first),
                        0,
                        width,
                        (with, a, row) -> fused(with, part, a, x != null, rowsOf(y, first + row, a.cols()), z != null));
            }
        });
    }

    private void fused(Kernels with, int part, Panel a, boolean multiply, @Nullable Panel y, boolean sum) {
        Panel product = y != null ? y : group(part, a.cols());
        if (multiply && sum) {
            with.addNormal(a, alignedX(), product, recent(part));
        } else if (multiply) {
            Memory.zero(product);
            with.addInner(a, alignedX(), product);
        } else {
            with.addCombination(a, product, recent(part));
        }
        if (sum && dueForDrain(part, a.cols())) {
            kernels.drain(recent(part), totals(part));
        }
    }

    /** For compact rows that are too long to be widened whole. Each piece is widened once for Y, and again for Z. */
    private void inPieces(Rows rows, boolean multiply, @Nullable Panel y, boolean sum) {
        Panel product = y != null ? y.rows(rows.first, rows.count) : group(rows.part, (int) rows.count);
        if (multiply) {
            multiply(rows, alignedX(), product);
        }
        long piece = pieceWidth(rows.batch);
        for (long left = 0; sum && left < width; left += piece) {
            Panel sums = recent(rows.part).rows(left, Math.min(piece, width - left));
            forTiles(
                    rows,
                    left,
                    sums.rows(),
                    (with, a, row) -> with.addCombination(a, product.rows(row, a.cols()), sums));
        }
        if (sum && dueForDrain(rows.part, (int) rows.count)) {
            kernels.drain(recent(rows.part), totals(rows.part));
        }
    }

    /** {@code Y = rows·X}, with one piece of X at a time in the cache. */
    private void multiply(Rows rows, Panel x, Panel y) {
        Memory.zero(y);
        long piece = pieceWidth(rows.batch);
        for (long left = 0; left < width; left += piece) {
            Panel some = x.rows(left, Math.min(piece, width - left));
            forTiles(rows, left, some.rows(), (with, a, row) -> with.addInner(a, some, y.rows(row, a.cols())));
        }
    }

    /** Two steps for the whole batch: the parts share out its rows to form Y, and then its columns to add Y to Z. */
    private void shared(Batch batch, @Nullable Panel x, Panel y, @Nullable Panel z) {
        int parts = workers.parts(batch.rows() * width, GRAIN);
        if (x != null) {
            workers.run(parts, part -> {
                long end = batch.rows() * (part + 1) / parts;
                for (long top = batch.rows() * part / parts; top < end; top += RUN) {
                    long count = Math.min(RUN, end - top);
                    multiply(new Rows(batch, part, top, count), x, y.rows(top, count));
                }
            });
        }
        if (z != null) {
            long piece = pieceWidth(batch);
            workers.run(parts, part -> {
                long end = Workers.start(width, part + 1, parts);
                for (long left = Workers.start(width, part, parts); left < end; left += piece) {
                    addColumns(new Rows(batch, part, 0, batch.rows()), y, z, left, Math.min(piece, end - left));
                }
            });
            rowsSinceDrain[0] = (rowsSinceDrain[0] + batch.rows()) % RUN;
        }
    }

    private void addColumns(Rows rows, Panel y, Panel z, long left, long count) {
        long earlier = rowsSinceDrain[0];
        forTiles(rows, left, count, (with, a, row) -> {
            with.addCombination(a, y.rows(row, a.cols()), z.rows(left, count));
            if ((earlier + row) % RUN + a.cols() >= RUN && sharedTotalsBytes(size) > 0) {
                kernels.drain(z.rows(left, count), sharedTotals().rows(left, count));
            }
        });
    }

    private static boolean isCompact(Batch batch) {
        return batch.tiles().getFirst().shape().encoding().isCompact();
    }

    private long pieceWidth(Batch batch) {
        return (isCompact(batch) ? WIDENED_PIECE_BYTES : PIECE_BYTES)
                / size.precision().bytes();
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

    /** Some rows of a batch, in the hands of one part. */
    private record Rows(Batch batch, int part, long first, long count) {}

    private interface RowVisitor {
        /** Takes the transpose of some rows, the first of which is number {@code row} of those asked for, and the kernels that suit it. */
        void on(Kernels with, Panel transposed, long row);
    }

    /** Shows {@code count} columns of the rows, from {@code left} on, in groups of at most {@link #RUN} rows. */
    private void forTiles(Rows rows, long left, long count, RowVisitor group) {
        List<Batch.Placed> tiles = rows.batch.tiles();
        long origin = rows.batch.firstRow() + rows.first;
        for (int at = rows.batch.tileOf(origin);
                at < tiles.size() && tiles.get(at).shape().firstRow() < origin + rows.count;
                at++) {
            TileShape shape = tiles.get(at).shape();
            long address = tiles.get(at).address();
            int top = (int) Math.max(0, origin - shape.firstRow());
            int end = (int) Math.min(shape.rows(), origin + rows.count - shape.firstRow());
            int most = shape.encoding().isCompact()
                    ? Math.clamp(pieceWidth(rows.batch) / count * WIDENED_ROWS, 1, RUN)
                    : RUN;
            for (int row = top; row < end; row += most) {
                int some = Math.min(most, end - row);
                if (shape.encoding().isCompact()) {
                    MemorySegment scratch = algebra.scratch(rows.part);
                    codes.widen(
                            new Tile(shape, Memory.ALL.asSlice(address)), row, some, (int) left, (int) count, scratch);
                    group.on(
                            onWidened,
                            Panel.of(scratch, size.precision(), count, some),
                            shape.firstRow() + row - origin);
                } else {
                    Panel all = new Panel(size.precision(), true, address, width, shape.rows(), Math.max(1, width));
                    group.on(kernels, all.columns(row, some).rows(left, count), shape.firstRow() + row - origin);
                }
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
