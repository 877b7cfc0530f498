package dsvd.matrix.regression;

import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Line;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.preprocess.Tally;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The fit A ≈ C·B of a matrix, in one pass. A second one measures the columns whose residuals that cannot tell from rounding. */
public final class Regression implements AutoCloseable {
    /** Under this share of a column's squares, what is left of them as a difference has too few digits. */
    private static final double DOUBTFUL = 1e-9;

    /** The squares of sparse tiles may be so many times those of their residuals at any tolerance, and at a loose one up to the second. */
    private static final double LEAST_EXCESS = 8;

    private static final double MOST_EXCESS = 1e4;

    private static final double WIDEST_RANGE = 1e100;

    private final Preprocessing matrix;
    private final SourcePasses.Setting setting;
    private final Design design;
    private final NormalEquations equations;
    private final boolean byRow;
    private double[][] coefficients = {};
    private double[] given = {};
    private double[] squares = {};
    private @Nullable DenseView view;
    private @Nullable Preprocessing expansion;

    public Regression(MatrixSource source, Design design, SourcePasses.Setting setting) {
        this.matrix = new Preprocessing(source, setting);
        this.setting = setting;
        this.design = design;
        this.byRow = Side.ROWS.areLines(source.shape());
        matrix.cost().hold((long) Double.BYTES * design.slots() * design.rows());
        this.equations = new NormalEquations(design, matrix.cost()::hold);
    }

    /** All ranks call this together. */
    public void fit() {
        if (equations.rank() >= design.rows()) {
            throw Failure.badInput(matrix.name() + "the covariates have as many terms as it has rows, " + design.rows()
                    + ", so nothing would be left of it.");
        }
        equations
                .collinear()
                .forEach(
                        covariate -> matrix.progress()
                                .warn(
                                        "the covariate " + covariate.title()
                                                + " is collinear with the others, or constant. The residuals are still those of least squares, but the coefficients are one choice of many."));
        int terms = design.terms();
        Tally tally = new Tally(matrix, Side.COLUMNS, terms + 1);
        matrix.watch(byRow ? line -> addRow(line, tally.of(line)) : line -> addColumn(line, tally.of(line)));
        matrix.settle("fitting the covariates");
        requireRange();
        coefficients = Arrays.copyOf(tally.total(), terms);
        given = tally.total()[terms];
        squares = matrix.vector(Side.COLUMNS);
        System.arraycopy(given, 0, squares, 0, given.length);
        equations.forward(coefficients);
        for (double[] fits : coefficients) {
            Arrays.setAll(squares, column -> squares[column] - fits[column] * fits[column]);
        }
        equations.backward(coefficients);
        averageLevels();
        measure(matrix.ranks()
                .setFromRoot(
                        given.length,
                        () -> Masks.where(given.length, column -> squares[column] < DOUBTFUL * given[column])));
    }

    private void requireRange() {
        double largest = matrix.source().survey(matrix.ranks()).statistics().maxAbs();
        if (largest > WIDEST_RANGE || (largest > 0 && largest < 1 / WIDEST_RANGE)) {
            throw Failure.badInput(matrix.name() + "its largest value is " + Figures.of(largest, 3)
                    + ", and covariates are fitted only from 1e-100 to 1e100. Scale the values.");
        }
    }

    private void addRow(Line line, double[][] sums) {
        double[] ofSquares = sums[design.terms()];
        for (int slot = 0; slot < design.slots(); slot++) {
            double weight = design.weight((int) line.number, slot);
            double[] sum = sums[design.term((int) line.number, slot)];
            if (line.count == sum.length) {
                NormalEquations.addMultiple(weight, line.values, sum);
            } else {
                scatterLoop(weight, line, sum);
            }
        }
        squaresLoop(line, ofSquares);
    }

    private static void scatterLoop(double weight, Line line, double[] sums) {
        for (int i = 0; i < line.count; i++) {
            sums[line.places[i]] += weight * line.values[i];
        }
    }

    private static void squaresLoop(Line line, double[] sums) {
        for (int i = 0; i < line.count; i++) {
            sums[line.places[i]] += line.values[i] * line.values[i];
        }
    }

    private void addColumn(Line line, double[][] sums) {
        for (int slot = 0; slot < design.slots(); slot++) {
            for (int i = 0; i < line.count; i++) {
                sums[design.term(line.places[i], slot)][(int) line.number] +=
                        design.weight(line.places[i], slot) * line.values[i];
            }
        }
        sums[design.terms()][(int) line.number] = line.totalLoop(value -> value * value);
    }

