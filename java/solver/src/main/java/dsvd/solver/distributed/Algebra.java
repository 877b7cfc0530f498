package dsvd.solver.distributed;

import dsvd.compute.Collectives;
import dsvd.compute.HostMatrix;
import dsvd.compute.Lapack;
import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.ValueBuffer;
import dsvd.solver.plan.Placement;
import java.lang.foreign.MemorySegment;

/** The operations on distributed and host matrices that methods use. Every rank gets the same small results. */
public record Algebra(Windows windows, Collectives collectives) {
    private static final int STEP = 256;

    /** The entries of a matrix, by the row in the whole of it. */
    @FunctionalInterface
    public interface Entries {
        double at(long row, int column);
    }

    public Precision precision() {
        return windows.workspace().precision();
    }

    /** A new matrix, whose content is undefined. */
    public DistributedMatrix allocate(RowDistribution rows, int cols, Placement place) {
        return windows.workspace().distributed(rows, cols, place, windows.host());
    }

    /** {@code AᵀB}. */
    public HostMatrix innerProducts(DistributedMatrix a, DistributedMatrix b) {
        HostMatrix sum = new HostMatrix(a.cols(), b.cols());
        windows.cover(a.rows().count(), Math.max(staged(a), staged(b)), (row, count) -> {
            Panel left = a.load(row, count, windows.input());
            sum.add(windows.device().innerProducts(left, a.equals(b) ? left : b.load(row, count, windows.output())));
        });
        collectives.sum(sum.values());
        return sum;
    }

    /** {@code Out = A·C}. Out may overlap A. */
    public void combine(DistributedMatrix a, HostMatrix c, DistributedMatrix out) {
        if (a.onDevice() && out.onDevice() && !a.overlaps(out)) {
            windows.device().combine(a.panel(), c, out.panel());
            return;
        }
        windows.cover(a.rows().count(), Math.max(staged(a), out.cols()), (row, count) -> {
            Panel result = windows.output().reshape(count, out.cols());
            windows.device().combine(a.load(row, count, windows.input()), c, result);
            out.write(row, result);
        });
    }

    /** {@code Out += A·C}. They do not overlap. */
    public void addCombination(DistributedMatrix a, HostMatrix c, DistributedMatrix out) {
        windows.cover(a.rows().count(), Math.max(staged(a), staged(out)), (row, count) -> {
            Panel result = out.load(row, count, windows.output());
            windows.device().addCombination(a.load(row, count, windows.input()), c, result);
            out.commit(row, result);
        });
    }

    /** Copies a matrix, which may overlap its target. */
    public void copy(DistributedMatrix from, DistributedMatrix to) {
        windows.cover(from.rows().count(), from.cols(), (row, count) -> {
            Panel window = windows.input().reshape(count, from.cols());
            from.read(row, window);
            to.write(row, window);
        });
    }

    public void fill(DistributedMatrix out, Entries entries) {
        ValueBuffer buffer = new ValueBuffer(precision(), STEP);
        long firstRow = out.rows().first();
        for (int column = 0; column < out.cols(); column++) {
            int col = column;
            windows.cover(out.rows().count(), 1, (row, count) -> {
                Panel host = windows.host().reshape(count, 1);
                MemorySegment values = host.segment();
                for (long done = 0; done < count; done += STEP) {
                    int some = (int) Math.min(STEP, count - done);
                    entriesLoop(entries, firstRow + row + done, col, buffer.values, some);
                    buffer.store(values, done, some);
                }
                out.columns(col, 1).write(row, host);
            });
        }
    }

    private static void entriesLoop(Entries entries, long row, int column, double[] values, int count) {
        for (int i = 0; i < count; i++) {
            values[i] = entries.at(row + i, column);
        }
    }

    /** Fills a panel of the device, of which every rank has its own. */
    public void fill(Panel out, Entries entries) {
        Store store = new Store.InMemory(windows.device(), out, true);
        fill(new DistributedMatrix(store, RowDistribution.whole(out.rows()), 0, out.cols()), entries);
    }

    /** A panel of the device, of which every rank has its own, as a host matrix. */
    public HostMatrix download(Panel panel) {
        HostMatrix small = new HostMatrix((int) panel.rows(), panel.cols());
        ValueBuffer buffer = new ValueBuffer(panel.precision(), small.rows());
        // Each copy waits for a GPU, so it takes as many columns as the window holds.
        int most = Math.clamp(windows.host().rows() / Math.max(1, panel.rows()), 1, Math.max(1, panel.cols()));
        for (int column = 0; column < panel.cols(); column += most) {
            int first = column;
            int cols = Math.min(most, panel.cols() - first);
            windows.cover(panel.rows(), cols, (row, count) -> {
                Panel host = windows.host().reshape(count, cols);
                windows.device().copy(panel.columns(first, cols).rows(row, count), host);
                MemorySegment values = host.segment();
                for (int col = 0; col < cols; col++) {
                    System.arraycopy(
                            buffer.load(values, col * count, (int) count),
                            0,
                            small.values(),
                            (first + col) * small.rows() + (int) row,
                            (int) count);
                }
            });
        }
        return small;
    }

    /** All rows of a small matrix, on every rank. */
    public HostMatrix gather(DistributedMatrix a) {
        HostMatrix all = new HostMatrix(Math.toIntExact(a.rows().total()), a.cols());
        windows.cover(
                a.rows().count(),
                a.cols(),
                (row, count) ->
                        all.put((int) (a.rows().first() + row), 0, download(a.load(row, count, windows.input()))));
        collectives.sum(all.values());
        return all;
    }

    /** The {@code count} largest eigenpairs of the symmetric matrix whose lower triangle {@code a} holds. */
    public Lapack.Eigen eigen(HostMatrix a, int count) {
        Lapack.Eigen eigen = collectives.isRoot()
                ? windows.device().eigen(a, count)
                : new Lapack.Eigen(new double[count], new HostMatrix(a.rows(), count));
        collectives.broadcastFromRoot(eigen.values());
        collectives.broadcastFromRoot(eigen.vectors().values());
        return eigen;
    }

    /** The SVD of a square matrix. */
    public Lapack.ThinSvd svd(HostMatrix a) {
        int order = a.rows();
        Lapack.ThinSvd svd = collectives.isRoot()
                ? Lapack.svd(a)
                : new Lapack.ThinSvd(new HostMatrix(order, order), new double[order], new HostMatrix(order, order));
        collectives.broadcastFromRoot(svd.left().values());
        collectives.broadcastFromRoot(svd.values());
        collectives.broadcastFromRoot(svd.right().values());
        return svd;
    }

    private static int staged(DistributedMatrix matrix) {
        return matrix.onDevice() ? 0 : matrix.cols();
    }
}
