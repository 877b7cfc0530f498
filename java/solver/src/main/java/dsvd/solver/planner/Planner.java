package dsvd.solver.planner;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.solver.method.SvdMethod;
import dsvd.solver.plan.Buffers;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Tries every size of every method with ever smaller buffers, and takes the plan that fits and is fastest by the cost model. */
public final class Planner {
    /** The batch sizes to try. A batch is never under one tile. */
    private static final long[] GRAINS = {32 * ByteSize.MB, 8 * ByteSize.MB, 2 * ByteSize.MB, 256 * ByteSize.KB, 0};

    /** Threads meet after each batch, so where there are many, the first size to try is this much for each. */
    private static final long GRAIN_PER_THREAD = 8 * ByteSize.MB;

    /** Resident batches of a GPU come through pinned buffers of their own size, so each is a small part of the matrix. */
    private static final int LEAST_RESIDENT_BATCHES = 32;

    private static final long LARGEST_ON_GPU = ByteSize.GB;

    private static final int[] STREAMS = {3, 2, 1};
    /** A batch has at most one row for so many of its bytes, which bounds its part of A·X where rows are nearly empty. */
    private static final long LEAST_ROW_BYTES = 256;

    /** A window holds one row of the basis for so many bytes of a batch: 1024 rows at most, which is enough for gemm. */
    private static final long GRAIN_PER_WINDOW_ROW = 32 * ByteSize.KB;

    private static final long LEAST_WINDOW_ROWS = 16;

    private final Request request;
    private final Workload work;
    private final Machine machine;
    private @Nullable Plan best;
    private double bestSeconds = Double.POSITIVE_INFINITY;
    private long leastHost = Long.MAX_VALUE;
    private long leastDevice = Long.MAX_VALUE;

    private Planner(Request request, Workload work, Machine machine) {
        this.request = request;
        this.work = work;
        this.machine = machine;
    }

    /**
     * The best plan, or a failure with exit code 4 that names the least memory that would do.
     *
     * @param pinned the sizes in a checkpoint that the run resumes from
     */
    public static Plan plan(Request request, Workload work, Machine machine, @Nullable MethodSizes pinned) {
        Planner planner = searched(request, work, machine, pinned);
        if (planner.best == null) {
            throw planner.refusal(pinned != null ? "The solver, resuming from its checkpoint," : "The solver");
        }
        return planner.best;
    }

    /** The same, but empty in place of that failure. */
    static Optional<Plan> best(Request request, Workload work, Machine machine, @Nullable MethodSizes pinned) {
        return Optional.ofNullable(searched(request, work, machine, pinned).best);
    }

    private static Planner searched(Request request, Workload work, Machine machine, @Nullable MethodSizes pinned) {
        List<MethodSizes> candidates = pinned != null
                ? List.of(pinned)
                : SvdMethod.candidates(request).stream()
                        .flatMap(method -> method.sizes(request, work).stream())
                        .toList();
        if (candidates.isEmpty()) {
            throw Failure.badInput("--method gram takes a shorter side of at most " + Request.MAX_K
                    + ", and this one is " + work.shape().shortSide() + ". Use --method lanczos.");
        }
        Planner planner = new Planner(request, work, machine);
        for (MethodSizes sizes : candidates) {
            planner.search(sizes);
        }
        return planner;
    }

    private void search(MethodSizes sizes) {
        int wanted = Math.max(sizes.block(), sizes.extractionColumns());
        int widest = Math.ceilDiv(wanted, Math.ceilDiv(wanted, Buffers.WIDEST_PASS));
        if (takesLargeBatches(sizes, widest)) {
            return;
        }
        for (int columns = widest; columns >= 1; columns = Integer.highestOneBit(columns - 1)) {
            for (Buffers buffers : choices(sizes, columns)) {
                Plan plan = new PlanBuilder(request, work, machine, sizes, buffers).plan();
                if (consider(plan) && plan.degree() == 0 && columns == widest) {
                    return;
                }
            }
        }
    }

    /**
     * On the CPU a matrix that stays in memory is one batch if there is room, so that its threads meet as often in a pass
     * whatever its height. On a GPU its batches grow with it, so that the calls are few. The Gram pass needs small batches,
     * between which it can be saved.
     */
    private boolean takesLargeBatches(MethodSizes sizes, int columns) {
        long grain = Math.min(work.bytes() / LEAST_RESIDENT_BATCHES, LARGEST_ON_GPU);
        if ((!machine.sharesMemory() && grain <= GRAINS[0])
                || request.queue().batches() != null
                || work.unpacked()
                || sizes.gramGrid() > 0) {
            return false;
        }
        Buffers buffers = new Buffers(
                columns,
                false,
                machine.sharesMemory() ? work.bytes() : batchBytes(grain),
                machine.sharesMemory() ? work.rows() : batchRows(grain),
                Objects.requireNonNullElse(request.queue().streams(), STREAMS[0]),
                windowBytes(sizes, GRAINS[0]),
                1);
        Plan plan = new PlanBuilder(request, work, machine, sizes, buffers).plan();
        return plan.degree() == 0
                && plan.placements().inPlace() == (work.ranks() == 1)
                && plan.tiles().sortedCopyBytes()
                        == machine.footprint().sortedCopyBytes(buffers.products(work), work.bytes(), work.rowEntries())
                && consider(plan);
    }

