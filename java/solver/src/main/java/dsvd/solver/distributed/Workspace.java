package dsvd.solver.distributed;

import dsvd.compute.Allocation;
import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.result.Summary;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.TileShape;
import dsvd.solver.plan.Placement;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;

/** Owns the memory and the spill files of a run, and frees them in the reverse order of their making. */
public final class Workspace implements AutoCloseable {
    private final Device device;
    private final Precision precision;
    private final Supplier<Path> scratch;
    private final Deque<Runnable> releases = new ArrayDeque<>();

    private long hostBytes;

    /** {@code scratch} gives this rank's own folder, and is asked only when something spills. */
    public Workspace(Device device, Precision precision, Supplier<Path> scratch) {
        this.device = device;
        this.precision = precision;
        this.scratch = scratch;
    }

    public Device device() {
        return device;
    }

    public Precision precision() {
        return precision;
    }

    public Allocation block(long bytes) {
        return keep(device.allocate(bytes));
    }

    public Allocation pinnedBlock(long bytes) {
        hostBytes += device.footprint().sharesHostMemory() ? 0 : bytes;
        return keep(device.allocateHost(bytes));
    }

    /** Ordinary host memory, which any thread may use. */
    public MemorySegment hostMemory(long bytes) {
        hostBytes += bytes;
        Arena arena = Arena.ofShared();
        onClose(arena::close);
        return arena.allocate(bytes, TileShape.ALIGNMENT);
    }

    public Panel panel(long rows, int cols) {
        return block(rows * cols * precision.bytes()).panel(precision, rows, cols);
    }

    DistributedMatrix distributed(RowDistribution rows, int cols, Placement place, Panel bounce) {
        long count = rows.count();
        Store store =
                switch (place) {
                    case DEVICE -> new Store.InMemory(device, panel(count, cols), true);
                    case HOST -> {
                        MemorySegment memory = hostMemory(count * cols * precision.bytes());
                        yield new Store.InMemory(device, Panel.of(memory, precision, count, cols), false);
                    }
                    case DISK -> {
                        OpenFile file = OpenFile.temporary(scratch.get().resolve("spill-" + releases.size()));
                        onClose(file::close);
                        yield new SpillFile(file, count, device, bounce);
                    }
                };
        return new DistributedMatrix(store, rows, 0, cols);
    }

    /** Counts the pages of a file that have joined the resident set. */
    public void mapped(long bytes) {
        hostBytes += bytes;
    }

    /** The native memory that the run has taken, that of the device's own workspaces included. */
    public Summary.PeakMemory allocated() {
        return device.footprint().sharesHostMemory()
                ? new Summary.PeakMemory(hostBytes + device.peakBytes(), 0)
                : new Summary.PeakMemory(hostBytes, device.peakBytes());
    }

    public void onClose(Runnable release) {
        releases.push(release);
    }

    private Allocation keep(Allocation block) {
        onClose(block::close);
        return block;
    }

    @Override
    public void close() {
        while (!releases.isEmpty()) {
            releases.pop().run();
        }
    }
}
