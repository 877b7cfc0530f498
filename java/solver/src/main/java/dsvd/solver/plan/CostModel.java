package dsvd.solver.plan;

/** The time that a plan takes, from the rates of the machine. The planner ranks plans by it. */
public record CostModel(Request request, Machine machine, Plan plan) {
    /** A sparse entry touches at least this much of X and of Z, however narrow the block. */
    private static final double LEAST_GATHERED_BYTES = 32;
    /** Up to this width a sparse pass finds X and Z in a core's cache, which is so many times as fast as memory. */
    private static final int CACHED_WIDTH = 1 << 13;

    private static final double CACHE_OVER_MEMORY = 3;

    /** A pass over 2-bit codes applies lines to its entries so many times as fast as memory could deliver them. */
    private static final double TABLE_OVER_MEMORY = 16;

    /** Reading and checking a tile takes the cores as long as so many sweeps over it. */
    private static final double READ_OVER_MEMORY = 6;

    /** The size of a batch at which starting it costs as much as computing it. */
    private static final double BATCH_OVERHEAD_BYTES = 1 << 18;

    /** Taking fresh memory for a sparse Gram sum, and sorting, centring and copying it, costs as much as so many sweeps over it. */
    private static final double SWEEPS_TO_FINISH_GRAM = 200;

    /** The seconds of a LAPACK eigenproblem of this order, which runs on the host. */
    public static double eigenSeconds(double order) {
        return order * order * (3e-8 + 1.5e-10 * order);
    }

    /** The same on all threads of rank 0. It reads half the matrix for each column, so memory sets the pace. */
    public double threadedEigenSeconds(double order) {
        double speedUp = Rates.cpu(machine.threads()).memory() / Rates.cpu(1).memory();
        return eigenSeconds(order) / Math.clamp(order / 512, 1, speedUp);
    }

    /** Some bytes of tiles, less the offsets that batches of columns repeat. So their number cannot change the block. */
    private double withoutLayout(long bytes) {
        Workload work = plan.work();
        double plain =
                (double) work.entries() * (Integer.BYTES + work.valueBytes()) + (double) work.rows() * Integer.BYTES;
        return work.sparse() && bytes > 0 ? bytes * plain / work.bytes() : (double) bytes;
    }

    /** The arithmetic of one fused pass. */
    public double computeSeconds(int columns) {
        Workload work = plan.work();
        if (work.sparse()) {
            double reading = withoutLayout(work.bytes()) / machine.rates().memory();
            double gathered = Math.max(LEAST_GATHERED_BYTES, (double) columns * work.valueBytes());
            boolean cached = machine.sharesMemory() && work.shape().shortSide() <= CACHED_WIDTH;
            // In the cache an entry costs as much again as its first vector, whatever the number of the others.
            double moved = cached ? (LEAST_GATHERED_BYTES + gathered) / CACHE_OVER_MEMORY : gathered;
            return reading + 2 * moved * work.entries() / machine.rates().memory();
        }
        if (work.form() == Workload.Form.TWO_BITS && machine.sharesMemory()) {
            // A look-up takes whole lines of vectors, and finding its place costs as much as a short line.
            double lineBytes =
                    LEAST_GATHERED_BYTES * (1 + Math.ceil((double) columns * work.valueBytes() / LEAST_GATHERED_BYTES));
            return work.entries()
                    * lineBytes
                    / (TABLE_OVER_MEMORY * machine.rates().memory());
        }
        // Other compact tiles are widened, which takes about as long as reading plain ones.
        return Math.hypot(
                (double) work.entries() * work.valueBytes() / machine.rates().memory(),
                4.0 * work.entries() * columns / flops());
    }

    /** An entry meets about a third of the columns, from the cache. Each thousand rows go through the sum in memory. */
    public double sparseGramSeconds() {
        Workload work = plan.work();
        double lineBytes = (double) work.shape().shortSide() * work.valueBytes();
        double meeting = work.entries() * lineBytes / 3 / (2 * CACHE_OVER_MEMORY);
        double sweeps = SWEEPS_TO_FINISH_GRAM + work.rows() / 1e3;
        return (8.0 * work.bytes() + meeting + sweeps * work.shape().shortSide() * lineBytes)
                / machine.rates().memory();
    }

    public double diskSeconds() {
        // Unpacked tiles come from the page cache, and take as long as writing their values does.
        return withoutLayout(plan.diskBytes())
                / (plan.work().unpacked()
                        ? machine.rates().memory()
                        : machine.rates().disk());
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
        return productSeconds(plan.sizes().block()) + orthogonalisationSeconds();
    }

    /** The same on a Gram matrix that is at hand. */
    public double gramStepSeconds() {
        double entries = Math.pow(plan.work().shape().shortSide(), 2);
        int block = plan.sizes().block();
        return Math.hypot(entries * plan.work().valueBytes() / machine.rates().memory(), 4 * entries * block / flops())
                + networkSeconds(block)
                + orthogonalisationSeconds();
    }

    private double orthogonalisationSeconds() {
        MethodSizes sizes = plan.sizes();
        // The basis is 60% full on average, and a step goes through it three times.
        double elements = 0.6 * sizes.basisColumns() * plan.work().shortRows();
        double sweep = Math.hypot(
                elements
                        * plan.work().valueBytes()
                        / machine.rates().of(plan.placements().basis()),
                2 * elements * sizes.block() / flops());
        return 3 * sweep;
    }

    /** The whole run, for comparing plans: the time of the method and of the residual pass, with the cost of small buffers. */
    public double score(double methodSeconds) {
        MethodSizes sizes = plan.sizes();
        Workload work = plan.work();
        double extraction = productSeconds(sizes.extractionColumns())
                + 3.0
                        * sizes.extractionColumns()
                        * work.valueBytes()
                        * (work.rows() / machine.rates().of(plan.placements().longFactor())
                                + work.shortRows()
                                        / machine.rates().of(plan.placements().atav()));

        Buffers buffers = plan.buffers();
        // More streams hide more of the copies, and lean products share their sums between threads.
        double overlap = plan.movedBytes() == 0 ? 1 : 1 + 0.4 / (buffers.streams() * buffers.streams());
        double lean = buffers.lean() ? 1.3 : 1;
        return (methodSeconds + extraction) * overlap * lean * (1 + BATCH_OVERHEAD_BYTES / (1 + buffers.batchBytes()));
    }

    /** A product with {@code columns} vectors, in as many passes as that takes. */
    public double productSeconds(int columns) {
        int passes = Math.ceilDiv(columns, plan.buffers().passColumns());
        int each = Math.ceilDiv(columns, passes);
        return passes * (withDisk(computeSeconds(each)) + busSeconds() + networkSeconds(each));
    }

    /** A pass with so many seconds of arithmetic. */
    public double withDisk(double compute) {
        // While a pass waits for the disk, width is free. Unpacked tiles are made by the cores that compute.
        boolean waits = request.queue().batches() == null && !plan.work().unpacked();
        return waits
                ? Math.max(
                        compute
                                + READ_OVER_MEMORY
                                        * plan.diskBytes()
                                        / machine.rates().memory(),
                        diskSeconds())
                : compute + diskSeconds();
    }

    public double flops() {
        return machine.rates().flops() * Float.BYTES / plan.work().valueBytes();
    }
}
