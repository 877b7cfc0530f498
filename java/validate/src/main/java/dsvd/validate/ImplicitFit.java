package dsvd.validate;

/**
 * The term C·B·D that sparse tiles still hold, where D has the gains of the columns. It is the product of a factor along the rows of
 * the tall form and one across them.
 *
 * @param squaredNorm that of T
 */
@SuppressWarnings("ArrayRecordComponent")
record ImplicitFit(
        StoredDesign design, double[][] coefficients, double[] gains, boolean transposed, double squaredNorm) {
    /** A row for each term, and a column for each of {@code count} vectors. */
    double[][] table(int count) {
        return new double[design.terms()][count];
    }

    /** Adds to {@code table} what some rows of vectors give. They start at {@code first} of the long side, or of the short one. */
    void gather(boolean longSide, long first, Multivector vectors, double[][] table) {
        forEach(longSide, first, vectors.rows(), (row, term, weight) -> {
            for (int c = 0; c < vectors.count(); c++) {
                table[term][c] += weight * vectors.get(row, c);
            }
        });
    }

    /** Takes from such rows the product of that side's factor with {@code table}. */
    void subtract(boolean longSide, long first, double[][] table, Multivector vectors) {
        forEach(longSide, first, vectors.rows(), (row, term, weight) -> {
            for (int c = 0; c < vectors.count(); c++) {
                vectors.set(row, c, vectors.get(row, c) - weight * table[term][c]);
            }
        });
    }

    @FunctionalInterface
    private interface EntryAction {
        void accept(int row, int term, double weight);
    }

    private void forEach(boolean longSide, long first, int rows, EntryAction action) {
        for (int row = 0; row < rows; row++) {
            int index = (int) first + row;
            if (longSide == transposed) {
                for (int term = 0; term < coefficients.length; term++) {
                    action.accept(row, term, coefficients[term][index] * gains[index]);
                }
            } else {
                for (int entry = 0; entry < design.entries(); entry++) {
                    action.accept(row, design.term(index, entry), design.weight(index, entry));
                }
            }
        }
    }
}
