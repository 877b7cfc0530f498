package dsvd.cuda;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.Footprint;
import dsvd.compute.HostMatrix;
import dsvd.compute.Lanes;
import dsvd.compute.Lapack;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.compute.RowSum;
import dsvd.compute.cpu.CpuDevice;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;

/** One GPU. The thread that opens it is the one that uses it. */
public final class CudaDevice implements Device {
    /** The terms that one call adds to a Gram tile, so that a long sum runs in two levels. */
    private static final int GRAM_TERMS = 2048;

    private static final long MAX_RESERVE = 512 * ByteSize.MB;

    /** What {@link #close} undoes, the latest first. */
    private final Deque<Runnable> opened = new ArrayDeque<>();

    /**
     * How a GPU is opened.
     *
     * @param tf32 whether {@link #allowReducedPrecision} may put float32 products on tensor cores
     * @param threads for the work that stays on the host
     */
    public record Setup(Toolkit toolkit, CudaFootprint footprint, boolean tf32, int threads) {}

    private final Setup setup;

    final Context context;
    private final Identity identity;
    private final CudaMemory memory;
    final Stream compute;
    /** Device memory that is free between the device's own operations. */
    final Allocation smallBuffer;
    /** Always at full precision, since orthogonality rests on it. */
    private final Blas panelBlas;
    /** For the products with A, which may use tensor cores. */
    private final Blas tileBlas;

    private final Sparse sparse;
    private final Copies copies;
    private final Combinations combinations;
    private final Widening widening;

    /** Opens a GPU that {@link Gpus#find} has found. */
    public CudaDevice(int ordinal, Setup setup) {
        this.setup = setup;
        context = new Context(ordinal, setup.toolkit);
        try {
            String name = context.name();
            identity = new Identity("gpu", name, name.contains("test double"));
            memory = new CudaMemory(context);
            compute = context.openStream();
            opened.push(() -> context.closeStream(compute));
            Allocation workspace = keep(memory.onDevice(setup.footprint.workspaceBytes()));
            smallBuffer = keep(memory.onDevice(CudaFootprint.SMALL_BYTES));
            panelBlas = new Blas(setup.toolkit, compute, workspace);
            opened.push(panelBlas::destroy);
            tileBlas = new Blas(setup.toolkit, compute, workspace);
            opened.push(tileBlas::destroy);
            sparse = new Sparse(setup.toolkit, compute, memory, workspace);
            opened.push(sparse::destroy);
            copies = new Copies(
                    compute,
                    panelBlas,
                    keep(memory.pinned(CudaFootprint.STAGE_BYTES)),
                    keep(memory.pinned(CudaFootprint.STAGE_BYTES)));
            opened.push(copies::destroy);
            Arena arena = Arena.ofShared();
            opened.push(arena::close);
            combinations = new Combinations(panelBlas, copies, smallBuffer, arena);
            widening = new Widening(compute);
            opened.push(widening::destroy);
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    public Toolkit toolkit() {
        return setup.toolkit;
    }

    /** Makes one dense and one sparse product. Each library takes memory on the GPU and on the host when it is first called. */
    public void warmUp() {
        Precision precision = Precision.FLOAT32;
        TileShape shape = new TileShape(Storage.SPARSE, precision, 0, 2, 2, 1);
        Panel all = smallBuffer.panel(precision, shape.bytes() / precision.bytes(), 3);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment zeros = arena.allocate(all.bytes(), TileShape.ALIGNMENT);
            new Tile(shape, zeros).offsets().setAtIndex(JAVA_INT, shape.rows(), 1);
            copy(Panel.of(zeros, precision, all.rows(), all.cols()), all);
        }
        Panel x = all.columns(1, 1).reshape(2, 2);
        Panel y = all.columns(2, 1).reshape(2, 2);
        tileBlas.multiply(x, true, x, false, false, y);
        sparse.multiply(new Batch.Placed(shape, all.address()), false, x, false, y);
        compute.await();
    }

    /**
     * The largest budget that this GPU can serve now. It leaves a reserve, since the libraries load more kernels as they need
     * them and the driver rounds allocations up.
     */
    public long availableBytes() {
        long free = context.freeBytes();
        return memory.heldBytes() + free - Math.min(free / 4, MAX_RESERVE);
    }

    @Override
    public Identity identity() {
        return identity;
    }

    @Override
    public Footprint footprint() {
        return setup.footprint;
    }

    @Override
    public Allocation allocate(long bytes) {
        return memory.onDevice(bytes);
    }

    @Override
    public Allocation allocateHost(long bytes) {
        return memory.pinned(bytes);
    }

    @Override
    public long peakBytes() {
        return memory.peakBytes();
    }

    @Override
    public void copy(Panel from, Panel to) {
        copies.copy(from, to);
    }

    @Override
    public void transpose(Panel from, Panel to) {
        if (to.elements() > 0) {
            panelBlas.assign(from, true, to);
        }
    }

    @Override
    public void zero(Panel panel) {
        copies.zero(panel);
    }

    @Override
    public HostMatrix innerProducts(Panel a, Panel b) {
        return combinations.innerProducts(a, b);
    }

    @Override
    public void combine(Panel a, HostMatrix c, Panel out) {
        combinations.combine(a, c, false, out);
    }

    @Override
    public void addCombination(Panel a, HostMatrix c, Panel out) {
        combinations.combine(a, c, true, out);
    }

    @Override
    public void combineTransposed(Panel a, HostMatrix c, Panel out) {
        combinations.combineTransposed(a, c, out);
    }

    @Override
    public void addProduct(Panel a, boolean transposeA, Panel b, boolean transposeB, Panel out) {
        long terms = out.elements() == 0 ? 0 : transposeA ? a.rows() : a.cols();
        for (long first = 0; first < terms; first += GRAM_TERMS) {
            int count = (int) Math.min(GRAM_TERMS, terms - first);
            Panel left = transposeA ? a.rows(first, count) : a.columns((int) first, count);
            Panel right = transposeB ? b.columns((int) first, count) : b.rows(first, count);
            tileBlas.multiply(left, transposeA, right, transposeB, true, out);
        }
    }

    @Override
    public void addGram(Panel a, Panel out) {
        for (Window window : Window.cover(a.rows(), a.cols(), a.rows(), GRAM_TERMS)) {
            tileBlas.addGram(window.of(a), out);
        }
    }

    @Override
    public void add(Panel a, Panel out) {
        if (out.elements() > 0) {
            panelBlas.add(a, false, out);
        }
    }

    @Override
    public RowSum rowSum(Panel room) {
        return combinations.rowSum(room);
    }

    @Override
    public Lapack.Eigen eigen(HostMatrix a, int count) {
        try (CpuDevice host = new CpuDevice(setup.threads)) {
            return host.eigen(a, count);
        }
    }

    @Override
    public Products products(Products.Size size) {
        return size.storage() == Storage.DENSE
                ? new CudaDenseProducts(size, memory, copies, tileBlas, widening)
                : new CudaSparseProducts(size, memory, copies, panelBlas, sparse);
    }

    @Override
    public Lanes lanes(int count) {
        return new CudaLanes(context, compute, count);
    }

    @Override
    public void allowReducedPrecision(boolean allowed) {
        if (setup.tf32) {
            tileBlas.useTensorCores(allowed);
        }
    }

    @Override
    public void close() {
        try (context) {
            while (!opened.isEmpty()) {
                context.release(opened.pop());
            }
        }
    }

    private Allocation keep(Allocation block) {
        opened.push(block::close);
        return block;
    }
}
