package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import java.util.Arrays;

/**
 * What PᵀP and QᵀQ tell. They are formed a band of columns at a time, since k may be as large as the width.
 *
 * @param longError the largest magnitude in PᵀP − I
 * @param shortError the largest magnitude in QᵀQ − I
 * @param squaredNorm the squared Frobenius norm of P Σ Qᵀ
 */
record FactorProducts(double longError, double shortError, double squaredNorm) {
    private static final int BAND = 64;

    /** The memory of one worker. */
    static long bytes(int k) {
        return 5L * Double.BYTES * Math.min(BAND, k) * k;
    }

    static FactorProducts of(StoredResult result, FactorReader p, FactorReader q, Ranks ranks) {
        double longError = 0;
        double shortError = 0;
        CompensatedSums[] squares = CompensatedSums.each(1, 1);
        int terms = result.summary().precision() == Precision.FLOAT64 ? StripProducts.CAREFUL_TERMS : Strip.MAX_ROWS;
        for (int from = 0; from < result.k(); from += BAND) {
            int to = Math.min(result.k(), from + BAND);
            double[] ofP = band(p, from, to, terms, ranks);
            double[] ofQ = band(q, from, to, terms, ranks);
            for (int i = from; i < to; i++) {
                for (int j = 0; j <= i; j++) {
                    double inP = ofP[(i - from) * to + j];
                    double inQ = ofQ[(i - from) * to + j];
                    longError = Math.max(longError, Math.abs(inP - (i == j ? 1 : 0)));
                    shortError = Math.max(shortError, Math.abs(inQ - (i == j ? 1 : 0)));
                    squares[0].add(0, (i == j ? 1 : 2) * result.sigma(i) * result.sigma(j) * inP * inQ);
                }
            }
        }
        return new FactorProducts(longError, shortError, CompensatedSums.total(squares, Ranks.ALONE)[0]);
    }

    /** The products of columns {@code from} to {@code to} with all columns before {@code to}. */
    private static double[] band(FactorReader factor, int from, int to, int terms, Ranks ranks) {
        int size = (to - from) * to;
        CompensatedSums[] totals = CompensatedSums.each(factor.workers(), size);
        try (NativeBuffers memory = new NativeBuffers()) {
            Multivector[] products = new Multivector[factor.workers()];
            Arrays.setAll(
                    products, _ -> Multivector.allocate(memory, size, false).shaped(to - from, to));
            long share = Math.ceilDiv(factor.rows(), ranks.size());
            long end = Math.min(factor.rows(), share * (ranks.rank() + 1));
            factor.forEach(Math.min(end, share * ranks.rank()), end, terms, (worker, _, rows) -> {
                Panel all = rows.panel();
                OpenBlas.gemm(all.rows(0, to), false, all.rows(from, to - from), true, products[worker].panel(), false);
                totals[worker].addAll(1, products[worker].cells().toArray(JAVA_DOUBLE));
            });
        }
        return CompensatedSums.total(totals, ranks);
    }
}
