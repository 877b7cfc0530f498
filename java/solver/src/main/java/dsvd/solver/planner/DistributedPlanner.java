package dsvd.solver.planner;

import dsvd.compute.Collectives;
import dsvd.compute.Footprint;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.TileShape;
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
import java.util.Optional;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Gets the ranks one plan: that of the largest share, on the least memory and threads that any of them has. */
public final class DistributedPlanner {
    /** The records that describe one tile. */
    private static final long BYTES_PER_TILE = 400;

    private final MatrixShape shape;
    private final int storedBits;
    private final Request request;
    private final Machine machine;
    private final Collectives collectives;
    private final int threads;
    private long reservedBytes;

    public DistributedPlanner(
            MatrixShape shape, int storedBits, Request request, Machine machine, Collectives collectives, int threads) {
        this.storedBits = storedBits;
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

    /** Sets aside the memory of the communicator and the reader. */
    public void reserve(long bytes) {
        reservedBytes = bytes;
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
        return Planner.plan(request, workload(units, whole, 0, collectives::max), machine, pinned);
    }

    /** The same for compact tiles, which take {@code scanBytes} for each reader. Empty if no plan fits. */
    public Optional<Plan> planCompact(
            List<BatchSpec> units, List<TileShape> plain, long scanBytes, @Nullable MethodSizes pinned) {
        return Planner.best(
                request, workload(units, plain, scanBytes, collectives::max).ofCompactTiles(), machine, pinned);
    }

    /** The host memory that a share with these tiles needs. It asks nothing of the other ranks. */
    public long leastMemory(List<BatchSpec> units, List<TileShape> whole) {
        Machine none = new Machine(machine.footprint(), 0, machine.deviceMemory(), machine.rates(), machine.threads());
        try {
            return Planner.plan(request, workload(units, whole, 0, own -> own), none, null)
                    .peak()
                    .hostBytes();
        } catch (Failure refusal) {
            return refusal.leastMemory();
        }
    }

    private Workload workload(List<BatchSpec> units, List<TileShape> whole, long scanBytes, LongUnaryOperator most) {
        long rows = whole.stream().mapToLong(TileShape::rows).sum();
        long tileBytes = TileShape.largestBytes(whole);
        long tiles = units.stream().mapToLong(unit -> unit.shapes().size()).sum();
        long scan = scanBytes * Readers.threadsFor(threads);
        return new Workload(
                shape,
                collectives.size(),
                most.applyAsLong(rows),
                most.applyAsLong(whole.stream().mapToLong(TileShape::entries).sum()),
                most.applyAsLong(units.stream().mapToLong(BatchSpec::bytes).sum()),
                new Workload.Unit(
                        most.applyAsLong(
                                units.stream().mapToLong(BatchSpec::bytes).max().orElse(0)),
                        most.applyAsLong(
                                units.stream().mapToLong(BatchSpec::rows).max().orElse(0))),
                most.applyAsLong(reservedBytes + scan + hostBytes(shape, request, rows, tiles, tileBytes, threads)),
                storedBits < Byte.SIZE ? Workload.Form.UNPACKED : Workload.Form.NUMBERS);
    }
}
