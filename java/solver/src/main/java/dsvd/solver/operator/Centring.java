package dsvd.solver.operator;

import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.RowSum;
import dsvd.matrix.regression.Design;
import dsvd.matrix.regression.NormalEquations;
import dsvd.matrix.regression.Regression;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;
import dsvd.solver.transform.TransformedMatrix;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The means that sparse tiles still hold, taken off around the products so that the tiles stay sparse. The matrix is
 * {@code A − a·bᵀ}: the means are b and a is ones, or the other way round if the user's columns are the rows of the tall form.
 *
 * With covariates, their design and their coefficients take the places of the ones and the means.
 *
 * <p>The correction comes between the two products. Made afterwards on AᵀA, it squares the loss of digits. Only the
 * Gram method does that, and its residual pass would show the harm.
 */
public final class Centring {
    private final boolean byRow;
    private final long firstRow;
    private final TransformedMatrix matrix;
    private final @Nullable Regression fit;
    private final Algebra algebra;
    private final Panel a;
    private final Panel b;
    private final RowSum shift;
    private final RowSum sums;
    /** The rows of the design that {@link #a} holds, in a matrix that is held by rows. */
    private long heldFrom;

    private long heldTo;

    Centring(Plan plan, Workspace workspace, Algebra algebra, RowDistribution rows, TransformedMatrix matrix) {
        Regression left = matrix.fitLeft();
        int rank = left == null ? 1 : left.design().terms();
        this.byRow = plan.work().shape().transposed();
        this.firstRow = rows.first();
        this.matrix = matrix;
        this.fit = left;
        this.algebra = algebra;
        this.a = workspace.panel(byRow ? rows.count() : plan.buffers().batchRows(), rank);
        this.b = workspace.panel(plan.work().shape().shortSide(), rank);
        int skipped = byRow ? (int) firstRow : 0;
        algebra.fill(
                byRow ? a : b,
                (index, term) -> left == null
                        ? matrix.meanLeft((int) index)
                        : matrix.scaled((int) index, left.coefficients()[term][skipped + (int) index]));
        if (byRow || left == null) {
            algebra.fill(
                    byRow ? b : a,
                    (row, term) -> left == null ? 1 : left.design().entry((int) row, term));
        }
        Device device = workspace.device();
        int room = device.footprint().sharesHostMemory() ? 0 : plan.buffers().passColumns();
        this.shift = rank == 1 ? device.rowSum(workspace.panel(1, room)) : RowSum.onHost(device, rank);
        this.sums = rank == 1 ? device.rowSum(workspace.panel(1, room)) : RowSum.onHost(device, rank);
    }

    void begin(@Nullable Panel x, int columns) {
        if (x != null) {
            shift.clear(columns);
            shift.addInner(b, x);
        }
        sums.clear(columns);
    }

    /** Corrects the rows of A·X from {@code row} of the tall form on. */
    void correct(long row, Panel y) {
        shift.addOuter(-1, weights(row, y), y);
    }

    /** Sees some rows of the Y in Aᵀ·Y. */
    void observe(long row, Panel y) {
        sums.addInner(weights(row, y), y);
    }

    private Panel weights(long row, Panel y) {
        Panel rows = a.rows(byRow ? row - firstRow : 0, y.rows());
        if (fit != null && !byRow && (heldFrom != row || heldTo < row + y.rows())) {
            Design design = fit.design();
            algebra.fill(rows, (index, term) -> design.entry((int) (row + index), term));
            heldFrom = row;
            heldTo = row + y.rows();
        }
        return rows;
    }

    /** Corrects this rank's part of the sum Aᵀ·Y. */
    void finish(Panel z) {
        sums.addOuter(-1, b, z);
    }

    /** The means of the tall form's columns; none if they are those of its rows. */
    double[] columnMeans() {
        return IntStream.range(0, byRow ? 0 : (int) b.rows())
                .mapToDouble(matrix::meanLeft)
                .toArray();
    }

    /** Takes off the lower triangle of AᵀA what its sum has left in it. */
    void complete(HostMatrix lower) {
        if (fit == null) {
            centreRows(lower);
        } else if (byRow) {
            residualise(lower, fit.equations());
        } else {
            for (int term = 0; term < fit.design().terms(); term++) {
                double[] along = fit.equations().whitened(term, fit.coefficients());
                Arrays.setAll(along, column -> matrix.scaled(column, along[column]));
                for (int col = 0; col < along.length; col++) {
                    subtractLoop(along, col, lower.values());
                }
            }
        }
    }

    private static void subtractLoop(double[] along, int col, double[] lower) {
        for (int row = col; row < along.length; row++) {
            lower[row + col * along.length] -= along[row] * along[col];
        }
    }

    /** P·G·P, where P takes its fit from a vector. */
    private static void residualise(HostMatrix gram, NormalEquations equations) {
        double[] vector = new double[gram.rows()];
        for (int col = vector.length - 1; col >= 0; col--) {
            for (int row = 0; row < vector.length; row++) {
                vector[row] = gram.get(Math.max(row, col), Math.min(row, col));
            }
            equations.residualise(vector);
            System.arraycopy(vector, 0, gram.values(), col * vector.length, vector.length);
        }
        for (int row = 0; row < vector.length; row++) {
            for (int col = 0; col < vector.length; col++) {
                vector[col] = gram.get(row, col);
            }
            equations.residualise(vector);
            for (int col = 0; col < vector.length; col++) {
                gram.set(row, col, vector[col]);
            }
        }
    }

    /** Takes the means of rows off the lower triangle of AᵀA. That is a projection, so it does no harm where they are off. */
    private void centreRows(HostMatrix lower) {
        int width = byRow ? lower.cols() : 0;
        double[] along = new double[width];
        for (int col = 0; col < width; col++) {
            for (int row = col; row < width; row++) {
                along[row] += lower.get(row, col) / width;
                along[col] += row == col ? 0 : lower.get(row, col) / width;
            }
        }
        double mean = Arrays.stream(along).average().orElse(0);
        for (int col = 0; col < width; col++) {
            for (int row = col; row < width; row++) {
                lower.set(row, col, lower.get(row, col) - along[row] - along[col] + mean);
            }
        }
    }
}
