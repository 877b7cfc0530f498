package dsvd.compute.cpu;

import dsvd.compute.Batch;
import dsvd.compute.cpu.SparseKernel.Rows;
import dsvd.matrix.TileShape;
import java.util.ArrayList;
import java.util.List;

/**
 * The rows of one {@link Band}, from one tile or several. Every band sweeps X and Z once, so the more entries it has, the
 * less each pays for that.
 *
 * @param row the first row, counted within its batch
 */
record Stretch(long row, List<Rows> pieces) {
    /** Cuts one of {@code parts} shares of a batch. Only a stretch of a single piece has over {@code mostEntries}. */
    static List<Stretch> ofShare(Batch batch, int part, int parts, long mostEntries) {
        List<Stretch> stretches = new ArrayList<>();
        SparseRuns.forShare(batch, part, parts, TileShape.MAX_ROWS, (rows, row) -> {
            if (stretches.isEmpty()
                    || row + rows.count() - stretches.getLast().row > TileShape.MAX_ROWS
                    || stretches.getLast().entries() + rows.entries() > mostEntries) {
                stretches.add(new Stretch(row, new ArrayList<>()));
            }
            stretches.getLast().pieces.add(rows);
        });
        return stretches;
    }

    long entries() {
        long entries = 0;
        for (Rows rows : pieces) {
            entries += rows.entries();
        }
        return entries;
    }
}
