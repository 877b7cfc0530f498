package dsvd.steps.prepare.generate;

import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;

/** The paper's matrices: values uniform in (0, 1), each entry present with the probability {@code density}. */
record UniformRows(MatrixShape layout, double density, long key) implements RowMaker {
    @Override
    public void make(long index, Row row) {
        long rowKey = Draws.at(key, index);
        if (layout.storage() == Storage.DENSE) {
            fill(rowKey, row.values);
        } else {
            scatter(new Draws(rowKey), row);
        }
    }

    private static void fill(long rowKey, double[] values) {
        for (int column = 0; column < values.length; column++) {
            values[column] = Draws.uniform(Draws.at(rowKey, column));
        }
    }

    /** The gaps between entries are geometric, so the work follows the non-zeros and not the width. */
    private void scatter(Draws draws, Row row) {
        double meanGap = -1 / StrictMath.log1p(-density);
        int width = layout.shortSide();
        for (long column = (int) (draws.nextExponential() * meanGap);
                column < width;
                column += 1L + (int) (draws.nextExponential() * meanGap)) {
            row.add((int) column, Draws.uniform(draws.nextLong()));
        }
    }
}
