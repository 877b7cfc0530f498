package dsvd.solver.distributed;

import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.matrix.file.OpenFile;
import java.util.function.ObjLongConsumer;

/**
 * A store on disk. It is read and written, never mapped, so that none of it joins the resident set.
 *
 * @param bounce one column of host memory, through which the device's panels travel
 */
record SpillFile(OpenFile file, long rows, Device device, Panel bounce) implements Store {
    @Override
    public void read(long row, int column, Panel to) {
        inPieces(row, column, to, (piece, position) -> {
            file.read(position, onHost(piece).segment());
            if (!piece.onHost()) {
                device.copy(onHost(piece), piece);
            }
        });
    }

    @Override
    public void write(long row, int column, Panel from) {
        inPieces(row, column, from, (piece, position) -> {
            if (!piece.onHost()) {
                device.copy(piece, onHost(piece));
            }
            file.write(position, onHost(piece).segment());
        });
    }

    private Panel onHost(Panel piece) {
        return piece.onHost() ? piece : bounce.rows(0, piece.rows());
    }

    private void inPieces(long row, int column, Panel panel, ObjLongConsumer<Panel> move) {
        long step = panel.onHost() ? panel.rows() : bounce.rows();
        int valueBytes = panel.precision().bytes();
        for (int col = 0; col < panel.cols(); col++) {
            for (long done = 0; done < panel.rows(); done += step) {
                Panel piece = panel.columns(col, 1).rows(done, Math.min(step, panel.rows() - done));
                move.accept(piece, ((column + col) * rows + row + done) * valueBytes);
            }
        }
    }
}
