package dsvd.solver.method;

/** The least number of triplets that explain a share of the squared norm. */
public final class ExplainedShare {
    private ExplainedShare() {}

    /**
     * One more than there are values if they do not reach it.
     *
     * @param values in descending order
     * @param slack what rounding may take from the sum of the shares
     */
    public static int triplets(double[] values, double norm, double share, double slack) {
        double sum = 0;
        for (int i = 0; i < values.length; i++) {
            sum += norm == 0 ? 1 : (values[i] / norm) * (values[i] / norm);
            if (sum >= share - slack) {
                return i + 1;
            }
        }
        return values.length + 1;
    }
}
