package dsvd.solver.distributed;

import dsvd.compute.Collectives;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;

/** Carries distributed matrices between the ranks and host memory: their own, or that of rank 0 where it alone reaches the files. */
public record Transfer(Windows windows, Collectives collectives) {
    /** Takes whole rows, one after another in {@code values}. */
    @FunctionalInterface
    public interface RowSink {
        void accept(long firstRow, MemorySegment values);
    }

    /**
     * Shows each rank its own rows of {@code A·C}. The values of one call of the sink stay as they are until the next has returned, so
     * they can be written while the next rows are computed.
     */
    public void scanRows(DistributedMatrix a, HostMatrix c, RowSink sink) {
        int[] turn = {0};
        windows.cover(a.rows().count(), 2 * a.cols(), (row, count) -> {
            Panel rows = half(windows.output(), turn[0], c.cols(), count);
            windows.device().combineTransposed(a.load(row, count, windows.input()), c, rows);
            sink.accept(a.rows().first() + row, toHost(rows, turn[0]++));
        });
    }

    /** Shows rank 0 all rows in the same way, and with the same bits. */
    public void collectRows(DistributedMatrix a, HostMatrix c, RowSink sink) {
        int[] turn = {0};
        for (int rank = 0; rank < collectives.size(); rank++) {
            int owner = rank;
            windows.cover(a.rows().count(owner), 2 * a.cols(), (row, count) -> {
                Panel rows = half(windows.output(), turn[0], c.cols(), count);
                if (owner == collectives.rank()) {
                    windows.device().combineTransposed(a.load(row, count, windows.input()), c, rows);
                }
                relay(rows, owner);
                if (collectives.isRoot()) {
                    sink.accept(a.rows().first(owner) + row, toHost(rows, turn[0]));
                }
                turn[0]++;
            });
        }
    }

    /** Shows each rank its own values in pieces, with the number of bytes before each when the whole matrix goes column after column. */
    public void scanColumns(DistributedMatrix a, ObjLongConsumer<MemorySegment> sink) {
        RowDistribution rows = a.rows();
        for (int col = 0; col < a.cols(); col++) {
            DistributedMatrix column = a.columns(col, 1);
            long before = col * rows.total() + rows.first();
            windows.cover(rows.count(), 1, (row, count) -> {
                Panel piece = windows.host().reshape(count, 1);
                column.read(row, piece);
                sink.accept(piece.segment(), (before + row) * piece.precision().bytes());
            });
        }
    }

    /** Shows rank 0 the values of a matrix in pieces, column after column. */
    public void collectColumns(DistributedMatrix a, Consumer<MemorySegment> sink) {
        inColumnOrder(a, (column, owner, row, piece) -> {
            if (owner == collectives.rank()) {
                column.read(row, piece);
            }
            relay(piece, owner);
            if (collectives.isRoot()) {
                sink.accept(toHost(piece, 0));
            }
        });
    }

    /** Fills a matrix from pieces that rank 0 fills, column after column. */
    public void spreadColumns(DistributedMatrix a, Consumer<MemorySegment> source) {
        inColumnOrder(a, (column, owner, row, piece) -> {
            if (collectives.isRoot()) {
                Panel host = windows.host().reshape(piece.rows(), 1);
                source.accept(host.segment());
                windows.device().copy(host, piece);
            }
            if (owner != 0) {
                collectives.broadcast(piece, 0);
            }
            if (owner == collectives.rank()) {
                column.write(row, piece);
            }
        });
    }

    private interface PieceAction {
        void run(DistributedMatrix column, int owner, long row, Panel piece);
    }

    private void inColumnOrder(DistributedMatrix a, PieceAction action) {
        for (int col = 0; col < a.cols(); col++) {
            DistributedMatrix column = a.columns(col, 1);
            for (int rank = 0; rank < collectives.size(); rank++) {
                int owner = rank;
                windows.cover(a.rows().count(owner), 1, (row, count) -> {
                    action.run(column, owner, row, windows.output().reshape(count, 1));
                });
            }
        }
    }

    /** Even turns get the start of a window, and odd ones its second half. */
    private static Panel half(Panel window, int turn, long rows, long cols) {
        long skipped = turn % 2 * (window.rows() / 2);
        return window.rows(skipped, window.rows() - skipped).reshape(rows, (int) cols);
    }

    private void relay(Panel panel, int owner) {
        if (owner != 0) {
            collectives.sendToRoot(panel, owner);
        }
    }

    private MemorySegment toHost(Panel panel, int turn) {
        if (panel.onHost()) {
            return panel.segment();
        }
        Panel host = half(windows.host(), turn, panel.rows(), panel.cols());
        windows.device().copy(panel, host);
        return host.segment();
    }
}
