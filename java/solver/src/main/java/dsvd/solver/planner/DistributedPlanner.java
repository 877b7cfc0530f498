package dsvd.solver.planner;

import dsvd.compute.Collectives;
import dsvd.compute.Footprint;
import dsvd.matrix.MatrixShape;
import dsvd.matrix.TileShape;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Rates;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;
import dsvd.solver.stream.BatchSpec;
import dsvd.solver.stream.Readers;
import dsvd.solver.transform.TransformedMatrix;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gets the ranks one plan: that of the largest share, on the least memory and threads that any of them has. */
public final class DistributedPlanner {
    /** The records that describe one tile. */
    private static final long BYTES_PER_TILE = 400;

    private final MatrixShape shape;
    private final Request request;
    private final Machine machine;
    private final Collectives collectives;
    private final int threads;
    private long reservedBytes;
    private boolean rescaled;

    public DistributedPlanner(
            MatrixShape shape, Request request, Machine machine, Collectives collectives, int threads) {
        this.shape = shape;
        this.request = request;
        this.machine = machine;
        this.collectives = collectives;
        this.threads = threads;
    }

    /** What every rank has. */
    public static Machine smallest(
            Footprint own, long memory, long deviceMemory, int threads, Collectives collectives) {
        int fewest = (int) collectives.min(threads);
        Footprint footprint = fewest == collectives.max((long) threads) ? own : new LargestFootprint(own, collectives);
        Rates rates = own.sharesHostMemory() ? Rates.cpu(fewest) : Rates.gpu();
        return new Machine(footprint, collectives.min(memory), collectives.min(deviceMemory), rates, fewest);
    }

    /** Sets aside the memory of the communicator and the reader, and buffers for tiles that are rescaled as they are read. */
    public void reserve(long bytes, boolean forRescaling) {
        reservedBytes = bytes;
        rescaled = forRescaling;
    }

    /** The host memory that describing and transforming a rank's tiles takes. */
    static long hostBytes(MatrixShape shape, Request request, long rows, long tiles, long tileBytes, int threads) {
        int scans = (request.standardises() ? 1 : 0) + (request.orthogonal() ? 1 : 0);
        return tiles * BYTES_PER_TILE
                + scans * tileBytes * Readers.threadsFor(threads)
                + TransformedMatrix.hostBytes(shape, request.transform(), rows, threads);
    }

    public Machine machine() {
        return machine;
    }

    /**
     * Plans for these tiles.
     *
     * @param units the pieces that a batch cannot divide
     * @param whole the tiles before any slicing
     */
    public Plan plan(List<BatchSpec> units, List<TileShape> whole, @Nullable MethodSizes pinned) {
        long rows = whole.stream().mapToLong(TileShape::rows).sum();
        long tileBytes = whole.stream().mapToLong(TileShape::bytes).max().orElse(0);
        long tiles = units.stream().mapToLong(unit -> unit.shapes().size()).sum();
        long rescaling = rescaled && !request.standardises() ? tileBytes * Readers.threadsFor(threads) : 0;
        Workload work = new Workload(
                shape,
                collectives.size(),
                collectives.max(rows),
                collectives.max(whole.stream().mapToLong(TileShape::entries).sum()),
                collectives.max(units.stream().mapToLong(BatchSpec::bytes).sum()),
                collectives.max(units.stream().mapToLong(BatchSpec::bytes).max().orElse(0)),
                collectives.max(units.stream().mapToLong(BatchSpec::rows).max().orElse(0)),
                collectives.max(
                        reservedBytes + rescaling + hostBytes(shape, request, rows, tiles, tileBytes, threads)));
        return Planner.plan(request, work, machine, pinned);
    }
}
