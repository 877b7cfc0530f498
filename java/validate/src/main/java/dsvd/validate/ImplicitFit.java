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
        apply(longSide, first, table, vectors, false);
    }

    /** Takes from such rows the product of that side's factor with {@code table}. */
    void subtract(boolean longSide, long first, double[][] table, Multivector vectors) {
        apply(longSide, first, table, vectors, true);
    }

    private void apply(boolean longSide, long first, double[][] table, Multivector vectors, boolean subtract) {
        boolean ofColumns = longSide == transposed;
        double[] values = new double[vectors.count()];
        for (int row = 0; row < vectors.rows(); row++) {
            int index = (int) first + row;
            vectors.read(row, values);
            for (int entry = 0; entry < (ofColumns ? coefficients.length : design.entries()); entry++) {
                double[] sums = table[ofColumns ? entry : design.term(index, entry)];
                double weight = ofColumns ? coefficients[entry][index] * gains[index] : design.weight(index, entry);
                StripProducts.addLoop(subtract ? values : sums, subtract ? -weight : weight, subtract ? sums : values);
            }
            if (subtract) {
                vectors.write(row, values);
            }
        }
    }
}
