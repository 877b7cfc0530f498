package dsvd.solver.operator;

import dsvd.compute.Collectives;
import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;

/**
 * Brings X to full length on every device, and sums Z back into the ranks' own rows: one collective each way.
 *
 * <p>Between GPUs they travel row by row. The runs of all ranks are then one transposed matrix, and the number of calls does not grow
 * with the ranks. On the CPU a plain copy of each run is quicker than transposing.
 */
public final class Exchange {
    private final Device device;
    private final Collectives collectives;
    private final boolean inPlace;
    private final boolean byRows;
    private final long run;
    private final Panel wholeX;
    private final Panel wholeZ;
    private final Panel mine;
    private final Panel all;

    public Exchange(Plan plan, Workspace workspace, Collectives collectives) {
        this.device = workspace.device();
        this.collectives = collectives;
        this.inPlace = plan.placements().inPlace();
        this.byRows = !device.footprint().sharesHostMemory();
        this.run = collectives.size() == 1 ? 0 : plan.work().shortRows();
        int columns = plan.buffers().passColumns();
        long width = inPlace ? 0 : plan.work().shape().shortSide();
        this.wholeX = workspace.panel(width, columns);
        this.wholeZ = workspace.panel(width, columns);
        this.mine = workspace.panel(run, columns);
        this.all = workspace.panel(run * collectives.size(), columns);
        // The last runs are padded, and the padding travels too.
        device.zero(mine);
        device.zero(all);
    }

    Panel gather(DistributedMatrix x) {
        if (inPlace) {
            return x.panel();
        }
        Panel whole = wholeX.columns(0, x.cols());
        if (collectives.size() == 1) {
            x.read(0, whole);
            return whole;
        }
        RowDistribution rows = x.rows();
        if (byRows) {
            Panel own = whole.rows(0, rows.count());
            x.read(0, own);
            device.transpose(own, transposed(mine, own));
            collectives.allGather(mine.columns(0, x.cols()), packed(x));
            device.transpose(transposed(all, whole), whole);
            return whole;
        }
        x.read(0, mine.columns(0, x.cols()).rows(0, rows.count()));
        collectives.allGather(mine.columns(0, x.cols()), packed(x));
        for (int rank = 0; rank < collectives.size(); rank++) {
            device.copy(runOf(rank, x), whole.rows(rows.first(rank), rows.count(rank)));
        }
        return whole;
    }

    /** Where this rank's term of Z is to be computed. */
    Panel term(DistributedMatrix z) {
        return inPlace ? z.panel() : wholeZ.columns(0, z.cols());
    }

    /** Fills Z with the sum of all ranks' terms. */
    void sum(DistributedMatrix z) {
        if (collectives.size() == 1) {
            if (!inPlace) {
                z.write(0, term(z));
            }
            return;
        }
        RowDistribution rows = z.rows();
        if (byRows) {
            Panel own = term(z).rows(0, rows.count());
            device.transpose(term(z), transposed(all, term(z)));
            collectives.reduceScatter(packed(z), mine.columns(0, z.cols()));
            device.transpose(transposed(mine, own), own);
            z.write(0, own);
            return;
        }
        for (int rank = 0; rank < collectives.size(); rank++) {
            device.copy(term(z).rows(rows.first(rank), rows.count(rank)), runOf(rank, z));
        }
        collectives.reduceScatter(packed(z), mine.columns(0, z.cols()));
        z.write(0, mine.columns(0, z.cols()).rows(0, rows.count()));
    }

    private static Panel transposed(Panel room, Panel like) {
        return room.reshape(like.cols(), (int) like.rows());
    }

    /** The runs of all ranks, side by side. */
    private Panel packed(DistributedMatrix matrix) {
        return all.reshape(run, matrix.cols() * collectives.size());
    }

    private Panel runOf(int rank, DistributedMatrix matrix) {
        return packed(matrix)
                .columns(rank * matrix.cols(), matrix.cols())
                .rows(0, matrix.rows().count(rank));
    }
}
