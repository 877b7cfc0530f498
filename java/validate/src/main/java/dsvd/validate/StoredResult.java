package dsvd.validate;

import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.ColumnStep;
import java.nio.file.Path;
import java.util.function.DoubleSupplier;

/**
 * A result that is still to be checked. Its files have the shapes that its summary gives.
 *
 * @param unit the power of two by which every value is multiplied, which is 1 for values of ordinary size
 * @param transposed how the tiles that it is checked against are held
 */
@SuppressWarnings("ArrayRecordComponent")
record StoredResult(Path folder, Summary summary, double[] values, double unit, boolean transposed) {

    static StoredResult read(Path folder, Summary summary, boolean transposed, DoubleSupplier maxAbs) {
        requireShape(folder.resolve("U.npy"), summary.rows(), summary.k());
        requireShape(folder.resolve("V.npy"), summary.cols(), summary.k());
        requireShape(folder.resolve("S.npy"), summary.k(), 1);
        summary.transform()
                .only(ColumnStep.class)
                .forEach(step -> requireShape(folder.resolve(step.file()), summary.cols(), 1));
        double[] values = Npy.readAll(folder.resolve("S.npy"));
        double size = values[0] > 0 && Double.isFinite(values[0]) ? values[0] : maxAbs.getAsDouble();
        double unit = size == 0 || (size > 1e-6 && size < 1e30) ? 1 : Math.scalb(1.0, -Math.getExponent(size));
        return new StoredResult(folder, summary, values, unit, transposed);
    }

    private static void requireShape(Path file, long rows, int cols) {
        try (Npy npy = Npy.open(file)) {
            if (npy.rows() != rows || npy.cols() != cols) {
                throw Failure.badInput(file + " is " + npy.rows() + " x " + npy.cols() + ", and " + Summary.FILE
                        + " says " + rows + " x " + cols + ". They are not files of one result.");
            }
        }
    }

    int k() {
        return values.length;
    }

    Path longFactor() {
        return folder.resolve(transposed() ? "V.npy" : "U.npy");
    }

    Path shortFactor() {
        return folder.resolve(transposed() ? "U.npy" : "V.npy");
    }

    /** A singular value, times {@link #unit}. */
    double sigma(int triplet) {
        return values[triplet] * unit;
    }

    /** The residual that convergence allows, times {@link #unit}. */
    double allowed(int triplet) {
        return Summary.allowedResidual(
                sigma(triplet), sigma(0), summary.settings().tol(), summary.precision());
    }

    /** A value in the matrix's own units again, and finite so that JSON can hold it. */
    double plain(double scaled) {
        return finite(scaled / unit);
    }

    static double finite(double value) {
        return Double.isFinite(value) ? value : Double.MAX_VALUE;
    }
}
