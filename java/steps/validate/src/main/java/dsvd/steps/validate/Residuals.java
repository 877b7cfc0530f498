package dsvd.steps.validate;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Both residuals of every triplet, in one pass for each group of triplets. P streams beside the matrix. */
final class Residuals {
    private final Claim claim;
    private final Total[] longSquares;
    private final Total[] overlaps;
    private final Total[] squares;
    private final double[] shortSquares;

    Residuals(Claim claim, Products products, FactorReader p, FactorReader q, int group) {
        this.claim = claim;
        this.longSquares = Total.each(p.workers(), claim.k());
        this.overlaps = Total.each(p.workers(), claim.k());
        this.squares = Total.each(p.workers(), 1);
        this.shortSquares = new double[claim.k()];
        for (int from = 0; from < claim.k(); from += group) {
            measure(products, p, q, from, Math.min(group, claim.k() - from));
        }
    }

    private void measure(Products products, FactorReader p, FactorReader q, int from, int count) {
        products.reset(count);
        Panel x = products.x();
        for (int first = 0; first < products.width(); first += Strip.MAX_ROWS) {
            int rows = Math.min(Strip.MAX_ROWS, products.width() - first);
            double[][] columns = q.read(0, first, rows, from, count);
            for (int r = 0; r < rows; r++) {
                for (int c = 0; c < count; c++) {
                    x.set(first + r, c, columns[c][r]);
                }
            }
        }
        products.pass("residuals", (worker, strip, y) -> {
            double[][] columns = p.read(worker, strip.firstRow, strip.rows, from, count);
            for (int c = 0; c < count; c++) {
                overlaps[worker].add(from + c, Loops.dot(y[c], columns[c], 0, strip.rows));
                Loops.add(-claim.sigma(from + c), columns[c], strip.rows, y[c]);
                longSquares[worker].add(from + c, Loops.dot(y[c], y[c], 0, strip.rows));
            }
            for (int r = 0; from == 0 && r < strip.rows; r++) {
                squares[worker].add(0, Loops.dot(strip.values(r), strip.values(r), strip.start(r), strip.end(r)));
            }
            return columns;
        });
        for (int j = 0; j < products.width(); j++) {
            for (int c = 0; c < count; c++) {
                double miss = products.z().get(j, c) - claim.sigma(from + c) * x.get(j, c);
                shortSquares[from + c] += miss * miss;
            }
        }
    }

    /** ‖T q − σ p‖. */
    double onLongSide(int triplet) {
        return Math.sqrt(Total.of(longSquares, triplet));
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
        return IntStream.range(0, claim.k())
                .mapToDouble(triplet -> claim.sigma(triplet) * Total.of(overlaps, triplet))
                .sum();
    }

    /** The sum of the squares of the stored entries of T. */
    double storedSquares() {
        return Total.of(squares, 0);
    }
}
