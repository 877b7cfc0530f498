package dsvd.compute.cpu;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.compute.Batch;
import dsvd.compute.HostMatrix;
import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.compute.SparseGram;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * AᵀA of sparse tiles, as products of sparse columns with dense strips. An entry costs a line for each strip before its own,
 * so columns go in the order of their fullness: most entries then lie in the first strips.
 */
final class CpuSparseGram implements SparseGram {
    /** The blocks that are summed in the working precision. */
    private static final int RUN = 16;

    private final GramStrips strips;
    private final int width;
    private final Workers workers;
    private final Kernels kernels;
    private final PanelAlgebra algebra;
    private final HostAllocation memory;

    /** The place of each column in the order of fullness, which the first batch decides. It changes no bit of the sum. */
    private int[] places = {};

    private @Nullable HostMatrix earlier;

    CpuSparseGram(Products.Size size, Workers workers, PanelAlgebra algebra) {
        this.strips = new GramStrips(size.precision(), size.width());
        this.width = size.width();
        this.workers = workers;
        this.kernels = algebra.kernels(size.precision());
        this.algebra = algebra;
        this.memory = algebra.allocator.allocate(bytes(size, workers.count()));
    }

    /** The totals in float64, each part's own memory, and the places. */
    static long bytes(Products.Size size, int threads) {
        GramStrips strips = new GramStrips(size.precision(), size.width());
        return Double.BYTES * strips.cells() + threads * strips.partBytes() + (long) Integer.BYTES * size.width();
    }

    private GramStrips.Part part(int part) {
        long first = memory.address() + Double.BYTES * strips.cells();
        return new GramStrips.Part(
                strips, first + workers.count() * strips.partBytes(), first + part * strips.partBytes());
    }

    @Override
    public void startFrom(HostMatrix sum) {
        earlier = sum;
    }

    @Override
    public void add(Batch batch, double[] means) {
        for (Batch.Placed tile : batch.tiles()) {
            TileShape shape = tile.shape();
            if (shape.cols() != width || shape.storage() != Storage.SPARSE || shape.precision() != strips.precision()) {
                throw new IllegalArgumentException(shape + " does not fit " + strips);
            }
        }
        if (places.length == 0) {
            places = byFullness(batch);
            MemorySegment.copy(places, 0, Memory.ALL, JAVA_INT, part(0).places(), width);
            if (earlier != null) {
                exchange(earlier, false);
                earlier = null;
            }
        }
        int count = workers.parts(SparseRuns.work(batch) * width / 2, 16 * SparseRuns.GRAIN);
        long step = (long) RUN * GramStrips.BLOCK_ROWS * count;
        for (long top = 0; top < batch.rows(); top += step) {
            long first = top;
            long rows = Math.min(step, batch.rows() - top);
            workers.run(
                    count,
                    part -> SparseRuns.forEach(
                            batch,
                            first + rows * part / count,
                            first + rows * (part + 1) / count,
                            (some, _) -> addBlocks(some, part(part))));
            drain(count);
        }
        if (means.length > 0) {
            centre(means, batch.rows());
        }
    }

    private void addBlocks(CsrRows all, GramStrips.Part part) {
        int most = Math.ceilDiv(all.count(), Math.ceilDiv(all.count(), GramStrips.BLOCK_ROWS));
        for (int first = 0, count; first < all.count(); first += count) {
            count = Math.min(most, all.count() - first);
            while (all.part(first, count).entries() > strips.blockEntries()) {
                count -= Math.ceilDiv(count, 4);
            }
            kernels.addGram(all.part(first, count), part);
        }
    }

    private int[] byFullness(Batch batch) {
        int[] counts = new int[width];
        SparseRuns.forEach(batch, 0, Math.min(batch.rows(), 4 * GramStrips.BLOCK_ROWS), (rows, _) -> {
            for (int entry = rows.start(0), end = entry + rows.entries(); entry < end; entry++) {
                counts[rows.column(entry)]++;
            }
        });
        long[] keys = new long[width];
        Arrays.setAll(keys, column -> (long) -counts[column] << Integer.SIZE | column);
        Arrays.sort(keys);
        int[] order = new int[width];
        for (int place = 0; place < width; place++) {
            order[(int) keys[place]] = place;
        }
        return order;
    }

