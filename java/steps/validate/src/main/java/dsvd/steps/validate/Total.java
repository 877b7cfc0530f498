package dsvd.steps.validate;

/** Sums whose error does not grow with their number of terms (Kahan), as a billion rows would outgrow 100 ε. */
final class Total {
    private final double[] sums;
    private final double[] lost;

    Total(int size) {
        sums = new double[size];
        lost = new double[size];
    }

    /** One for each worker. */
    static Total[] each(int workers, int size) {
        Total[] totals = new Total[workers];
        for (int worker = 0; worker < workers; worker++) {
            totals[worker] = new Total(size);
        }
        return totals;
    }

    static double of(Total[] totals, int at) {
        double sum = 0;
        for (Total total : totals) {
            sum += total.sums[at];
        }
        return sum;
    }

    void add(int at, double term) {
        double corrected = term - lost[at];
        double sum = sums[at] + corrected;
        lost[at] = (sum - sums[at]) - corrected;
        sums[at] = sum;
    }
}
