package dsvd.solver.tall;

import dsvd.compute.Device;
import dsvd.compute.Lapack;
import dsvd.compute.Panel;
import dsvd.compute.Small;
import dsvd.matrix.Precision;
import java.lang.foreign.MemorySegment;

/** The operations on tall and small matrices that methods use. Every rank gets the same small results. */
public final class Algebra {
    /** The entries of a matrix, by the row in the whole of it. */
    @FunctionalInterface
    public interface Entries {
        double at(long row, int column);
    }

    private final Windows windows;
    private final Device device;
    private final Team team;

    public Algebra(Windows windows, Team team) {
        this.windows = windows;
        this.device = windows.workspace().device();
        this.team = team;
    }

    public Precision precision() {
        return windows.workspace().precision();
    }

    public Team team() {
        return team;
    }

    /** {@code AᵀB}. */
    public Small innerProducts(Tall a, Tall b) {
        Small sum = new Small(a.cols(), b.cols());
        windows.cover(a.rows().count(), Math.max(staged(a), staged(b)), (row, count) -> {
            Panel left = a.load(row, count, windows.input());
            sum.add(device.innerProducts(left, a.equals(b) ? left : b.load(row, count, windows.output())));
        });
        team.sum(sum.values());
        return sum;
    }

    /** {@code Out = A·C}. Out may overlap A. */
    public void combine(Tall a, Small c, Tall out) {
        if (a.onDevice() && out.onDevice() && !a.overlaps(out)) {
            device.combine(a.panel(), c, out.panel());
            return;
        }
        windows.cover(a.rows().count(), Math.max(staged(a), out.cols()), (row, count) -> {
            Panel result = windows.output().reshape(count, out.cols());
            device.combine(a.load(row, count, windows.input()), c, result);
            out.write(row, result);
        });
    }

    /** {@code Out += A·C}. They do not overlap. */
    public void addCombination(Tall a, Small c, Tall out) {
        windows.cover(a.rows().count(), Math.max(staged(a), staged(out)), (row, count) -> {
            Panel result = out.load(row, count, windows.output());
            device.addCombination(a.load(row, count, windows.input()), c, result);
            out.commit(row, result);
        });
    }

    /** Copies a matrix, which may overlap its target. */
    public void copy(Tall from, Tall to) {
        windows.cover(from.rows().count(), from.cols(), (row, count) -> {
            Panel window = windows.input().reshape(count, from.cols());
            from.read(row, window);
            to.write(row, window);
        });
    }

    public void fill(Tall out, Entries entries) {
        for (int column = 0; column < out.cols(); column++) {
            int col = column;
            windows.cover(out.rows().count(), 1, (row, count) -> {
                Panel host = windows.host().reshape(count, 1);
                fill(host.segment(), (int) count, out.rows().first() + row, col, entries);
                out.columns(col, 1).write(row, host);
            });
        }
    }

    /** Fills a panel of the device, of which every rank has its own. */
    public void fill(Panel out, Entries entries) {
        for (int column = 0; column < out.cols(); column++) {
            int col = column;
            windows.cover(out.rows(), 1, (row, count) -> {
                Panel host = windows.host().reshape(count, 1);
                fill(host.segment(), (int) count, row, col, entries);
                device.copy(host, out.columns(col, 1).rows(row, count));
            });
        }
    }

    private void fill(MemorySegment values, int count, long firstRow, int column, Entries entries) {
        Precision precision = precision();
        for (int i = 0; i < count; i++) {
            precision.set(values, i, entries.at(firstRow + i, column));
        }
    }

    /** A panel of the device, of which every rank has its own, as a small matrix. */
    public Small download(Panel panel) {
        Small small = new Small((int) panel.rows(), panel.cols());
        for (int column = 0; column < panel.cols(); column++) {
            int col = column;
            windows.cover(panel.rows(), 1, (row, count) -> {
                Panel host = windows.host().reshape(count, 1);
                device.copy(panel.columns(col, 1).rows(row, count), host);
                MemorySegment values = host.segment();
                for (int i = 0; i < count; i++) {
                    small.set((int) row + i, col, host.precision().get(values, i));
                }
            });
        }
        return small;
    }

    /** The {@code count} largest eigenpairs of the symmetric matrix whose lower triangle {@code a} holds. */
    public Lapack.Eigen eigen(Small a, int count) {
        Lapack.Eigen eigen =
                team.leads() ? Lapack.eigen(a, count) : new Lapack.Eigen(new double[count], new Small(a.rows(), count));
        team.agree(eigen.values());
        team.agree(eigen.vectors().values());
        return eigen;
    }

    /** The SVD of a square matrix. */
    public Lapack.Svd svd(Small a) {
        int order = a.rows();
        Lapack.Svd svd = team.leads()
                ? Lapack.svd(a)
                : new Lapack.Svd(new Small(order, order), new double[order], new Small(order, order));
        team.agree(svd.left().values());
        team.agree(svd.values());
        team.agree(svd.right().values());
        return svd;
    }

    private static int staged(Tall matrix) {
        return matrix.onDevice() ? 0 : matrix.cols();
    }
}
