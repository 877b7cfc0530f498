package dsvd.solver.plan;

import java.util.Objects;

/** The time that a plan takes, from the rates of the machine. The planner ranks plans by it. */
public record CostModel(Request request, Machine machine, Plan plan) {
    /** A sparse entry touches at least this much of X and of Z, however narrow the block. */
    private static final double LEAST_GATHERED_BYTES = 32;
    /** The size of a batch at which starting it costs as much as computing it. */
    private static final double BATCH_OVERHEAD_BYTES = 1 << 18;

    private static final int LEAST_STREAMING_BLOCK = 16;

    /** The seconds of a LAPACK eigenproblem of this order, which runs on the host. */
    public static double eigenSeconds(double order) {
        return order * order * (3e-8 + 1.5e-10 * order);
    }

    /** The arithmetic of one fused pass. */
    public double computeSeconds(int columns) {
        Workload work = plan.work();
        double reading = work.bytes() / machine.rates().memory();
        if (work.sparse()) {
            double gathered = Math.max(LEAST_GATHERED_BYTES, (double) columns * work.valueBytes());
            return reading + 2 * gathered * work.entries() / machine.rates().memory();
        }
        return Math.hypot(reading, 4.0 * work.entries() * columns / flops());
    }

    public double diskSeconds() {
        return plan.diskBytes() / machine.rates().disk();
    }

    public double busSeconds() {
        return machine.sharesMemory() ? 0 : plan.movedBytes() / machine.rates().bus();
    }

    /** A ring moves nearly the whole panel through each rank, once for X and once for Z. */
    public double networkSeconds(int columns) {
        Workload work = plan.work();
        double run = (double) work.shortRows() * columns * work.valueBytes();
        return 2 * run * (work.ranks() - 1) / machine.rates().network();
    }

    /** One pass of a step, with copies hidden behind the arithmetic where there is more than one stream. */
    public double passSeconds() {
        double compute = computeSeconds(plan.stepColumns());
        double local = plan.buffers().streams() > 1
                ? Math.max(compute, Math.max(diskSeconds(), busSeconds()))
                : compute + diskSeconds() + busSeconds();
        return local + networkSeconds(plan.stepColumns());
    }

    /** One step of the method. It leaves out the batches and streams, so that they do not change the iterates. */
    public double stepSeconds() {
        Scheme scheme = plan.scheme();
        double elements = 0.6 * scheme.basisColumns() * plan.work().shortRows();
        double sweep = Math.hypot(
                elements * plan.work().valueBytes() / machine.rates().of(plan.basis()),
                2 * elements * scheme.block() / flops());
        return productSeconds(scheme.block()) + 3 * sweep;
    }

    /** The whole run on a spectrum that decays, for comparing plans. */
    double rank() {
        Scheme scheme = plan.scheme();
        Workload work = plan.work();
        double closing = productSeconds(scheme.closingColumns())
                + 3.0
                        * scheme.closingColumns()
                        * work.valueBytes()
                        * (work.rows() / machine.rates().of(plan.longFactor())
                                + work.shortRows() / machine.rates().of(plan.products()));
        double method =
                switch (scheme.method()) {
                    case GRAM -> gramSeconds();
                    case POWER -> powerSeconds();
                    case RANDOMIZED -> Objects.requireNonNullElse(request.iterations(), 7) * stepSeconds();
                    case AUTO, LANCZOS -> lanczosSeconds();
                };
        Buffers buffers = plan.buffers();
        double overlap = plan.movedBytes() == 0 ? 1 : 1 + 0.4 / (buffers.streams() * buffers.streams());
        double lean = !buffers.lean() ? 1 : work.sparse() ? 1.3 : 1.05;
        return (method + closing) * overlap * lean * (1 + BATCH_OVERHEAD_BYTES / (1 + buffers.batchBytes()));
    }

    private double lanczosSeconds() {
        Scheme scheme = plan.scheme();
        int width = plan.work().layout().width();
        if (scheme.block() == width) {
            return stepSeconds() + 3 * eigenSeconds(width);
        }
        // Fitted to the steps of the dense and zipf workloads. A single vector needs a second run to find copies.
        double steps = (6 + 2.4 * request.k() / scheme.block()) * (scheme.block() == 1 ? 2 : 1);
        double restarts = scheme.basisColumns() < Schemes.ample(request.k(), scheme.block()) ? 1.5 : 1;
        // A disk is often slower than its rate says, and shared. So passes over one are worth saving even at some cost.
        boolean outOfMemory = plan.diskBytes() > 0 && request.batches() == null;
        double risk = outOfMemory && scheme.block() < LEAST_STREAMING_BLOCK ? 2 : 1;
        return risk * restarts * (steps * stepSeconds() + 3 * eigenSeconds(scheme.basisColumns()));
    }

    private double gramSeconds() {
        Workload work = plan.work();
        int width = work.layout().width();
        double forming = work.sparse() ? computeSeconds(width) : (double) work.entries() * width / (1.5 * flops());
        return forming + diskSeconds() + busSeconds() + eigenSeconds(width);
    }

    /** The paper forms the Gram matrix of a dense input, so a plan that can do that always comes first. */
    private double powerSeconds() {
        Scheme scheme = plan.scheme();
        double steps = 100.0 * request.k();
        if (scheme.gramGrid() == 0) {
            return steps * stepSeconds() * (plan.work().sparse() ? 1 : 1e9);
        }
        int passes = Math.ceilDiv(scheme.gramTasks(), plan.buffers().gramTasksAtOnce());
        return passes * productSeconds(1) + steps * (stepSeconds() - productSeconds(1));
    }

    /** A product with {@code columns} vectors, in as many passes as that takes. */
    private double productSeconds(int columns) {
        int passes = Math.ceilDiv(columns, plan.buffers().passColumns());
        int each = Math.ceilDiv(columns, passes);
        return passes * (computeSeconds(each) + diskSeconds() + busSeconds() + networkSeconds(each));
    }

    private double flops() {
        return machine.rates().flops() * Float.BYTES / plan.work().valueBytes();
    }
}
