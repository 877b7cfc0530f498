package dsvd.validate;

import dsvd.matrix.result.Recurrence;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Ranks;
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
final class MissedValueSearch implements Rider {
    private static final long SEED = 0x70726f6265L;

    private final StoredResult result;
    private final StripProducts products;
    private final Projector projector;
    private final Ranks ranks;
    private final int block;

    private final Recurrence recurrence;

    private double beta;

    MissedValueSearch(
            StoredResult result, StripProducts products, FactorReader q, int block, NativeBuffers memory, Ranks ranks) {
        this.result = result;
        this.products = products;
        this.projector = new Projector(q, result.k(), block, memory);
        this.ranks = ranks;
        this.block = block;

        this.recurrence = new Recurrence(q.rows() - result.k(), block);
    }

    private static double slack(StoredResult result) {
        return 2 * result.allowed(result.k() - 1);
    }

    /** The square of the value above which one counts as missed. */
    static double threshold(StoredResult result, Residuals residuals, Ranks ranks) {
        return ranks.broadcastFromRoot(
                Math.pow(result.sigma(result.k() - 1) + slack(result), 2) + residuals.shortSideSquares());
    }

    @Override
    public int vectors() {
        return block;
    }

    @Override
    public void startAfter(int others) {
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

    @Override
    public void completeStep() {
        products.keepLast(block);
        Multivector v = products.x();
        Multivector z = products.z();
        double alpha = ranks.broadcastFromRoot(v.dot(z));
        for (long at = 0; at < z.size(); at++) {
            z.set(at, z.get(at) - alpha * v.get(at));
        }
        beta = deflate(z);
        recurrence.add(alpha, beta);
    }

    Validation.Probe run(double threshold, int mostPasses) {
        while (!recurrence.settles(threshold) && recurrence.steps() < mostPasses) {
            if (recurrence.steps() == 0) {
                startAfter(0);
                products.z().zeroed();
            } else {
                advance(products.x(), products.z());
            }
            products.pass("search for a missed value", StoredTransform.Checks.NONE, (_, _, _) -> {});
            completeStep();
        }
        return new Validation.Probe(
                result.plain(Math.sqrt(threshold)),
                result.plain(Math.sqrt(recurrence.lowerBound())),
                result.plain(Math.sqrt(recurrence.upperBound())),
                Recurrence.CONFIDENCE,
                recurrence.settles(threshold),
                recurrence.steps(),
                Validation.Probe.BY_VALIDATE);
    }

    private void advance(Multivector v, Multivector z) {
        for (long at = 0; at < z.size(); at++) {
            double previous = v.get(at);
            v.set(at, z.get(at) / beta);
            z.set(at, -beta * previous);
        }
    }

    /** Takes the span of Q out of {@code z} until σ₁ times what is left of it cannot matter. Returns the norm of z. */
    private double deflate(Multivector z) {
        return ranks.broadcastFromRoot(
                projector.deflate(z, result.sigma(0) > 0 ? slack(result) / 50 / result.sigma(0) : 1));
    }
}
