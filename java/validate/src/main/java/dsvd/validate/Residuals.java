package dsvd.validate;

import dsvd.matrix.runtime.Ranks;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Both residuals of every triplet, in one pass for each group of triplets. P streams beside the matrix. */
final class Residuals {
    private final StoredResult result;
    private final double[] longSquares;
    private final double[] overlaps;
    private final double[] shortSquares;

    /** The first pass also serves the {@code checks}, and the last one the rider, if there is one and the plan has room for it. */
    Residuals(
            StoredResult result,
            StripProducts products,
            FactorReader p,
            FactorReader q,
            ValidationPlan plan,
            StoredTransform.Checks checks,
            @Nullable Rider waiting,
            Ranks ranks) {
        this.result = result;
        this.shortSquares = new double[result.k()];
        CompensatedSums[] squares = CompensatedSums.each(p.workers(), result.k());
        CompensatedSums[] dots = CompensatedSums.each(p.workers(), result.k());
        for (int first = 0; first < result.k(); first += plan.group()) {
            int from = first;
            int count = Math.min(plan.group(), result.k() - from);
            Rider rider = waiting != null && from + count == result.k() && count + waiting.vectors() <= plan.capacity()
                    ? waiting
                    : null;
            int more = rider == null ? 0 : rider.vectors();
            int padded = Math.min(plan.capacity(), ValidationPlan.padded(count + more)) - more;
            if (rider != null) {
                rider.startAfter(padded);
            } else {
                products.reshape(padded);
            }
            Multivector x = products.x();
            q.forEach(0, q.rows(), Strip.MAX_ROWS, (_, top, rows) -> {
                double[] row = new double[padded];
                for (int r = 0; r < rows.rows(); r++) {
                    x.write(top + r, rows.read(r, from, count, row));
                }
            });
            Multivector z = products.z().zeroed();
            double[] sigmas = IntStream.range(from, from + count)
                    .mapToDouble(result::sigma)
                    .toArray();
            products.pass("residuals", from == 0 ? checks : StoredTransform.Checks.NONE, (worker, strip, y) -> {
                Multivector rows = p.read(worker, strip.firstRow, strip.rows);
                compare(rows, from, sigmas, y, squares[worker], dots[worker]);
            });
            double[] ofX = new double[count];
            double[] ofZ = new double[count];
            for (int j = 0; j < x.rows(); j++) {
                measureShortSide(x.read(j, ofX), z.read(j, ofZ), from, sigmas);
            }
            if (rider != null) {
                rider.completeStep();
            }
        }
        this.longSquares = CompensatedSums.total(squares, ranks);
        this.overlaps = CompensatedSums.total(dots, ranks);
    }

    /** Sets T q against σ p, and leaves p in its place. */
    private void compare(
            Multivector p, int from, double[] sigmas, Multivector y, CompensatedSums squares, CompensatedSums dots) {
        double[] given = new double[from + sigmas.length];
        double[] product = new double[sigmas.length];
        double[] dot = new double[sigmas.length];
        double[] square = new double[sigmas.length];
        for (int r = 0; r < p.rows(); r++) {
            compareLoop(p.read(r, given), from, sigmas, y.read(r, product), square, dot);
            y.write(r, product);
        }
        for (int c = 0; c < sigmas.length; c++) {
            dots.add(from + c, dot[c]);
            squares.add(from + c, square[c]);
        }
    }

    private static void compareLoop(
            double[] p, int from, double[] sigmas, double[] y, double[] squares, double[] dots) {
        for (int c = 0; c < sigmas.length; c++) {
            double miss = y[c] - sigmas[c] * p[from + c];
            dots[c] += y[c] * p[from + c];
            squares[c] += miss * miss;
            y[c] = p[from + c];
        }
    }

    private void measureShortSide(double[] x, double[] z, int from, double[] sigmas) {
        for (int c = 0; c < sigmas.length; c++) {
            double miss = z[c] - sigmas[c] * x[c];
            shortSquares[from + c] += miss * miss;
        }
    }

    /** ‖T q − σ p‖. */
    double onLongSide(int triplet) {
        return Math.sqrt(longSquares[triplet]);
    }

    /** ‖Tᵀ p − σ q‖. */
    double onShortSide(int triplet) {
        return Math.sqrt(shortSquares[triplet]);
    }

    double larger(int triplet) {
        return Math.max(onLongSide(triplet), onShortSide(triplet));
    }

    /** The squared Frobenius norm of Tᵀ P − Q Σ. */
    double shortSideSquares() {
        return Arrays.stream(shortSquares).sum();
    }

    /** The inner product of T and P Σ Qᵀ. */
    double overlap() {
        return IntStream.range(0, result.k())
                .mapToDouble(triplet -> result.sigma(triplet) * overlaps[triplet])
                .sum();
    }
}
