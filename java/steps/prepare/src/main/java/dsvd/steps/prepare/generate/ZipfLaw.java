package dsvd.steps.prepare.generate;

/**
 * Ranks 1 to {@code size} with weights rank^−exponent, laid end to end on a line. The first weights are tabulated. For
 * the rest the integral from rank − ½ to rank + ½ stands in, which is within 1e-6 of the weight and can be inverted.
 */
final class ZipfLaw {
    private static final int TABULATED = 256;

    private final long size;
    private final double power;
    private final double[] ends;
    private final double tailStart;

    ZipfLaw(long size, double exponent) {
        this.size = size;
        this.power = 1 - exponent;
        this.ends = new double[(int) Math.min(size, TABULATED)];
        double sum = 0;
        for (int rank = 0; rank < ends.length; rank++) {
            sum += weight(rank);
            ends[rank] = sum;
        }
        this.tailStart = StrictMath.pow(ends.length + 0.5, power);
    }

    /** Ranks count from 0 here. */
    double weight(long rank) {
        return StrictMath.pow(rank + 1.0, power - 1);
    }

    double total() {
        return ends[ends.length - 1] + (StrictMath.pow(size + 0.5, power) - tailStart) / power;
    }

    /** The rank that holds {@code point} of the line, given that it is not below {@code lowest}. */
    long rankAt(double point, long lowest) {
        double pastTable = point - ends[ends.length - 1];
        if (pastTable >= 0) {
            double base = tailStart + pastTable * power;
            double square = base * base;
            // The columns' exponent, 0.8, makes this a fifth power, which is far cheaper by hand.
            double rank = Math.abs(power - 0.2) < 1e-9 ? square * square * base : StrictMath.pow(base, 1 / power);
            return Math.min(size - 1, (long) (rank - 0.5));
        }
        int rank = (int) lowest;
        while (ends[rank] <= point) {
            rank++;
        }
        return rank;
    }
}
