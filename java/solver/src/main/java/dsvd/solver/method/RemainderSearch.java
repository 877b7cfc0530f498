package dsvd.solver.method;

import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.matrix.result.Recurrence;
import dsvd.matrix.result.SearchRecord;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.operator.Operator;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Workload;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a singular value above those of a result, with the solver's operator and in the room of its basis. It leaves a
 * probe by which {@code validate} confirms every product. docs/validation.md has the argument.
 *
 * <p>Let B be AᵀA / τ² outside the span of the result, where τ is the threshold. The aim is to show that I − B is positive definite.
 * A Gram matrix on the host shows that by its Cholesky factor. Otherwise {@link DeflatedLanczos} does, with a high probability.
 */
public final class RemainderSearch {
    /** The share that is used of the margin that {@code validate} gives. The rest is for the rounding of the products. */
    private static final double OWN_MARGIN = 0.9;

    /** One pass more for the spare vectors is repaid by those whose squared value is over this share of the last one's. */
    private static final double SPARE_SHARE = 0.5;

    private static final int SPARE_IN_MEMORY = 16;
    private static final int SPARE_FROM_DISK = 64;
    private static final int BLOCK = 8;

    /**
     * How a search ended, in the units of the operator.
     *
     * @param lanczos absent after a Cholesky factorisation
     * @param probe of {@link SearchRecord#PROBE_FILE}
     * @param missed whether it met a value above the threshold
     */
    public record Finding(
            double threshold,
            double largest,
            SearchRecord.@Nullable Steps lanczos,
            DistributedMatrix probe,
            boolean missed) {}

    private final Problem problem;
    private final Algebra algebra;
    private final int k;
    private final double threshold;
    /** Apart from the method's, so that the start is independent of the result. */
    private final long seed;

    private RemainderSearch(Problem problem, Triplets triplets, int k) {
        this.problem = problem;
        this.algebra = problem.algebra;
        this.k = k;
        this.seed = ~problem.request.seed();
        double last = triplets.values()[k - 1];
        double squares = Arrays.stream(triplets.residuals(), 0, k)
                .map(residual -> residual * residual)
                .sum();
        this.threshold = Math.hypot(
                last + OWN_MARGIN * 2 * problem.allowed(last, triplets.values()[0]), OWN_MARGIN * Math.sqrt(squares));
    }

    /**
     * Searches beyond the first {@code k} triplets, whose vectors it overwrites. Empty if nothing is left of the matrix, or the basis has
     * no room.
     */
    public static Optional<Finding> run(Problem problem, Triplets triplets, int k) {
        int room = problem.basis.cols() - k - DeflatedLanczos.PROBE_COLUMNS;
        if (k == problem.model.plan().work().shape().triplets()
                || triplets.values()[0] == 0
                || room < DeflatedLanczos.BLOCKS) {
            return Optional.empty();
        }
        int found = triplets.values().length;
        problem.algebra.combine(
                triplets.right().vectors(), triplets.right().weights(), problem.basis.columns(0, found));
        RemainderSearch search = new RemainderSearch(problem, triplets, k);
        return Optional.ofNullable(problem.leftovers.gramMatrix())
                .flatMap(gram -> search.byCholesky(gram, Arrays.copyOf(triplets.values(), k)))
                .or(() -> Optional.of(search.byLanczos(room, found - k + problem.leftovers.ritzVectors())));
    }

    /** How many of the Ritz vectors after the first k would shorten the search. */
    static int usefulSpare(Problem problem, double[] descending) {
        int k = problem.k;
        double least = descending.length < k ? Double.POSITIVE_INFINITY : Math.sqrt(SPARE_SHARE) * descending[k - 1];
        int near = (int) DoubleStream.of(descending)
                .skip(k)
                .filter(value -> value > least)
                .count();
        return Math.min(Math.ceilDiv(near, BLOCK) * BLOCK, mostSpare(problem));
    }

    private static int mostSpare(Problem problem) {
        Plan plan = problem.model.plan();
        int columns = plan.buffers().passColumns();
        return plan.movedBytes() > 0 && !plan.sizes().leanGram()
                ? Math.min(SPARE_FROM_DISK, columns)
                : Math.min(SPARE_IN_MEMORY, 2 * columns);
    }

    /** Taking twice the found part off G keeps the error of the large triplets from counting against the small ones. */
    private Optional<Finding> byCholesky(HostMatrix gram, double[] values) {
        int n = gram.rows();
        HostMatrix q = algebra.gather(problem.basis.columns(0, k));
        HostMatrix probe = new HostMatrix(n, DeflatedLanczos.PROBE_COLUMNS);
        boolean definite = false;
        if (algebra.collectives().isRoot()) {
            HostMatrix x = new HostMatrix(
                    n,
                    1,
                    IntStream.range(0, n)
                            .mapToDouble(row -> RandomVectors.gaussian(seed, 0, row))
                            .toArray());
            for (int round = 0; round < 2; round++) {
                x.add(q.times(x.transposed().times(q).transposed()).scaled(-1));
            }
            x.scaleColumns(new double[] {1 / x.columnNorm(0)});
            gram.scaleColumns(DoubleStream.generate(() -> -1 / (threshold * threshold))
                    .limit(n)
                    .toArray());
            IntStream.range(0, n).forEach(i -> gram.set(i, i, 1 + gram.get(i, i)));
            q.scaleColumns(DoubleStream.of(values)
                    .map(value -> Math.sqrt(2) * value / threshold)
                    .toArray());
            Optional<HostMatrix> product = Lapack.choleskyTimes(gram, q, x);
            product.ifPresent(
                    rest -> probe.put(0, 0, x).put(0, 1, rest.scaled(-1).add(x)));
            definite = product.isPresent();
        }
        if (!algebra.collectives().broadcastFromRoot(definite)) {
            return Optional.empty();
        }
        algebra.collectives().broadcastFromRoot(probe.values());
        DistributedMatrix stored = problem.basis.columns(k, probe.cols());
        algebra.fill(stored, (row, column) -> probe.get((int) row, column));
        return Optional.of(new Finding(threshold, 0, null, stored, false));
    }

    private Finding byLanczos(int room, int ritzVectors) {
        Workload work = problem.model.plan().work();
        long width = work.shape().shortSide();
        int block =
                Math.min(Math.min(BLOCK, problem.model.plan().buffers().passColumns()), room / DeflatedLanczos.BLOCKS);
        int spare = IntStream.of(
                        ritzVectors,
                        mostSpare(problem),
                        (room - DeflatedLanczos.BLOCKS * block) / 2,
                        (int) width - k - 1)
                .min()
                .orElseThrow();
        Operator gram = problem.leftovers.gram();
        double entries = gram != null
                ? (double) width * (double) width
                : (double) work.entries() * work.ranks() + work.shape().longSide();
        return new DeflatedLanczos(problem, gram != null ? gram : problem.operator, k, spare, block, threshold, seed)
                .run(Recurrence.stepLimit(entries + 2.0 * (double) width * k, Recurrence.LEAST_STEPS));
    }
}
