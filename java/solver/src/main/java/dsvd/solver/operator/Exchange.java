package dsvd.solver.operator;

import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.solver.plan.Plan;
import dsvd.solver.tall.Rows;
import dsvd.solver.tall.Tall;
import dsvd.solver.tall.Team;
import dsvd.solver.tall.Workspace;

/** Brings X to full length on every device, and sums Z back into the ranks' own rows: one collective each way. */
public final class Exchange {
    private final Device device;
    private final Team team;
    private final boolean inPlace;
    private final long run;
    private final Panel wholeX;
    private final Panel wholeZ;
    private final Panel mine;
    private final Panel all;

    public Exchange(Plan plan, Workspace workspace, Team team) {
        this.device = workspace.device();
        this.team = team;
        this.inPlace = plan.inPlace();
        this.run = team.size() == 1 ? 0 : plan.work().shortRows();
        int columns = plan.buffers().passColumns();
        long width = inPlace ? 0 : plan.work().layout().width();
        this.wholeX = workspace.panel(width, columns);
        this.wholeZ = workspace.panel(width, columns);
        this.mine = workspace.panel(run, columns);
        this.all = workspace.panel(run * team.size(), columns);
        // The last runs are padded, and the padding travels too.
        device.zero(mine);
        device.zero(all);
    }

    Panel gather(Tall x) {
        if (inPlace) {
            return x.panel();
        }
        Panel whole = wholeX.columns(0, x.cols());
        if (team.size() == 1) {
            x.read(0, whole);
            return whole;
        }
        Rows rows = x.rows();
        x.read(0, mine.columns(0, x.cols()).rows(0, rows.count()));
        team.allGather(mine.columns(0, x.cols()), packed(x));
        for (int rank = 0; rank < team.size(); rank++) {
            device.copy(runOf(rank, x), whole.rows(rows.first(rank), rows.count(rank)));
        }
        return whole;
    }

    /** Where this rank's term of Z is to be computed. */
    Panel term(Tall z) {
        return inPlace ? z.panel() : wholeZ.columns(0, z.cols());
    }

    /** Fills Z with the sum of all ranks' terms. */
    void sum(Tall z) {
        if (team.size() == 1) {
            if (!inPlace) {
                z.write(0, term(z));
            }
            return;
        }
        Rows rows = z.rows();
        for (int rank = 0; rank < team.size(); rank++) {
            device.copy(term(z).rows(rows.first(rank), rows.count(rank)), runOf(rank, z));
        }
        team.reduceScatter(packed(z), mine.columns(0, z.cols()));
        z.write(0, mine.columns(0, z.cols()).rows(0, rows.count()));
    }

    /** The runs of all ranks, side by side. */
    private Panel packed(Tall matrix) {
        return all.reshape(run, matrix.cols() * team.size());
    }

    private Panel runOf(int rank, Tall matrix) {
        return packed(matrix)
                .columns(rank * matrix.cols(), matrix.cols())
                .rows(0, matrix.rows().count(rank));
    }
}