    private void drain(int used) {
        long cells = strips.cells();
        Panel totals = memory.panel(Precision.FLOAT64, cells, 1);
        algebra.forRuns(cells, 8L * used, (first, count) -> {
            for (int part = 0; part < used; part++) {
                Panel recent = new Panel(strips.precision(), true, part(part).recent(), cells, 1, cells);
                kernels.drain(recent.rows(first, count), totals.rows(first, count));
            }
        });
    }

    /** Takes {@code s·μᵀ + μ·sᵀ − rows·μ·μᵀ} off the totals, where s are the sums of the batch's columns. */
    private void centre(double[] means, long rows) {
        int line = strips.line();
        double[] placed = new double[strips.count() * line];
        double[] halves = new double[placed.length];
        for (int column = 0; column < width; column++) {
            int place = places[column];
            placed[place] = means[column];
            halves[place] = 0.5 * (double) rows * means[column];
            for (int part = 0; part < workers.count(); part++) {
                long sum = part(part).sums() + (long) Double.BYTES * place;
                halves[place] -= Memory.getDouble(sum);
                Memory.setDouble(sum, 0);
            }
        }
        try (HostAllocation factors = new HostAllocation(3L * Double.BYTES * placed.length)) {
            // Of the columns μ, rows·μ/2 − s and μ, the first two times the last two give what is to be added.
            Panel three = factors.panel(Precision.FLOAT64, placed.length, 3);
            for (int col = 0; col < 3; col++) {
                three.columns(col, 1).segment().copyFrom(MemorySegment.ofArray(col == 1 ? halves : placed));
            }
            int count = workers.parts(strips.cells(), SparseRuns.GRAIN);
            workers.run(count, part -> {
                for (int first = part * line; first < width; first += count * line) {
                    OpenBlas.gemm(
                            three.rows(first, line).columns(0, 2),
                            false,
                            three.rows(first, width - first).columns(1, 2),
                            true,
                            new Panel(Precision.FLOAT64, true, total(first, first), line, width - first, line),
                            true);
                }
            });
        }
    }

    private long total(int one, int other) {
        return memory.address() + Double.BYTES * strips.cell(one, other);
    }

    @Override
    public HostMatrix value() {
        return earlier != null ? earlier.copy() : exchange(new HostMatrix(width, width), true);
    }

    /** Copies the totals to a lower triangle in the columns' own order, or from it. */
    private HostMatrix exchange(HostMatrix lower, boolean toHost) {
        int[] columns = new int[places.length];
        IntStream.range(0, places.length).forEach(column -> columns[places[column]] = column);
        double[] cells = new double[places.length * strips.line()];
        for (int first = 0; first < places.length; first += strips.line()) {
            int count = (width - first) * strips.line();
            MemorySegment.copy(Memory.ALL, JAVA_DOUBLE, total(first, first), cells, 0, count);
            for (int place = first; place < width; place++) {
                exchangeLine(cells, first, place, columns, lower.values(), toHost);
            }
            if (!toHost) {
                MemorySegment.copy(cells, 0, Memory.ALL, JAVA_DOUBLE, total(first, first), count);
            }
        }
        return lower;
    }

    /** The line of {@code place} among the cells of the strip that starts at {@code first}. */
    private void exchangeLine(double[] cells, int first, int place, int[] columns, double[] lower, boolean toHost) {
        int line = strips.line();
        for (int i = 0; i < Math.min(line, place + 1 - first); i++) {
            int one = columns[first + i];
            int at = Math.max(one, columns[place]) + Math.min(one, columns[place]) * width;
            if (toHost) {
                lower[at] = cells[(place - first) * line + i];
            } else {
                cells[(place - first) * line + i] = lower[at];
            }
        }
    }

    @Override
    public void close() {
        memory.close();
    }
}
