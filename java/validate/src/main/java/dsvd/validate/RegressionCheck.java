package dsvd.validate;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Line;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.preprocess.Tally;
import dsvd.matrix.regression.DenseView;
import dsvd.matrix.regression.Regression;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.RegressOut;
import dsvd.matrix.transform.Scale;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Whether a result's coefficients B solve the normal equations CᵀC·B = CᵀA, in one pass over the preprocessed matrix. */
final class RegressionCheck implements AutoCloseable {
    /** The cosine between the residuals and a term that was dropped, as the others explain all but so much of it. */
    private static final double COLLINEAR = 2e-5;

    private static final double SUMS = 1e-11;

    private final Summary summary;
    private final Path folder;
    private final boolean expanded;
    private final boolean byRow;
    private final @Nullable DenseView view;
    private final Preprocessing matrix;
    private final StoredDesign design;
    private final double[][] coefficients;
    /** For each column, the sums of the squares of its residuals as they are stored, of its values, and of its residuals. */
    private final double[] stored;

    private double[] given = {};
    private double[] left = {};

    /** Sums over sparse tiles, unless the result has expanded them. */
    RegressionCheck(Summary summary, Path folder, MatrixSource preprocessed, SourcePasses.Setting setting) {
        this.summary = summary;
        this.folder = folder;
        this.design = new StoredDesign(summary, folder);
        this.expanded =
                summary.transform().regression().orElseThrow().expanded() || preprocessed.storage() == Storage.DENSE;
        this.coefficients = Npy.readVectors(folder.resolve(RegressOut.FILE), design.terms(), summary.cols(), false);
        this.stored = Npy.readVector(folder.resolve(RegressOut.SQUARES_FILE), summary.cols());
        this.view = expanded && preprocessed.storage() == Storage.SPARSE ? new DenseView(preprocessed, setting) : null;
        this.matrix = new Preprocessing(view == null ? preprocessed : view, setting);
        this.byRow = !matrix.source().shape().transposed();
    }

    /** All ranks call this together. */
    Check run() {
        int terms = design.terms();
        matrix.cost().hold(Double.BYTES * ((terms + 4L) * summary.cols() + design.entries() * summary.rows()));
        Tally tally = new Tally(matrix, Side.COLUMNS, terms + 1);

        matrix.watch(line -> {
            double[][] sums = tally.of(line);
            for (int entry = 0; entry < design.entries(); entry++) {
                if (byRow) {
                    rowLoop(line, design.weight((int) line.number, entry), sums[design.term((int) line.number, entry)]);
                } else {
                    columnLoop(line, entry, sums);
                }
            }
            squareLoop(line, sums[terms]);
        });
        matrix.settle("the covariates");
        double[][] sums = tally.total();
        given = sums[terms];
        Optional<String> fault = Faults.ofAnyRank(matrix.ranks(), judge(sums).or(this::judgeMoments), "a fault");
        return Check.of("regression", fault, "The residuals are orthogonal to every covariate.");
    }

    private static void rowLoop(Line line, double weight, double[] sums) {
        for (int i = 0; i < line.count; i++) {
            sums[line.places[i]] += weight * line.values[i];
        }
    }

    private void columnLoop(Line line, int entry, double[][] sums) {
        for (int i = 0; i < line.count; i++) {
            sums[design.term(line.places[i], entry)][(int) line.number] +=
                    design.weight(line.places[i], entry) * line.values[i];
        }
    }

    private static void squareLoop(Line line, double[] sums) {
        for (int i = 0; i < line.count; i++) {
            sums[(int) line.column(i)] += line.values[i] * line.values[i];
        }
    }

    /** The entries of each row of CᵀC that are not 0. */
    private List<Map<Integer, double[]>> normalMatrix() {
        List<Map<Integer, double[]>> normal = Stream.<Map<Integer, double[]>>generate(TreeMap::new)
                .limit(design.terms())
                .toList();
        for (int row = 0; row < design.rows(); row++) {
            for (int one = 0; one < design.entries(); one++) {
                for (int other = 0; other < design.entries(); other++) {
                    normal.get(design.term(row, one)).computeIfAbsent(design.term(row, other), _ -> new double[1])[0] +=
                            design.weight(row, one) * design.weight(row, other);
                }
            }
        }
        return normal;
    }

