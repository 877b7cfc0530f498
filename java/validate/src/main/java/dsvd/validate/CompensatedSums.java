package dsvd.validate;

import dsvd.matrix.runtime.Ranks;
import java.util.Arrays;

/** Sums whose error does not grow with their number of terms (Kahan), as a billion rows would outgrow 100 ε. */
final class CompensatedSums {
    private final double[] sums;
    private final double[] lost;

    CompensatedSums(int size) {
        sums = new double[size];
        lost = new double[size];
    }

    /** One for each worker. */
    static CompensatedSums[] each(int workers, int size) {
        CompensatedSums[] totals = new CompensatedSums[workers];
        Arrays.setAll(totals, _ -> new CompensatedSums(size));
        return totals;
    }

    /** The sums over all workers of all these ranks. */
    static double[] total(CompensatedSums[] parts, Ranks ranks) {
        double[] total = new double[parts[0].sums.length];
        for (CompensatedSums part : parts) {
            Arrays.setAll(total, at -> total[at] + part.sums[at]);
        }
        return ranks.sum(total);
    }

    void addAll(double weight, double[] terms) {
        for (int at = 0; at < terms.length; at++) {
            add(at, weight * terms[at]);
        }
    }

    void add(int at, double term) {
        double corrected = term - lost[at];
        double sum = sums[at] + corrected;
        lost[at] = (sum - sums[at]) - corrected;
        sums[at] = sum;
    }
}
