package dsvd.solver.stream;

import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.TileSource;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** What a stream of batches is made from. The readers must be closed before the workspace. */
public record BatchStreamInputs(
        TileSource source,
        List<BatchSpec> groups,
        Plan plan,
        Workspace workspace,
        Readers readers,
        PassCounter counter,
        Progress progress) {
    /** Loads what stays resident, and returns the stream. On the CPU, tiles that are not {@code lasting} are read in every pass. */
    public BatchStream open(boolean lasting) {
        return workspace.device().footprint().sharesHostMemory()
                ? new HostBatches(this, lasting)
                : new DeviceBatches(this);
    }

    /**
     * Picks groups that are not {@code taken} yet, up to {@code bytes} in all. They are spread evenly among the others, so
     * that the device works on them while the others travel.
     */
    boolean[] spread(long bytes, boolean[] taken) {
        long total = 0;
        for (int i = 0; i < taken.length; i++) {
            total += taken[i] ? 0 : groups.get(i).bytes();
        }
        boolean[] picked = new boolean[taken.length];
        long seen = 0;
        long kept = 0;
        for (int i = 0; i < taken.length; i++) {
            long size = taken[i] ? 0 : groups.get(i).bytes();
            seen += size;
            boolean due = size == 0 || bytes >= total || (double) kept * total < (double) bytes * seen;
            picked[i] = !taken[i] && due && kept + size <= bytes;
            kept += picked[i] ? size : 0;
        }
        return picked;
    }

    HostRing ring(int slots) {
        List<MemorySegment> buffers = new ArrayList<>();
        for (int slot = 0; slot < slots; slot++) {
            buffers.add(workspace.pinnedBlock(plan.buffers().batchBytes()).segment());
        }
        return new HostRing(source, readers, counter, buffers);
    }

    void report(String what, int done, int count) {
        progress.update(what, (done + 1.0) / count);
    }
}
