package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.matrix.result.Recurrence;
import dsvd.matrix.result.SearchRecord;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.operator.Operator;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Global Lanczos (Jbilou, Messaoudi and Sadok, Appl. Numer. Math. 31, 1999) for the {@link RemainderSearch}, until the
 * {@link Recurrence} rules out an eigenvalue of B above 1.
 *
 * <p>The values just under 1 make that slow, and the method has left Ritz vectors W for them. With {@code Θ = WᵀBW} and
 * {@code R = BW − WΘ}, I − B is positive definite just if I − Θ is and, outside the span of W, so is its Schur complement
 * {@code I − (B + R(I − Θ)⁻¹Rᵀ)}. So the steps run on the matrix in those brackets, whose gap is far wider.
 *
 * <p>The basis holds the result's vectors, W, R, the previous block, the current one, its product, and the probe.
 */
final class DeflatedLanczos {
    static final int BLOCKS = 3;
    static final int PROBE_COLUMNS = 2;

    /** A projection that takes away more than so many times what it leaves is repeated. */
    private static final double CANCELLATION = 4;

    private static final int MOST_PROJECTIONS = 4;

    private final Algebra algebra;
    private final Operator operator;
    private final DistributedMatrix basis;
    private final int k;
    private final int spare;
    private final int block;
    private final double threshold;
    /** From AᵀA to B. */
    private final double unit;

    private final long seed;
    private final SplittableRandom signs;
    private final DistributedMatrix known;
    private final DistributedMatrix blocks;
    private final DistributedMatrix product;
    private final DistributedMatrix probe;
    private final List<Double> alphas = new ArrayList<>();
    private final List<Double> betas = new ArrayList<>();
    /** (I − Θ)⁻¹. */
    private HostMatrix resolvent = new HostMatrix(0, 0);

    DeflatedLanczos(Problem problem, Operator operator, int k, int spare, int block, double threshold, long seed) {
        this.algebra = problem.algebra;
        this.operator = operator;
        this.basis = problem.basis;
        this.k = k;
        this.spare = spare;
        this.block = block;
        this.threshold = threshold;
        this.unit = 1 / (threshold * threshold);
        this.seed = seed;
        this.signs = new SplittableRandom(seed);
        this.known = basis.columns(0, k + spare);
        this.blocks = basis.columns(k + 2 * spare, BLOCKS * block);
        this.product = blocks.columns(2 * block, block);
        this.probe = basis.columns(k + 2 * spare + blocks.cols(), PROBE_COLUMNS);
    }

    RemainderSearch.Finding run(int mostSteps) {
        algebra.fill(probe, (_, _) -> 0);
        double ofSpare = spare == 0 ? 0 : measureSpare();
        if (ofSpare >= 1) {
            return finding(ofSpare, true);
        }
        algebra.fill(blocks.columns(block, block), (_, _) -> 0);
        algebra.fill(product, (row, column) -> RandomVectors.gaussian(seed, column, row));
        double beta = projected(product, Double.POSITIVE_INFINITY);
        Recurrence recurrence = new Recurrence(basis.rows().total() - k - spare, block);
        while (algebra.collectives().broadcastFromRoot(!recurrence.settles(1) && recurrence.steps() < mostSteps)) {
            beta = step(beta);
            recurrence.add(alphas.getLast(), beta);
        }
        return finding(spare == 0 ? recurrence.lowerBound() : ofSpare, recurrence.exceeds(1));
    }

    private RemainderSearch.Finding finding(double eigenvalue, boolean missed) {
        return new RemainderSearch.Finding(
                threshold,
                threshold * Math.sqrt(Math.max(0, eigenvalue)),
                new SearchRecord.Steps(block, spare, alphas, betas),
                probe,
                missed);
    }

