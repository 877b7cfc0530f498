package dsvd.validate;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;
import dsvd.matrix.Ranks;
import dsvd.matrix.Validation;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Looks for a missed singular value: Lanczos on TᵀT outside the span of Q, from a random start, until the
 * {@link Recurrence} shows a value above the threshold or rules one out. The extreme eigenvalue needs no
 * reorthogonalisation.
 *
 * <p>It is global Lanczos (Jbilou, Messaoudi and Sadok, Appl. Numer. Math. 31, 1999): a block of vectors counts as one long
 * vector. That all of them start nearly orthogonal to a missed vector is so unlikely that half the passes will do.
 *
 * <p>It finds only lower bounds on ‖T (I − QQᵀ)‖. For a right answer that norm is at most σₖ, give or take the
 * tolerance, plus in quadrature the residuals on the short side. So copies of σₖ beyond the cut never fail a result.
 */
final class MissedValueSearch {
    private static final long SEED = 0x70726f6265L;
    private static final int MOST_PROJECTIONS = 4;

    private final StoredResult result;
    private final StripProducts products;
    private final FactorReader q;
    private final Ranks ranks;
    private final int block;
    private final double slack;
    private final Recurrence recurrence;
    private final Multivector components;
    private final Multivector[] measured;
    private double beta;

    MissedValueSearch(
            StoredResult result, StripProducts products, FactorReader q, int block, NativeBuffers memory, Ranks ranks) {
        this.result = result;
        this.products = products;
        this.q = q;
        this.ranks = ranks;
        this.block = block;
        this.slack = 2 * result.allowed(result.k() - 1);
        this.recurrence = new Recurrence(q.rows() - result.k(), block);
        long size = (long) result.k() * block;
        this.components = Multivector.allocate(memory, size, false).shaped(result.k(), block);
        this.measured = new Multivector[q.workers()];
        Arrays.setAll(measured, _ -> Multivector.allocate(memory, size, false).shaped(result.k(), block));
    }

    /** Puts the random start into X, after {@code others} vectors that the caller fills. */
    void startAfter(int others) {
        products.reshape(block);
        Multivector start = products.z();
        SplittableRandom random = new SplittableRandom(SEED);
        for (long at = 0; at < start.size(); at++) {
            start.set(at, random.nextGaussian());
        }
        double norm = deflate(start);
        products.reshape(others + block);
        Multivector x = products.x();
        for (long at = 0; at < start.size(); at++) {
            x.set(at / block, others + (int) (at % block), start.get(at) / norm);
        }
    }

    /** Takes over once a pass has multiplied its vectors, which are the last of X. */
    void completeStep() {
        for (Multivector all : List.of(products.x(), products.z())) {
            for (long at = 0; all.count() > block && at < (long) all.rows() * block; at++) {
                all.set(at, all.get(at / block, all.count() - block + (int) (at % block)));
            }
        }
        products.reshape(block);
        Multivector v = products.x();
        Multivector z = products.z();
        double alpha = ranks.ofRoot(dot(v, z));
        for (long at = 0; at < z.size(); at++) {
            z.set(at, z.get(at) - alpha * v.get(at));
        }
        beta = deflate(z);
        recurrence.add(alpha, beta);
    }

    Validation.Probe run(Residuals residuals, int mostPasses) {
        double threshold =
                ranks.ofRoot(Math.pow(result.sigma(result.k() - 1) + slack, 2) + residuals.shortSideSquares());
        while (!recurrence.settles(threshold) && recurrence.steps() < mostPasses) {
            if (recurrence.steps() == 0) {
                startAfter(0);
                products.z().zeroed();
            } else {
                advance(products.x(), products.z());
            }
            products.pass("search for a missed value", (_, _, _) -> {});
            completeStep();
        }
        return new Validation.Probe(
                result.plain(Math.sqrt(threshold)),
                result.plain(Math.sqrt(recurrence.lowerBound())),
                result.plain(Math.sqrt(recurrence.upperBound())),
                Recurrence.CONFIDENCE,
                recurrence.settles(threshold),
                recurrence.steps());
    }

    private void advance(Multivector v, Multivector z) {
        for (long at = 0; at < z.size(); at++) {
            double previous = v.get(at);
            v.set(at, z.get(at) / beta);
            z.set(at, -beta * previous);
        }
    }

    private static double dot(Multivector a, Multivector b) {
        double sum = 0;
        for (long first = 0; first < a.size(); first += Strip.MAX_ROWS) {
            sum += dot(a, b, first, (int) Math.min(Strip.MAX_ROWS, a.size() - first));
        }
        return sum;
    }

    private static double dot(Multivector a, Multivector b, long first, int count) {
        double sum = 0;
        for (int i = 0; i < count; i++) {
            sum += a.get(first + i) * b.get(first + i);
        }
        return sum;
    }

    /** Takes the span of Q out of {@code z} until σ₁ times what is left of it cannot matter. Returns the norm of z. */
    private double deflate(Multivector z) {
        double norm = 0;
        for (int round = 0; round <= MOST_PROJECTIONS; round++) {
            subtractAndMeasure(z, round > 0);
            norm = Math.sqrt(dot(z, z));
            if (result.sigma(0) * Math.sqrt(dot(components, components)) <= slack / 50 * norm) {
                break;
            }
        }
        return ranks.ofRoot(norm);
    }

    /** In one read of Q: z += Q c, and then the next c, which is −Qᵀz. */
    private void subtractAndMeasure(Multivector z, boolean subtract) {
        int size = (int) components.size();
        CompensatedSums[] next = CompensatedSums.each(q.workers(), size);
        q.forEach(0, q.rows(), Strip.MAX_ROWS, (worker, first, rows) -> {
            Panel piece = z.panel().columns((int) first, rows.rows());
            if (subtract) {
                OpenBlas.gemm(components.panel(), false, rows.panel(), false, piece, true);
            }
            OpenBlas.gemm(piece, false, rows.panel(), true, measured[worker].panel(), false);
            for (int at = 0; at < size; at++) {
                next[worker].add(at, -measured[worker].get(at));
            }
        });
        components.cells().copyFrom(MemorySegment.ofArray(CompensatedSums.total(next, Ranks.ALONE)));
    }
}
