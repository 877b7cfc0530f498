package dsvd.matrix.regression;

import dsvd.matrix.runtime.Failure;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * CᵀC = L·Lᵀ. The factor with the most levels comes first: its block is diagonal, so thousands of levels cost little. A term that
 * the earlier ones explain is dropped, and has the coefficient 0. Right-hand sides are matrices with a row for each term.
 */
public final class NormalEquations {
    /** Of terms outside the leading factor. */
    private static final int MOST_TERMS = 2048;

    /** The share of a term's squares under which the rest of it is taken for rounding. */
    private static final double COLLINEAR = 1e-10;

    private static final double[] DIAGONAL = {};

    private final Design design;
    /** The terms in the order of L. */
    private final int[] order;

    private final int leading;
    /** The diagonal of L, with 0 for a term that is dropped. */
    private final double[] pivots;
    /** The rows of L after the leading factor, left of the diagonal. */
    private final double[][] lower;

    NormalEquations(Design design, LongConsumer memory) {
        this.design = design;
        int lead = IntStream.range(0, design.slots())
                .boxed()
                .max(Comparator.comparingInt(slot -> design.first(slot + 1) - design.first(slot)))
                .orElseThrow();
        this.leading = design.first(lead + 1) - design.first(lead);
        this.order = IntStream.concat(
                        IntStream.range(design.first(lead), design.first(lead + 1)),
                        IntStream.range(0, design.terms()).filter(term -> design.slotOf(term) != lead))
                .toArray();
        if (order.length - leading > MOST_TERMS) {
            throw Failure.badInput("Beside the largest, the covariates have " + (order.length - leading)
                    + " levels, past the limit of " + MOST_TERMS + ".");
        }
        memory.accept((long) Double.BYTES * (order.length - leading) * order.length);
        this.pivots = new double[order.length];
        this.lower = new double[order.length - leading][];
        Arrays.setAll(lower, row -> new double[leading + row]);
        sumProducts();
        factorise();
    }

    private void sumProducts() {
        int[] place = new int[order.length];
        IntStream.range(0, order.length).forEach(at -> place[order[at]] = at);
        for (int row = 0; row < design.rows(); row++) {
            for (int slot = 0; slot < design.slots(); slot++) {
                int i = place[design.term(row, slot)];
                double weight = design.weight(row, slot);
                pivots[i] += weight * weight;
                for (int other = 0; other < slot; other++) {
                    int j = place[design.term(row, other)];
                    lower[Math.max(i, j) - leading][Math.min(i, j)] += weight * design.weight(row, other);
                }
            }
        }
    }

    private void factorise() {
        for (int i = 0; i < order.length; i++) {
            double[] row = row(i);
            for (int j = 0; j < row.length; j++) {
                row[j] = pivots[j] == 0 ? 0 : (row[j] - dot(row(j), row)) / pivots[j];
            }
            double rest = pivots[i] - dot(row, row);
            pivots[i] = rest > COLLINEAR * pivots[i] ? Math.sqrt(rest) : 0;
            if (pivots[i] == 0) {
                Arrays.fill(row, 0);
            }
        }
    }

    private double[] row(int i) {
        return i < leading ? DIAGONAL : lower[i - leading];
    }

    private static double dot(double[] shorter, double[] other) {
        double sum = 0;
        for (int j = 0; j < shorter.length; j++) {
            sum += shorter[j] * other[j];
        }
        return sum;
    }

    int rank() {
        return (int) DoubleStream.of(pivots).filter(pivot -> pivot > 0).count();
    }

    /** Those of which the others explain more than the intercept alone would. */
    List<Covariate> collinear() {
        int[] kept = new int[design.slots()];
        IntStream.range(0, order.length).filter(i -> pivots[i] > 0).forEach(i -> kept[design.slotOf(order[i])]++);
        return IntStream.range(1, design.slots())
                .filter(slot ->
                        kept[slot] < design.covariates().get(slot - 1).terms() - (design.isFactor(slot) ? 2 : 0))
                .mapToObj(slot -> design.covariates().get(slot - 1))
                .toList();
    }

    /** Turns CᵀA into L⁻¹CᵀA, whose columns have the lengths of the fits. */
    void forward(double[][] sides) {
        for (int i = 0; i < order.length; i++) {
            double[] row = row(i);
            for (int j = 0; j < row.length; j++) {
                addMultiple(-row[j], sides[order[j]], sides[order[i]]);
            }
            divide(sides[order[i]], pivots[i]);
        }
    }

    /** Turns that into the coefficients. */
    void backward(double[][] sides) {
        for (int i = order.length - 1; i >= 0; i--) {
            divide(sides[order[i]], pivots[i]);
            double[] row = row(i);
            for (int j = 0; j < row.length; j++) {
                addMultiple(-row[j], sides[order[i]], sides[order[j]]);
            }
        }
    }

    /** Row {@code i} of F = LᵀB. The Gram matrix of the fits C·B is FᵀF. */
    public double[] whitened(int i, double[][] coefficients) {
        double[] sum = new double[coefficients[0].length];
        addMultiple(pivots[i], coefficients[order[i]], sum);
        for (int later = Math.max(i + 1, leading); later < order.length; later++) {
            addMultiple(row(later)[i], coefficients[order[later]], sum);
        }
        return sum;
    }

    /** Takes its own fit from a vector with a value for each row. */
    public void residualise(double[] vector) {
        double[][] sides = new double[order.length][1];
        for (int row = 0; row < vector.length; row++) {
            for (int slot = 0; slot < design.slots(); slot++) {
                sides[design.term(row, slot)][0] += design.weight(row, slot) * vector[row];
            }
        }
        forward(sides);
        backward(sides);
        Arrays.setAll(vector, row -> vector[row] - design.fit(row, sides, 0));
    }

    /** Over the shorter of the two. */
    static void addMultiple(double factor, double[] from, double[] to) {
        if (factor != 0) {
            for (int j = 0, end = Math.min(from.length, to.length); j < end; j++) {
                to[j] += factor * from[j];
            }
        }
    }

    private static void divide(double[] values, double pivot) {
        double factor = pivot == 0 ? 0 : 1 / pivot;
        for (int j = 0; j < values.length; j++) {
            values[j] *= factor;
        }
    }
}