    /** Forms R and the resolvent, and returns the largest eigenvalue of Θ. */
    private double measureSpare() {
        DistributedMatrix w = basis.columns(k, spare);
        DistributedMatrix r = basis.columns(k + spare, spare);
        operator.applyGram(w, r);
        addToProbe(basis.columns(k, 2 * spare), 1 / Math.sqrt(spare));
        algebra.combine(r, HostMatrix.identity(spare).scaled(unit), r);
        Lapack.Eigen eigen = algebra.eigen(algebra.innerProducts(w, r), spare);
        var _ = projected(r, Double.POSITIVE_INFINITY);
        double[] inverses =
                DoubleStream.of(eigen.values()).map(theta -> 1 / (1 - theta)).toArray();
        resolvent = eigen.vectors()
                .copy()
                .scaleColumns(inverses)
                .times(eigen.vectors().transposed());
        return eigen.values()[0];
    }

    /** Makes the product, whose norm is {@code beta}, the current block, and forms the next. Returns the norm of that. */
    private double step(double beta) {
        DistributedMatrix current = blocks.columns(block, block);
        HostMatrix identity = HostMatrix.identity(block);
        algebra.copy(current, blocks.columns(0, block));
        algebra.combine(product, identity.scaled(1 / beta), current);
        operator.applyGram(current, product);
        addToProbe(blocks.columns(block, 2 * block), 1);
        double alpha = unit * trace(algebra.innerProducts(current, product));
        HostMatrix terms = new HostMatrix(blocks.cols(), block)
                .put(0, 0, identity.scaled(-beta))
                .put(block, 0, identity.scaled(-alpha))
                .put(2 * block, 0, identity.scaled(unit));
        algebra.combine(blocks, terms, product);

        // By symmetry, Rᵀ times the block is Wᵀ times its product.
        HostMatrix overlap = algebra.innerProducts(known, product);
        HostMatrix onSpare = overlap.block(k, spare, 0, block);
        HostMatrix onResiduals = spare == 0 ? onSpare : resolvent.times(onSpare);
        double more = dot(onSpare, onResiduals);
        DistributedMatrix earlier = basis.columns(0, k + 2 * spare + 2 * block);
        HostMatrix rest = new HostMatrix(earlier.cols(), block)
                .put(0, 0, overlap.scaled(-1))
                .put(k + spare, 0, onResiduals)
                .put(earlier.cols() - block, 0, identity.scaled(-more));
        algebra.addCombination(earlier, rest, product);
        double[] pair = {alpha + more, projected(product, Math.sqrt(dot(overlap, overlap)))};
        algebra.collectives().broadcastFromRoot(pair);
        alphas.add(pair[0]);
        betas.add(pair[1]);
        return pair[1];
    }

    /** Takes the known vectors out again and again, while the last time has {@code removed} far more than it left. Returns the norm. */
    private double projected(DistributedMatrix vectors, double removed) {
        double lost = removed;
        for (int round = 0; ; round++) {
            double norm = Math.sqrt(trace(algebra.innerProducts(vectors, vectors)));
            if (algebra.collectives().broadcastFromRoot(round == MOST_PROJECTIONS || lost <= CANCELLATION * norm)) {
                return norm;
            }
            HostMatrix overlap = algebra.innerProducts(known, vectors);
            algebra.addCombination(known, overlap.scaled(-1), vectors);
            lost = Math.sqrt(dot(overlap, overlap));
        }
    }

    /** Takes some vectors and, after them, their products with AᵀA. What each call adds to the probe has a norm of about 1. */
    private void addToProbe(DistributedMatrix pairs, double weight) {
        int count = pairs.cols() / 2;
        HostMatrix weights = new HostMatrix(pairs.cols(), PROBE_COLUMNS);
        for (int column = 0; column < count; column++) {
            double signed = signs.nextBoolean() ? weight : -weight;
            weights.set(column, 0, signed);
            weights.set(count + column, 1, signed * unit);
        }
        algebra.addCombination(pairs, weights, probe);
    }

    private static double trace(HostMatrix square) {
        return DoubleStream.of(square.diagonalEntries()).sum();
    }

    private static double dot(HostMatrix a, HostMatrix b) {
        return IntStream.range(0, a.values().length)
                .mapToDouble(at -> a.values()[at] * b.values()[at])
                .sum();
    }
}
