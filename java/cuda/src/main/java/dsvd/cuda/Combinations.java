package dsvd.cuda;

import dsvd.compute.Allocation;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.RowSum;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;

/** The products between panels on the device and small float64 matrices on the host. Only the latter cross the bus. */
final class Combinations {
    private static final int MAX_SUMS = 128;
    /** The side of a window of the small matrix. Four such windows of float64 fill the buffers. */
    private static final int SIDE = 256;

    private final Blas blas;
    private final Copies copies;
    private final Allocation onDevice;
    private final MemorySegment onHost;

    Combinations(Blas blas, Copies copies, Allocation onDevice, Arena arena) {
        this.blas = blas;
        this.copies = copies;
        this.onDevice = onDevice;
        this.onHost = arena.allocate(onDevice.bytes(), 64);
    }

    HostMatrix innerProducts(Panel a, Panel b) {
        HostMatrix result = new HostMatrix(a.cols(), b.cols());
        for (Window window : Window.cover(a.cols(), b.cols(), SIDE, SIDE)) {
            Panel left = a.columns((int) window.firstRow(), (int) window.rows());
            sumInner(left, b.columns(window.firstCol(), window.cols()), all -> addOnHost(all, window, result));
        }
        return result;
    }

    /** {@code Out = A·C}, or {@code Out +=} that if {@code add}. */
    void combine(Panel a, HostMatrix c, boolean add, Panel out) {
        if (out.elements() == 0) {
            return;
        }
        if (c.rows() == 0 && !add) {
            copies.zero(out);
        }
        for (Window window : Window.cover(c.rows(), c.cols(), SIDE, SIDE)) {
            Panel part = out.columns(window.firstCol(), window.cols());
            blas.multiply(
                    terms(a, window),
                    false,
                    upload(c, window, a.precision()),
                    false,
                    add || window.firstRow() > 0,
                    part);
        }
    }

    /** {@code Out = (A·C)ᵀ}. */
    void combineTransposed(Panel a, HostMatrix c, Panel out) {
        if (out.elements() == 0 || c.rows() == 0) {
            copies.zero(out);
            return;
        }
        for (Window window : Window.cover(c.rows(), c.cols(), SIDE, SIDE)) {
            Panel part = out.rows(window.firstCol(), window.cols());
            blas.multiply(upload(c, window, a.precision()), true, terms(a, window), true, window.firstRow() > 0, part);
        }
    }

    /** A sum that never leaves the device. */
    RowSum rowSum(Panel room) {
        return new RowSum() {
            private Panel row = room;

            @Override
            public void clear(int cols) {
                row = room.columns(0, cols);
                copies.zero(row);
            }

            @Override
            public void addInner(Panel column, Panel b) {
                sumInner(column, b, all -> PartialSums.fold(blas, all, row));
            }

            @Override
            public void addOuter(double factor, Panel column, Panel out) {
                if (out.elements() > 0) {
                    blas.multiply(factor, column, false, row, false, true, out);
                }
            }
        };
    }

    /** Gives {@code collector} the partial sums of {@code AᵀB}. */
    private void sumInner(Panel a, Panel b, Consumer<Panel> collector) {
        Panel first = onDevice.panel(a.precision(), a.cols(), b.cols());
        int count = (int) Math.min(MAX_SUMS, onDevice.bytes() / first.bytes());
        PartialSums sums = new PartialSums(blas, copies, first, count, collector);
        sums.add(a, true, b);
        sums.handOn();
    }

    private static Panel terms(Panel a, Window ofCoefficients) {
        return a.columns((int) ofCoefficients.firstRow(), (int) ofCoefficients.rows());
    }

    private Panel upload(HostMatrix c, Window window, Precision precision) {
        long at = 0;
        for (int col = 0; col < window.cols(); col++) {
            for (int row = 0; row < window.rows(); row++) {
                precision.set(onHost, at++, c.get((int) window.firstRow() + row, window.firstCol() + col));
            }
        }
        Panel coefficients = onDevice.panel(precision, window.rows(), window.cols());
        copies.copy(Panel.of(onHost, precision, window.rows(), window.cols()), coefficients);
        return coefficients;
    }

    private void addOnHost(Panel sums, Window window, HostMatrix result) {
        Precision precision = sums.precision();
        copies.copy(sums, Panel.of(onHost, precision, sums.rows(), sums.cols()));
        double[] values = result.values();
        long at = 0;
        for (int col = 0; col < sums.cols(); col++) {
            int top = (int) window.firstRow() + (window.firstCol() + col % window.cols()) * result.rows();
            for (int row = 0; row < window.rows(); row++) {
                values[top + row] += precision.get(onHost, at++);
            }
        }
    }
}
