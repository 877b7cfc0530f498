package dsvd.solver.operator;

import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;

/** The sum in a panel of the device: by syrk for dense tiles, and by products with the identity for sparse ones. */
final class PanelGramSum implements GramSum {
    /** Up to this side, each batch's term is moved into a float64 sum, so that rounding does not grow with the rows. */
    private static final int LARGEST_SUMMED_ON_HOST = 512;

    /** A GPU is waited for in that move, so it makes one only for so many rows. */
    private static final long ROWS_SUMMED_ON_DEVICE = 1 << 20;

    private final Device device;
    private final Algebra algebra;
    private final CollinearSweep sweep;
    private final boolean sparse;
    private final Panel onDevice;
    private final Panel identity;
    private final Panel term;
    private final HostMatrix onHost;
    private long rowsOnDevice;

    PanelGramSum(Plan plan, Workspace workspace, Algebra algebra, CollinearSweep sweep) {
        int width = plan.work().shape().shortSide();
        this.device = workspace.device();
        this.algebra = algebra;
        this.sweep = sweep;
        this.sparse = plan.work().sparse();
        this.onDevice = workspace.panel(width, width);
        this.identity = workspace.panel(width, sparse ? width : 0);
        this.term = workspace.panel(width, sparse ? plan.buffers().passColumns() : 0);
        int side = width <= LARGEST_SUMMED_ON_HOST ? width : 0;
        this.onHost = new HostMatrix(side, side);
        device.zero(onDevice);
        algebra.fill(identity, (row, column) -> row == column ? 1 : 0);
    }

    @Override
    public void startFrom(HostMatrix sum) {
        if (onHost.rows() > 0) {
            onHost.add(sum);
        } else {
            algebra.fill(onDevice, (row, column) -> sum.get((int) row, column));
        }
    }

    @Override
    public void add(Batch batch) {
        if (sparse) {
            for (int first = 0; first < identity.cols(); first += term.cols()) {
                int count = Math.min(term.cols(), identity.cols() - first);
                sweep.normalOf(batch, identity.columns(first, count), term.columns(0, count));
                device.add(term.columns(0, count), onDevice.columns(first, count));
            }
        } else {
            sweep.products()
                    .inPieces(batch, tile -> device.addGram(GramTiles.transposed(tile, onDevice.onHost()), onDevice));
        }
        rowsOnDevice += batch.rows();
        if (onDevice.onHost() || rowsOnDevice >= ROWS_SUMMED_ON_DEVICE) {
            moveToHost();
        }
    }

    private void moveToHost() {
        if (onHost.rows() > 0 && rowsOnDevice > 0) {
            onHost.add(algebra.download(onDevice));
            device.zero(onDevice);
        }
        rowsOnDevice = 0;
    }

    @Override
    public HostMatrix value() {
        moveToHost();
        return onHost.rows() > 0 ? onHost.copy() : algebra.download(onDevice);
    }
}
