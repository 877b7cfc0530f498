package dsvd.validate;

import dsvd.matrix.runtime.Ranks;
import java.lang.foreign.MemorySegment;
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
                for (int r = 0; r < rows.rows(); r++) {
                    long at = Double.BYTES * (top + r) * x.count();
                    MemorySegment.copy(
                            rows.cells(),
                            Double.BYTES * ((long) r * rows.count() + from),
                            x.cells(),
                            at,
                            (long) Double.BYTES * count);
                    x.cells()
                            .asSlice(at + (long) Double.BYTES * count, (long) Double.BYTES * (padded - count))
                            .fill((byte) 0);
                }
            });
            Multivector z = products.z().zeroed();
            products.pass(
                    "residuals",
                    from == 0 ? checks : StoredTransform.Checks.NONE,
                    (worker, strip, y) -> compareLoop(
                            p.read(worker, strip.firstRow, strip.rows), from, count, y, squares[worker], dots[worker]));
            for (int j = 0; j < x.rows(); j++) {
                measureShortSide(x, z, j, from, count);
            }
            if (rider != null) {
                rider.completeStep();
            }
        }
        this.longSquares = CompensatedSums.total(squares, ranks);
        this.overlaps = CompensatedSums.total(dots, ranks);
    }

    /** Sets T q against σ p, and leaves p in its place. */
    private void compareLoop(
            Multivector p, int from, int count, Multivector y, CompensatedSums squares, CompensatedSums dots) {
        for (int c = 0; c < count; c++) {
            double sigma = result.sigma(from + c);
            double dot = 0;
            double square = 0;
            for (int r = 0; r < p.rows(); r++) {
                double given = p.get(r, from + c);
                double miss = y.get(r, c) - sigma * given;
                dot += y.get(r, c) * given;
                square += miss * miss;
                y.set(r, c, given);
            }
            dots.add(from + c, dot);
            squares.add(from + c, square);
        }
    }

    private void measureShortSide(Multivector x, Multivector z, int row, int from, int count) {
        for (int c = 0; c < count; c++) {
            double miss = z.get(row, c) - result.sigma(from + c) * x.get(row, c);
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
