package dsvd.compute.cpu;

import dsvd.compute.Allocation;
import dsvd.compute.Device;
import dsvd.compute.Footprint;
import dsvd.compute.ForkJoin;
import dsvd.compute.HostMatrix;
import dsvd.compute.Lanes;
import dsvd.compute.Lapack;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.compute.SparseGram;
import dsvd.kernels.Tier;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.function.Function;

/** The CPU as a device. The same calls on the same number of threads give the same bits. */
public final class CpuDevice implements Device {

    private final Workers workers;
    private final Tier tier;
    private final PanelAlgebra algebra;

    /** A device of at least one thread, the caller's included. */
    public CpuDevice(int threads) {
        this(threads, Tier.chosen());
    }

    CpuDevice(int threads, Tier tier) {
        this(new Workers(threads), tier, precision -> Kernels.of(tier, precision));
    }

    CpuDevice(Workers workers, Tier tier, Function<Precision, Kernels> kernels) {
        this.tier = tier;
        this.workers = workers;
        algebra = new PanelAlgebra(workers, kernels);
    }

    public static Footprint footprint(int threads) {
        return new CpuFootprint(threads);
    }

    /** Starts to load the libraries in the background, and returns at once. */
    public static void warmUp() {
        Thread.ofPlatform().daemon().name("warm-up").start(() -> {
            try {
                var _ = Tier.chosen();
                Lapack.eigen(HostMatrix.identity(2), 1);
            } catch (Failure _) {
                // The run itself will meet the same fault, and report it.
            }
        });
    }

    @Override
    public Identity identity() {
        return new Identity(
                "cpu",
                System.getProperty("os.arch") + ", " + workers.count() + " threads, " + tier + " kernels",
                false);
    }

    @Override
    public Footprint footprint() {
        return footprint(workers.count());
    }

    @Override
    public Allocation allocate(long bytes) {
        return algebra.allocator.allocate(bytes);
    }

    @Override
    public Allocation allocateHost(long bytes) {
        return allocate(bytes);
    }

    @Override
    public long peakBytes() {
        return algebra.allocator.peakBytes();
    }

    @Override
    public void copy(Panel from, Panel to) {
        PanelAlgebra.require(from.rows() == to.rows() && from.cols() == to.cols(), from, to);
        algebra.forRuns(
                from.rows(),
                2L * from.cols(),
                (first, count) -> Memory.copy(from.rows(first, count), to.rows(first, count)));
    }

    @Override
    public void zero(Panel panel) {
        algebra.forRuns(panel.rows(), 2L * panel.cols(), (first, count) -> Memory.zero(panel.rows(first, count)));
    }

    @Override
    public HostMatrix innerProducts(Panel a, Panel b) {
        return algebra.inner(a, b);
    }

    @Override
    public void combine(Panel a, HostMatrix c, Panel out) {
        algebra.withRounded(c, a.precision(), rounded -> algebra.combine(a, rounded, out, false));
    }

    @Override
    public void addCombination(Panel a, HostMatrix c, Panel out) {
        algebra.withRounded(c, a.precision(), rounded -> algebra.combine(a, rounded, out, true));
    }

    @Override
    public void combineTransposed(Panel a, HostMatrix c, Panel out) {
        algebra.withRounded(c, a.precision(), rounded -> algebra.combineTransposed(a, rounded, out));
    }

    @Override
    public void addProduct(Panel a, boolean transposeA, Panel b, boolean transposeB, Panel out) {
        algebra.addProduct(a, transposeA, b, transposeB, out);
    }

    @Override
    public void addGram(Panel a, Panel out) {
        algebra.addGram(a, out);
    }

    @Override
    public Lapack.Eigen eigen(HostMatrix a, int count) {
        return Lapack.eigen(a, count, new ForkJoin(workers.count(), workers::run));
    }

    @Override
    public Products products(Products.Size size) {
        if (size.storage() == Storage.DENSE) {
            return CallProducts.serves(size)
                    ? new CallProducts(size, Tier.chosen(), workers, algebra)
                    : new DenseProducts(size, workers, algebra);
        }
        return new CpuFootprint(workers.count()).sharesSums(size)
                ? new LeanSparseProducts(size, workers, algebra)
                : new SparseProducts(size, workers, algebra);
    }

    @Override
    public SparseGram sparseGram(Products.Size size) {
        return new CpuSparseGram(size, workers, algebra);
    }

    @Override
    public Lanes lanes(int count) {
        throw new IllegalStateException("the CPU uses tiles where they are");
    }

    @Override
    public void close() {
        workers.close();
        algebra.close();
    }
}