    private Optional<String> judge(double[][] sums) {
        List<Map<Integer, double[]>> normal = normalMatrix();
        left = given.clone();
        double rounding = 2 * summary.precision().epsilon() + SUMS;
        for (int term = 0; term < design.terms(); term++) {
            double[] fitted = new double[given.length];
            double[] sizes = new double[given.length];
            normal.get(term).forEach((other, product) -> {
                for (int j = 0; j < fitted.length; j++) {
                    fitted[j] += product[0] * coefficients[other][j];
                    sizes[j] += Math.abs(product[0] * coefficients[other][j]);
                }
            });
            double length = Math.sqrt(normal.get(term).getOrDefault(term, new double[1])[0]);
            boolean dropped = DoubleStream.of(coefficients[term]).allMatch(coefficient -> coefficient == 0);
            for (int j = 0; j < fitted.length; j++) {
                double allowed = length
                                * (rounding * Math.sqrt(given[j])
                                        + (dropped ? COLLINEAR * Math.sqrt(Math.min(given[j], stored[j])) : 0))
                        + SUMS * sizes[j];
                if (!(Math.abs(sums[term][j] - fitted[j]) <= allowed)) {
                    return Optional.of(RegressOut.FILE + " does not hold the least-squares fit of column " + (j + 1)
                            + ": its residuals are not orthogonal to term " + (term + 1) + ".");
                }
                left[j] -= coefficients[term][j] * (2 * sums[term][j] - fitted[j]);
            }
        }
        return IntStream.range(0, left.length)
                .filter(j -> !(Math.abs(stored[j] - left[j])
                        <= tolerance() * Math.abs(left[j])
                                + 10 * SUMS * given[j]
                                + rounding * Math.sqrt(given[j] * Math.abs(left[j]))))
                .mapToObj(j -> Faults.inColumn(RegressOut.SQUARES_FILE, j, stored[j], "the matrix", left[j], 9))
                .findFirst();
    }

    private double tolerance() {
        return summary.precision().defaultTolerance();
    }

    /** Where the residuals are never made, no {@link ColumnCheck} sees them. Their means are 0, and their squares have just been checked. */
    private Optional<String> judgeMoments() {
        if (expanded) {
            return Optional.empty();
        }
        double[] means = Npy.readVector(folder.resolve(Center.FILE), stored.length);
        double[] scales =
                summary.transform().scales() ? Npy.readVector(folder.resolve(Scale.FILE), stored.length) : null;
        return IntStream.range(0, stored.length)
                .filter(j -> {
                    double deviation = stored[j] == 0 ? 1 : Math.sqrt(stored[j] / (design.rows() - 1));
                    return means[j] != 0
                            || (scales != null && !(Math.abs(scales[j] - deviation) <= tolerance() * deviation));
                })
                .mapToObj(j -> "The stored mean and scale of column " + (j + 1) + " are not those of its residuals.")
                .findFirst();
    }

    /** After {@link #run}: the residuals as dense tiles, or else the sparse tiles as they are. */
    MatrixSource source() {
        if (expanded) {
            double rounding = 2 * Regression.rounding(summary);
            int[] explained = IntStream.range(0, stored.length)
                    .filter(j -> stored[j] == 0)
                    .toArray();

            matrix.rewrite(line -> {
                // The terms go in the solver's order, since beside a large mean their rounding is part of what was
                // decomposed.
                for (int entry = 0; byRow && entry < design.entries(); entry++) {
                    subtractLoop(
                            design.weight((int) line.number, entry),
                            coefficients[design.term((int) line.number, entry)],
                            line.values);
                }
                if (!byRow) {
                    subtractLoop(line);
                }
                // Only rounding may go from a column that the result says is all explained.
                for (int at = 0, end = byRow ? explained.length : stored[(int) line.number] == 0 ? line.count : 0;
                        at < end;
                        at++) {
                    int i = byRow ? explained[at] : at;
                    line.values[i] = Math.abs(line.values[i]) <= rounding * Math.sqrt(given[(int) line.column(i)])
                            ? 0
                            : line.values[i];
                }
            });
        }
        return matrix.result();
    }

    private static void subtractLoop(double weight, double[] terms, double[] values) {
        for (int j = 0; j < terms.length; j++) {
            values[j] -= weight * terms[j];
        }
    }

    private void subtractLoop(Line line) {
        for (int row = 0; row < line.count; row++) {
            double fit = 0;
            for (int entry = 0; entry < design.entries(); entry++) {
                fit += design.weight(row, entry) * coefficients[design.term(row, entry)][(int) line.number];
            }
            line.values[row] -= fit;
        }
    }

    /** What the tiles of {@link #source} still hold, in the units of T. */
    @Nullable
    ImplicitFit implicit(StoredResult result) {
        if (expanded) {
            return null;
        }
        double[] gains = new double[left.length];
        Arrays.fill(gains, result.unit());
        for (ColumnStep step : summary.transform().only(ColumnStep.class)) {
            double[] values = Npy.readVector(folder.resolve(step.file()), gains.length);
            Arrays.setAll(
                    gains,
                    j -> step instanceof Scale
                            ? gains[j] / values[j]
                            : step instanceof ColumnWeights ? gains[j] * values[j] : gains[j]);
        }
        double squaredNorm = IntStream.range(0, gains.length)
                .mapToDouble(j -> gains[j] * gains[j] * Math.max(0, left[j]))
                .sum();
        return new ImplicitFit(design, coefficients, gains, result.transposed(), squaredNorm);
    }

    SourcePasses cost() {
        return matrix.cost();
    }

    /** The memory that {@link #source} does not count. */
    long heldBytes() {
        return expanded ? 0 : matrix.cost().heldBytes();
    }

    @Override
    public void close() {
        try (view) {
            matrix.close();
        }
    }
}
