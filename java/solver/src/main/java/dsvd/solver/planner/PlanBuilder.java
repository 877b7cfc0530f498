package dsvd.solver.planner;

import dsvd.matrix.runtime.Host;
import dsvd.solver.method.SvdMethod;
import dsvd.solver.plan.Buffers;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Placement;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;

/**
 * Spends the budgets on one size of a method and one set of buffers. After what cannot be avoided, memory goes to what is read
 * most often: the basis, then the tiles, then the two matrices of the residual pass. The plan is over budget if even the
 * unavoidable does not fit.
 */
final class PlanBuilder {
    private final Request request;
    private final Workload work;
    private final Machine machine;
    private final MethodSizes sizes;
    private final Buffers buffers;
    private final SvdMethod method;
    private final boolean shared;
    private long host;
    private long device;

    PlanBuilder(Request request, Workload work, Machine machine, MethodSizes sizes, Buffers buffers) {
        this.request = request;
        this.work = work;
        this.machine = machine;
        this.sizes = sizes;
        this.buffers = buffers;
        this.method = SvdMethod.of(sizes.method());
        this.shared = machine.sharesMemory();
    }

    Plan plan() {
        long basisBytes = values(work.shortRows(), sizes.basisColumns());
        long productBytes = values(work.shortRows(), sizes.extractionColumns());
        long longBytes = values(work.rows(), sizes.extractionColumns());
        boolean batched = request.queue().batches() != null || work.unpacked();
        long ring = buffers.streams() * buffers.batchBytes();

        long overhead = Host.RUNTIME_BYTES
                + machine.footprint().hostBytes()
                + Double.BYTES * method.projectedEntries(sizes, work);
        host += overhead + work.hostBytes();
        host += buffers.windowBytes() + (shared ? 0 : ring + buffers.batchBytes());
        long sparseGram = sizes.method() == Method.GRAM && sizes.gramGrid() > 0
                ? machine.footprint().sparseGramBytes(buffers.products(work))
                : 0;
        long methodBytes = sparseGram > 0 ? sparseGram : bytesOf(method.deviceValues(sizes, buffers, request, work));
        if (sizes.leanGram() && work.sparse()) {
            methodBytes += values(work.shape().shortSide(), work.shape().shortSide());
        }
        spend(machine.footprint().deviceBytes() + 2 * buffers.windowBytes() + passBytes() + methodBytes);
        long tiles = batched ? ring : work.bytes();
        boolean inPlace = work.ranks() == 1 && basisBytes + productBytes + tiles <= deviceLeft();
        spend(inPlace ? 0 : exchangeBytes());

        // The least that the tiles take is set aside while the basis finds its place.
        long reserved = Math.min(ring, tiles);
        spend(reserved);
        Placement basis = place(basisBytes);
        boolean allResident = !batched && work.bytes() - reserved <= Math.max(0, deviceLeft());
        long buffer = allResident ? 0 : ring;
        spend(buffer - reserved);
        long resident = allResident ? work.bytes() : batched ? 0 : wholeBatches(deviceLeft());
        spend(resident);
        long cached = shared || work.unpacked() ? 0 : cacheable(work.bytes() - resident);
        host += cached;
        Placement products = place(productBytes);
        Placement longFactor = place(longBytes);
        long kept = allResident ? sortedCopyBytes() : 0;
        spend(kept);
        return new Plan(
                work,
                sizes,
                buffers,
                new Plan.Placements(basis, products, longFactor, inPlace),
                new Plan.TileBytes(resident, kept, cached, buffer, sparseGram),
                new Plan.Peak(host, overhead, device));
    }

    /** The last claim on memory, and only for a method with many passes to repay the copy. */
    private long sortedCopyBytes() {
        long bytes = machine.footprint().sortedCopyBytes(buffers.products(work), work.bytes(), work.rowEntries());
        return sizes.gramGrid() == 0 && !request.orthogonal() && bytes <= deviceLeft() ? bytes : 0;
    }

    /** The workspace of the products, a batch of A·X, and what implicit centring adds to them. */
    private long passBytes() {
        int columns = buffers.passColumns();
        long bytes = machine.footprint().productsBytes(buffers.products(work));
        bytes += values(buffers.batchRows(), request.orthogonal() ? 2 * columns : columns);
        if (request.transform().centers() && work.sparse()) {
            long width = work.shape().shortSide();
            bytes += shared ? 0 : values(2, columns);
            bytes += values(
                    width + (work.shape().transposed() ? work.rows() : buffers.batchRows()),
                    request.transform().implicitRank());
        }
        return bytes;
    }

    /** X and Z at full length, and between ranks the buffers of the all-gather and the reduce-scatter. */
    private long exchangeBytes() {
        long collectives = work.ranks() == 1 ? 0 : work.shortRows() * (work.ranks() + 1);
        return values(2L * work.shape().shortSide() + collectives, buffers.passColumns());
    }

    private Placement place(long bytes) {
        if (bytes <= deviceLeft()) {
            spend(bytes);
            return Placement.DEVICE;
        }
        if (!shared && bytes <= machine.hostMemory() - host) {
            host += bytes;
            return Placement.HOST;
        }
        return Placement.DISK;
    }

    private long cacheable(long bytes) {
        long left = machine.hostMemory() - host;
        return bytes <= left ? bytes : Math.min(bytes, wholeBatches(left));
    }

    private long wholeBatches(long bytes) {
        long batch = Math.max(1, buffers.batchBytes());
        return Math.clamp(bytes / batch * batch, 0, work.bytes());
    }

    private long deviceLeft() {
        return shared ? machine.hostMemory() - host : machine.deviceMemory() - device;
    }

    private void spend(long deviceBytes) {
        if (shared) {
            host += deviceBytes;
        } else {
            device += deviceBytes;
        }
    }

    private long values(long rows, long cols) {
        return bytesOf((double) rows * (double) cols);
    }

    /** Capped far above any memory, so that sums of sizes cannot overflow. */
    private long bytesOf(double values) {
        return (long) Math.min(0x1p58, values * work.valueBytes());
    }
}