    /** Whole tiles, or the plan would count the part of every batch that stays empty. */
    private long batchBytes(long grain) {
        long unit = Math.max(1, work.unit().bytes());
        return Math.max(work.unit().bytes(), grain >= work.bytes() ? work.bytes() : grain / unit * unit);
    }

    /** A GPU sizes its workspace by this, so there it is no more than dense tiles can fill. */
    private long batchRows(long grain) {
        long filled = machine.sharesMemory() || work.sparse()
                ? work.rows()
                : Math.ceilDiv(batchBytes(grain), Math.max(1, work.unit().bytes()))
                        * work.unit().rows();
        return Math.max(work.unit().rows(), Math.min(grain / LEAST_ROW_BYTES, Math.min(filled, work.rows())));
    }

    /** Whether the plan fits. */
    private boolean consider(Plan plan) {
        boolean deviceFits = machine.sharesMemory() || plan.peak().deviceBytes() <= machine.deviceMemory();
        leastDevice = Math.min(leastDevice, plan.peak().deviceBytes());
        leastHost = deviceFits ? Math.min(leastHost, plan.peak().hostBytes()) : leastHost;
        if (!deviceFits || plan.peak().hostBytes() > machine.hostMemory()) {
            return false;
        }
        CostModel model = new CostModel(request, machine, plan);
        double seconds = model.score(SvdMethod.of(plan.sizes().method()).seconds(model));
        if (best == null || seconds < bestSeconds) {
            best = plan;
            bestSeconds = seconds;
        }
        return true;
    }

    /** From the roomiest to the tightest. */
    private List<Buffers> choices(MethodSizes sizes, int columns) {
        List<Buffers> choices = new ArrayList<>();
        Integer batches = request.queue().batches();
        Integer asked = request.queue().streams();
        long[] grains = LongStream.concat(
                        LongStream.of(
                                Math.max(GRAINS[0], machine.sharesMemory() ? GRAIN_PER_THREAD * machine.threads() : 0)),
                        LongStream.of(GRAINS))
                .distinct()
                .toArray();
        for (long grain : grains) {
            long free = batches == null ? grain : 0;
            long batchBytes = batchBytes(free);
            long batchRows = batchRows(free);
            long window = windowBytes(sizes, Math.min(grain, GRAINS[0]));
            for (int offered : asked == null ? STREAMS : new int[] {asked}) {
                int streams = batches == null ? offered : Math.min(offered, batches);
                for (int tasks = firstTasks(sizes); tasks >= 1; tasks = fewerTasks(tasks)) {
                    choices.add(new Buffers(columns, false, batchBytes, batchRows, streams, window, tasks));
                    choices.add(new Buffers(columns, true, batchBytes, batchRows, streams, window, tasks));
                }
            }
        }
        return choices;
    }

    private int firstTasks(MethodSizes sizes) {
        return request.orthogonal() ? 1 : Math.max(1, sizes.gramTasks());
    }

    /** A single rank owns every Gram tile, so it gains nothing by working on fewer at once. */
    private int fewerTasks(int tasks) {
        return work.ranks() == 1 || tasks == 1 ? 0 : Math.ceilDiv(tasks, 2);
    }

    private long windowBytes(MethodSizes sizes, long grain) {
        long rowBytes = (long) sizes.basisColumns() * work.valueBytes();
        long whole = Math.max(work.rows(), work.shortRows()) * rowBytes;
        long wanted = Math.max(
                Math.clamp(grain / 4, 16 * ByteSize.KB, 4 * ByteSize.MB), grain / GRAIN_PER_WINDOW_ROW * rowBytes);
        return Math.max(LEAST_WINDOW_ROWS * rowBytes, Math.min(whole, wanted));
    }

    private Failure refusal(String what) {
        if (leastHost != Long.MAX_VALUE) {
            return Failure.tooLittleMemory(what, machine.hostMemory(), leastHost);
        }
        return Failure.noResources(what + " does not fit in " + ByteSize.format((double) machine.deviceMemory())
                + " of device memory. The least that works is --device-memory " + ByteSize.atLeast(leastDevice) + ".");
    }
}