    /** A level that the fit has not seen gets the mean of what the factor adds to the rows. */
    private void averageLevels() {
        for (int slot = 0; slot < design.slots(); slot++) {
            int unseen = design.first(slot + 1) - 1;
            long[] counts = new long[design.isFactor(slot) ? unseen - design.first(slot) : 0];
            for (int row = 0; counts.length > 0 && row < design.rows(); row++) {
                counts[design.term(row, slot) - design.first(slot)]++;
            }
            for (int level = 0; level < counts.length; level++) {
                NormalEquations.addMultiple(
                        (double) counts[level] / design.rows(),
                        coefficients[design.first(slot) + level],
                        coefficients[unseen]);
            }
        }
    }

    /** Sums the squares of the residuals themselves. */
    private void measure(BitSet doubtful) {
        if (doubtful.isEmpty()) {
            return;
        }
        int[] columns = doubtful.stream().toArray();
        int[] rows = byRow ? new int[0] : IntStream.range(0, design.rows()).toArray();
        Tally tally = new Tally(matrix, Side.COLUMNS, 1);
        matrix.watch(line -> {
            int entry = 0;
            if (byRow || doubtful.get((int) line.number)) {
                for (int place : byRow ? columns : rows) {
                    while (entry < line.count && line.places[entry] < place) {
                        entry++;
                    }
                    int column = byRow ? place : (int) line.number;
                    double residual = (entry < line.count && line.places[entry] == place ? line.values[entry] : 0)
                            - design.fit(byRow ? (int) line.number : place, coefficients, column);
                    tally.of(line)[0][column] += residual * residual;
                }
            }
        });
        double[] measured = tally.total()[0];
        double rounding = rounding(matrix.source());
        for (int column : columns) {
            squares[column] = measured[column] <= rounding * rounding * given[column] ? 0 : measured[column];
        }
    }

    /** The share of a column's length up to which its residuals are only the rounding of its values, or of their sums. */
    public static double rounding(MatrixDescription matrix) {
        return Math.max(
                2 * matrix.precision().epsilon(), (64.0 + (double) matrix.rows()) * Precision.FLOAT64.epsilon());
    }

    /** Whether sparse tiles can stay as they are, when each column will be multiplied by its weight and perhaps scaled. */
    public boolean suitsProducts(boolean scaled, IntToDoubleFunction weights, double tolerance) {
        // The fit comes off between the two products, so each loses the digits of a ratio of lengths. Two must be left
        // to spare.
        double spare = tolerance / (100 * matrix.source().precision().epsilon());
        double excess = Math.clamp(spare * spare, LEAST_EXCESS, MOST_EXCESS);
        double before = 0;
        double after = 0;
        for (int column = 0; column < squares.length; column++) {
            double gain = Math.pow(weights.applyAsDouble(column), 2)
                    * (scaled && squares[column] > 0 ? (design.rows() - 1) / squares[column] : 1);
            before += gain * given[column];
            after += gain * squares[column];
        }
        return matrix.ranks().broadcastFromRoot(before <= excess * after);
    }

    /** The dense matrix A − C·B, which is made a tile at a time. It serves until this is closed. */
    public MatrixSource residuals() {
        Preprocessing dense = matrix;
        if (matrix.source().storage() == Storage.SPARSE) {
            view = new DenseView(matrix.source(), setting);
            dense = expansion = new Preprocessing(view, setting);
            dense.cost().hold(matrix.cost().heldBytes());
        }
        int[] explained = IntStream.range(0, squares.length)
                .filter(column -> squares[column] == 0)
                .toArray();
        dense.rewrite(byRow ? line -> subtractFromRow(line, explained) : this::subtractFromColumn);
        return dense.result();
    }

    private void subtractFromRow(Line line, int[] explained) {
        for (int slot = 0; slot < design.slots(); slot++) {
            NormalEquations.addMultiple(
                    -design.weight((int) line.number, slot),
                    coefficients[design.term((int) line.number, slot)],
                    line.values);
        }
        for (int column : explained) {
            line.values[column] = 0;
        }
    }

    private void subtractFromColumn(Line line) {
        int column = (int) line.number;
        for (int row = 0; row < line.count; row++) {
            line.values[row] = squares[column] == 0 ? 0 : line.values[row] - design.fit(row, coefficients, column);
        }
    }

    public Design design() {
        return design;
    }

    public NormalEquations equations() {
        return equations;
    }

    /** B, with a row for each term. */
    public double[][] coefficients() {
        return coefficients;
    }

    /** For each column, the sum of the squares of its residuals. */
    public double[] squares() {
        return squares;
    }

    public SourcePasses cost() {
        return matrix.cost();
    }

    /** Frees the buffers. The fit stays. */
    @Override
    public void close() {
        try (matrix;
                Preprocessing _ = expansion;
                DenseView _ = view) {
            expansion = null;
            view = null;
        }
    }
}
