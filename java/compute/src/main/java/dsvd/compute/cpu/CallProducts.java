package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.Panel;
import dsvd.kernels.NativeFunction;
import dsvd.kernels.Tier;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.TileShape;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Passes over tiles of 2-bit codes, by the tables of {@code calls.c}. The parts share out a batch's rows to form Y, and then its
 * columns to add to one Z in float64. {@link DenseProducts} is the twin, which widens the codes.
 */
final class CallProducts extends CpuProducts {
    /** Shorter rows do not repay their tables. */
    private static final int LEAST_WIDTH = 1024;

    /** The size of {@code Scratch} in calls.c, at most. */
    private static final long SCRATCH_BYTES = (256 + 70 + 2) * ByteSize.KB;

    private static final int LONG_LINE = 64;
    private static final int SHORT_LINE = 32;
    /** A row's codes and its four values, as two addresses. */
    private static final int ROW_BYTES = 2 * Long.BYTES;

    private static final long GRAIN = 1 << 18;

    private final Map<String, NativeFunction> loops = new HashMap<>();

    CallProducts(Size size, Tier tier, Workers workers, PanelAlgebra algebra) {
        super(size, workers, algebra, bytes(size));
        for (String name : List.of(
                "calls_inner" + SHORT_LINE,
                "calls_inner" + LONG_LINE,
                "calls_combine" + SHORT_LINE,
                "calls_combine" + LONG_LINE)) {
            loops.put(name, tier.function(name, size.precision().bytes()));
        }
    }

    static boolean serves(Size size) {
        return size.twoBits() && size.width() >= LEAST_WIDTH && Tier.chosen().isNative();
    }

    /** A batch's Y, its rows, and the totals. */
    static long bytes(Size size) {
        return totalsAt(size) + (long) size.width() * size.cols() * Double.BYTES;
    }

    private static long rowsAt(Size size) {
        return aligned(size.batchRows() * size.cols() * size.precision().bytes());
    }

    private static long totalsAt(Size size) {
        return rowsAt(size) + aligned(size.batchRows() * ROW_BYTES);
    }

    private Panel totals() {
        return new Panel(
                Precision.FLOAT64, true, workspace.address() + totalsAt(size), width, cols, Math.max(1, width));
    }

    @Override
    void start() {
        if (z != null) {
            Memory.zero(totals());
        }
    }

    @Override
    void apply(Batch batch, @Nullable Panel x, @Nullable Panel y, @Nullable Panel z) {
        long rows = listRows(batch);
        Panel product = y != null ? y : workspace.panel(size.precision(), batch.rows(), cols);
        int parts = workers.parts(batch.rows() * width, GRAIN);
        if (x != null) {
            workers.run(parts, part -> {
                long top = batch.rows() * part / parts;
                Panel own = product.rows(top, batch.rows() * (part + 1) / parts - top);
                Memory.zero(own);
                byLines(
                        "calls_inner",
                        (loop, first, count) -> loop.call(
                                rows + ROW_BYTES * top,
                                own.rows(),
                                width,
                                count,
                                x.columns(first, count).address(),
                                x.stride(),
                                own.columns(first, count).address(),
                                own.stride(),
                                scratch(part)));
            });
        }
        if (z != null) {
            workers.run(
                    parts,
                    part -> byLines(
                            "calls_combine",
                            (loop, first, count) -> loop.call(
                                    rows,
                                    batch.rows(),
                                    edge(part, parts),
                                    edge(part + 1, parts),
                                    count,
                                    product.columns(first, count).address(),
                                    product.stride(),
                                    totals().columns(first, count).address(),
                                    totals().stride(),
                                    scratch(part))));
        }
    }

    /** The first column of a part, which starts a byte. */
    private long edge(int part, int parts) {
        return part == parts ? width : width * part / parts & -CodeLoops.COLUMN_STEP;
    }

    private long scratch(int part) {
        return algebra.scratch(part).asSlice(0, SCRATCH_BYTES, LONG_LINE).address();
    }

    /** Returns the address of the list. A tile may have only a row or two, so the kernels take rows wherever they lie. */
    private long listRows(Batch batch) {
        LongBuffer list = workspace
                .segment()
                .asSlice(rowsAt(size), size.batchRows() * ROW_BYTES)
                .asByteBuffer()
                .order(ByteOrder.nativeOrder())
                .asLongBuffer();
        long stride = Math.ceilDiv(width, CodeLoops.COLUMN_STEP);
        for (Batch.Placed tile : batch.tiles()) {
            TileShape shape = tile.shape();
            if (!shape.encoding().equals(Encoding.TWO_BITS)) {
                throw new IllegalArgumentException(shape + " does not hold codes of two bits");
            }
            for (long row = 0; row < shape.rows(); row++) {
                list.put(tile.address() + row * stride)
                        .put(tile.address()
                                + shape.parametersAt()
                                + 4 * row * size.precision().bytes());
            }
        }
        return workspace.address() + rowsAt(size);
    }

    private interface LineAction {
        void run(NativeFunction loop, int firstColumn, int columns);
    }

    private void byLines(String name, LineAction action) {
        int bytes = size.precision().bytes();
        for (int first = 0; first < cols; first += LONG_LINE / bytes) {
            int count = Math.min(LONG_LINE / bytes, cols - first);
            action.run(
                    Objects.requireNonNull(loops.get(name + (count * bytes > SHORT_LINE ? LONG_LINE : SHORT_LINE))),
                    first,
                    count);
        }
    }

    @Override
    void complete(Panel z) {
        algebra.forRuns(
                width, 8L * cols, (first, count) -> kernels.round(totals().rows(first, count), z.rows(first, count)));
    }
}
