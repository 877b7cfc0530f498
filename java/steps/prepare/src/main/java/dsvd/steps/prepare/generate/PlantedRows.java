package dsvd.steps.prepare.generate;

import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import java.util.Arrays;
import org.jtransforms.fft.DoubleFFT_1D;
import pl.edu.icm.jlargearrays.ConcurrencyUtils;

/**
 * A matrix with given singular values, at the cost of one addition an entry.
 *
 * <p>With Φ the orthogonal cosine basis (DCT-II) of order g, the core Φ Λ Φᵀ has the entries f(i − j) + f(i + j + 1),
 * where f is the Fourier transform of the diagonal Λ. Λ holds the singular values, shuffled and with random signs. A
 * block repeats each row of the core c times with weight 1/√c, and flips the signs of rows and columns at random. None
 * of that changes a singular value, and the singular vectors are spread over the whole block.
 *
 * <p>A dense matrix is one block. A sparse one is many, of order density × width: each has rows of its own, columns of its
 * own that are scattered over the whole width, and its share of the values.
 */
final class PlantedRows implements RowMaker {
    /** A bound on what the transform, its tables and the block take for each column of a block. */
    static final long BYTES_PER_ORDER = 1024;

    static {
        // The library's threads would tie the rounding to the machine, and shards are parallel already.
        ConcurrencyUtils.setNumberOfThreads(1);
    }

    private final boolean dense;
    private final Spectrum spectrum;
    private final long key;
    private final Split columnsByBlock;
    private final Split rowsByColumn;
    private final Shuffle valueOfColumn;

    private long firstRow;
    private long rows;
    private int order;
    private DoubleFFT_1D transform = new DoubleFFT_1D(1);
    private double[] kernel = {};
    private int[] columns = {};
    private double[] signs = {};
    /** f(d) at {@code d + order}, for d from −order up to 2 × order. */
    private double[] f = {};

    PlantedRows(MatrixShape layout, double density, Spectrum spectrum, long key) {
        this.dense = layout.storage() == Storage.DENSE;
        this.spectrum = spectrum;
        this.key = key;
        this.columnsByBlock = blocks(layout, density);
        this.rowsByColumn = new Split(layout.longSide(), layout.shortSide());
        this.valueOfColumn = new Shuffle(layout.shortSide(), Draws.at(key, 0));
    }

    /** A block has two columns at least, or its singular vectors would be axes. */
    static Split blocks(MatrixShape layout, double density) {
        return new Split(
                layout.shortSide(), Math.clamp(Math.round(1 / density), 1, Math.max(1, layout.shortSide() / 2)));
    }

    @Override
    public void make(long index, Row row) {
        if (index < firstRow || index >= firstRow + rows) {
            enter(columnsByBlock.partOf(rowsByColumn.partOf(index)));
        }
        int i = (int) ((index - firstRow) % order);
        long copies = rows / order + (i < rows % order ? 1 : 0);
        double weight = Draws.sign(Draws.at(Draws.at(key, 1), index)) / Math.sqrt((double) copies);
        if (dense) {
            double[] values = row.values;
            for (int j = 0; j < values.length; j++) {
                values[j] = weight * entry(i, j);
            }
            return;
        }
        for (int j = 0; j < order; j++) {
            double value = weight * entry(i, j);
            if (value != 0) {
                row.add(columns[j], value);
            }
        }
    }

    private double entry(int i, int j) {
        return signs[j] * (f[order + j - i] + f[order + i + j + 1]);
    }

    private void enter(long block) {
        firstRow = rowsByColumn.start(columnsByBlock.start(block));
        rows = rowsByColumn.start(columnsByBlock.start(block + 1)) - firstRow;
        resize((int) columnsByBlock.size(block));
        long blocks = columnsByBlock.parts();
        Arrays.fill(kernel, 0);
        for (int j = 0; j < order; j++) {
            // Every run of `blocks` columns gives one to each block, in a rotation of its own. The last may be short.
            long rotation = (j + 1) * blocks > columnsByBlock.total() ? 0 : Draws.at(Draws.at(key, 2), j) >>> 2;
            columns[j] = (int) (j * blocks + (block + rotation) % blocks);
            long bits = Draws.at(Draws.at(key, 3), columns[j]);
            double value = spectrum.value(valueOfColumn.of(columns[j]));
            signs[j] = Draws.sign(bits);
            kernel[2 * j] = Draws.sign(bits << 1) * value / (j == 0 ? 2.0 * order : order);
        }
        transform.complexForward(kernel);
        for (int d = -order; d < 2 * order; d++) {
            f[order + d] = kernel[2 * Math.abs(d)];
        }
    }

    private void resize(int wanted) {
        if (order != wanted) {
            order = wanted;
            transform = new DoubleFFT_1D(2L * order);
            kernel = new double[4 * order];
            columns = new int[order];
            signs = new double[order];
            f = new double[3 * order];
        }
    }
}
