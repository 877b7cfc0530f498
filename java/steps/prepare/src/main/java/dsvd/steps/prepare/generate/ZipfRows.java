package dsvd.steps.prepare.generate;

import dsvd.matrix.tile.MatrixShape;
import java.util.Arrays;

/**
 * Counts like those of words in documents. Draws fall on the row of rank i with weight i^−0.4 and on the column of rank j
 * with weight j^−0.8, both ranks shuffled. Each adds 1 to 5, and an entry is log1p of its sum.
 *
 * <p>The draws are a Poisson process, which makes rows independent: their number is density × rows × cols on average.
 */
final class ZipfRows implements RowMaker {
    private static final double ROW_EXPONENT = 0.4;
    private static final double COLUMN_EXPONENT = 0.8;
    private static final int LARGEST_COUNT = 5;

    private final long key;
    private final ZipfLaw along;
    private final ZipfLaw across;
    private final Shuffle rankOfRow;
    private final Shuffle columnOfRank;
    private final double lineLength;
    private final double drawsPerWeight;
    private final double[] logs = new double[64];
    /** A column in the high half and its sum in the low one, so that one sort orders both. */
    private long[] cells = new long[64];

    ZipfRows(MatrixShape layout, double density, long key) {
        this.key = Draws.at(key, 0);
        this.along = new ZipfLaw(layout.longSide(), layout.transposed() ? COLUMN_EXPONENT : ROW_EXPONENT);
        this.across = new ZipfLaw(layout.shortSide(), layout.transposed() ? ROW_EXPONENT : COLUMN_EXPONENT);
        this.rankOfRow = new Shuffle(layout.longSide(), Draws.at(key, 1));
        this.columnOfRank = new Shuffle(layout.shortSide(), Draws.at(key, 2));
        this.lineLength = across.total();
        this.drawsPerWeight = density * layout.rows() * layout.cols() / along.total();
        Arrays.setAll(logs, StrictMath::log1p);
    }

    /** The mean number of draws in the most popular row of the tall form. */
    double mostDraws() {
        return drawsPerWeight;
    }

    @Override
    public void make(long index, Row row) {
        Draws draws = new Draws(Draws.at(key, index));
        double meanGap = lineLength / (drawsPerWeight * along.weight(rankOfRow.of(index)));
        int count = 0;
        long last = -1;
        for (double point = draws.nextExponential() * meanGap;
                point < lineLength;
                point += draws.nextExponential() * meanGap) {
            long rank = across.rankAt(point, Math.max(0, last));
            if (rank > last) {
                if (count == cells.length) {
                    cells = Arrays.copyOf(cells, count + count / 2);
                }
                cells[count++] = columnOfRank.of(rank) << 32;
                last = rank;
            }
            cells[count - 1] += 1 + (int) (Draws.uniform(draws.nextLong()) * LARGEST_COUNT);
        }
        Arrays.sort(cells, 0, count);
        for (int cell = 0; cell < count; cell++) {
            long sum = cells[cell] & 0xffffffffL;
            row.add((int) (cells[cell] >>> 32), sum < logs.length ? logs[(int) sum] : StrictMath.log1p((double) sum));
        }
    }
}
