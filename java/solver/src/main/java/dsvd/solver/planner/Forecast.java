package dsvd.solver.planner;

import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;

/** The workload of a matrix that is known only by its shape, with non-zeros spread evenly over its rows. */
public final class Forecast {
    private Forecast() {}

    /** {@code reservedBytes} is the host memory of the communicator. */
    public static Workload workload(
            MatrixShape shape, double density, Request request, int ranks, int threads, long reservedBytes) {
        double rowEntries = density * shape.shortSide();
        int valueBytes = shape.precision().bytes();
        double rowBytes = shape.storage() == Storage.DENSE
                ? rowEntries * valueBytes
                : Integer.BYTES + rowEntries * (Integer.BYTES + valueBytes);
        long rows = Math.ceilDiv(shape.longSide(), ranks);
        double aim = (double) Tiling.tileBytesFor(rowBytes * (double) shape.longSide());
        int tileRows = Math.clamp((long) (aim / rowBytes), 1, (int) Math.min(rows, TileShape.MAX_ROWS));
        long tileBytes =
                shape.tile(0, tileRows, (long) Math.ceil(tileRows * rowEntries)).bytes();
        long tiles = Math.ceilDiv(rows, tileRows);
        long bytes = (long) Math.min(0x1p60, Math.ceil((double) rows / tileRows * (double) tileBytes));

        Integer batches = request.queue().batches();
        long unitTiles = batches == null ? 1 : Math.ceilDiv(tiles, batches);
        long unitBytes = Math.min(bytes, unitTiles * tileBytes);
        long unitRows = Math.min(rows, unitTiles * tileRows);
        if (batches != null && request.orthogonal()) {
            unitBytes = Math.ceilDiv(bytes, Math.min(batches, shape.shortSide()));
            unitRows = rows;
        }
        long hostBytes = reservedBytes + DistributedPlanner.hostBytes(shape, request, rows, tiles, tileBytes, threads);
        return new Workload(
                shape,
                ranks,
                rows,
                (long) ((double) rows * rowEntries),
                bytes,
                new Workload.Unit(unitBytes, unitRows),
                hostBytes,
                Workload.Form.NUMBERS);
    }
}
