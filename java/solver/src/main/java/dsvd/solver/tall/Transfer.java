package dsvd.solver.tall;

import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.compute.Small;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;

/** Carries tall matrices between the ranks and the host memory of rank 0, which alone needs to reach the files. */
public final class Transfer {
    /** Takes whole rows, one after another in {@code values}. */
    @FunctionalInterface
    public interface RowSink {
        void accept(long firstRow, MemorySegment values);
    }

    private final Windows windows;
    private final Device device;
    private final Team team;

    public Transfer(Windows windows, Team team) {
        this.windows = windows;
        this.device = windows.workspace().device();
        this.team = team;
    }

    /** Shows each rank its own rows of {@code A·C}. */
    public void scanRows(Tall a, Small c, RowSink sink) {
        windows.cover(a.rows().count(), a.cols(), (row, count) -> {
            sink.accept(a.rows().first() + row, toHost(rowsOf(a, c, row, count)));
        });
    }

    /** Shows rank 0 all rows of {@code A·C}, with the bits that {@link #scanRows} gives. */
    public void collectRows(Tall a, Small c, RowSink sink) {
        for (int rank = 0; rank < team.size(); rank++) {
            int owner = rank;
            windows.cover(a.rows().count(owner), a.cols(), (row, count) -> {
                Panel rows = owner == team.rank()
                        ? rowsOf(a, c, row, count)
                        : windows.output().reshape(c.cols(), (int) count);
                relay(rows, owner);
                if (team.leads()) {
                    sink.accept(a.rows().first(owner) + row, toHost(rows));
                }
            });
        }
    }

    /** Shows rank 0 the values of a matrix in pieces, column after column. */
    public void collectColumns(Tall a, Consumer<MemorySegment> sink) {
        inColumnOrder(a, (column, owner, row, piece) -> {
            if (owner == team.rank()) {
                column.read(row, piece);
            }
            relay(piece, owner);
            if (team.leads()) {
                sink.accept(toHost(piece));
            }
        });
    }

    /** Fills a matrix from pieces that rank 0 fills, column after column. */
    public void spreadColumns(Tall a, Consumer<MemorySegment> source) {
        inColumnOrder(a, (column, owner, row, piece) -> {
            if (team.leads()) {
                Panel host = windows.host().reshape(piece.rows(), 1);
                source.accept(host.segment());
                device.copy(host, piece);
            }
            if (owner != 0) {
                team.broadcast(piece, 0);
            }
            if (owner == team.rank()) {
                column.write(row, piece);
            }
        });
    }

    private interface PieceAction {
        void run(Tall column, int owner, long row, Panel piece);
    }

    private void inColumnOrder(Tall a, PieceAction action) {
        for (int col = 0; col < a.cols(); col++) {
            Tall column = a.columns(col, 1);
            for (int rank = 0; rank < team.size(); rank++) {
                int owner = rank;
                windows.cover(a.rows().count(owner), 1, (row, count) -> {
                    action.run(column, owner, row, windows.output().reshape(count, 1));
                });
            }
        }
    }

    private Panel rowsOf(Tall a, Small c, long row, long count) {
        Panel rows = windows.output().reshape(c.cols(), (int) count);
        device.combineTransposed(a.load(row, count, windows.input()), c, rows);
        return rows;
    }

    private void relay(Panel panel, int owner) {
        if (owner != 0) {
            team.broadcast(panel, owner);
        }
    }

    private MemorySegment toHost(Panel panel) {
        if (panel.onHost()) {
            return panel.segment();
        }
        Panel host = windows.host().reshape(panel.rows(), panel.cols());
        device.copy(panel, host);
        return host.segment();
    }
}
