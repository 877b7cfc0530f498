package dsvd.solver.stream;

import dsvd.compute.Batch;
import dsvd.compute.Lanes;
import dsvd.matrix.tile.TileShape;
import dsvd.solver.plan.Plan;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Batches for a device with memory of its own. Those that are not resident take turns on the lanes, from pinned copies
 * that the host keeps or from the ring behind them.
 */
final class DeviceBatches extends BatchStream {
    private record Upload(int lane, @Nullable MemorySegment borrowed) {}

    /** The batches that are pinned in one call. A call for hundreds of GB takes minutes, and may fail. */
    private static final int PINNED_AT_ONCE = 32;

    private final HostRing ring;
    private final Lanes lanes;
    private final long[] buffers;

    private final @Nullable MemorySegment[] cached;
    private int nextLane;

    DeviceBatches(BatchStreamInputs inputs) {
        super(inputs);
        int streams = inputs.plan().buffers().streams();
        int count = inputs.groups().size();
        // One host buffer more than lanes, so that the disk goes on while every lane is busy.
        this.ring = inputs.ring(streams + 1);
        this.buffers = new long[inputs.plan().movedBytes() > 0 ? streams : 0];
        long batchBytes = TileShape.align(inputs.plan().buffers().batchBytes());
        long first = inputs.workspace().block(buffers.length * batchBytes).address();
        Arrays.setAll(buffers, lane -> first + lane * batchBytes);

        this.cached = new MemorySegment[count];
        this.lanes = inputs.workspace().device().lanes(streams);
        inputs.workspace().onClose(lanes::close);
        boolean[] onDevice = inputs.spread(inputs.plan().tiles().residentBytes(), new boolean[count]);
        load(onDevice);
        cache(picked(inputs.spread(inputs.plan().tiles().pinnedHostBytes(), onDevice)));
    }

    /** The driver rounds every allocation up to 2 MB, so the resident batches share one. */
    private void load(boolean[] onDevice) {
        List<Integer> picked = picked(onDevice);
        long address = inputs.workspace().block(bytes(picked)).address();
        long joinedRows = joinedRows();
        MemorySegment joined = ring.borrow();
        picked.forEach(i -> ring.request(inputs.groups().get(i)));
        for (int i : picked) {
            BatchSpec group = inputs.groups().get(i);
            MemorySegment buffer = ring.take();
            BatchSpec sent =
                    joinedRows > 0 ? JoinedTiles.join(group, joinedRows, buffer, joined, inputs.readers()) : group;
            if (sent.bytes() > 0) {
                lanes.upload(0, (joinedRows > 0 ? joined : buffer).asSlice(0, group.bytes()), address);
                lanes.awaitUpload(0);
            }
            ring.giveBack(buffer);
            resident[i] = sent.at(address);
            address += group.bytes();
            inputs.report("loading", i, resident.length);
        }
        ring.giveBack(joined);
    }

    /** Pins each run of batches while the readers fill the one before. */
    private void cache(List<Integer> picked) {
        CompletableFuture<Void> reading = CompletableFuture.allOf();
        for (int first = 0; first < picked.size(); first += PINNED_AT_ONCE) {
            List<Integer> run = picked.subList(first, Math.min(picked.size(), first + PINNED_AT_ONCE));
            MemorySegment pinned = inputs.workspace().pinnedBlock(bytes(run)).segment();
            CompletableFuture<Void> before = reading;
            for (int i : run) {
                MemorySegment copy = pinned.asSlice(0, inputs.groups().get(i).bytes());
                reading = CompletableFuture.allOf(
                        reading, ring.read(inputs.groups().get(i), copy));
                cached[i] = copy;
                pinned = pinned.asSlice(copy.byteSize());
            }
            inputs.counter().waitFor(() -> Readers.await(before));
            inputs.report("loading", first, picked.size());
        }
        CompletableFuture<Void> last = reading;
        inputs.counter().waitFor(() -> Readers.await(last));
    }

    private static List<Integer> picked(boolean[] marks) {
        return IntStream.range(0, marks.length).filter(i -> marks[i]).boxed().toList();
    }

    private long bytes(List<Integer> picked) {
        return picked.stream().mapToLong(i -> inputs.groups().get(i).bytes()).sum();
    }

    /** A Gram pass resumes at the bounds of the source's tiles, so it keeps them. */
    private long joinedRows() {
        Plan plan = inputs.plan();
        return plan.sizes().gramGrid() > 0
                ? 0
                : inputs.workspace()
                        .device()
                        .footprint()
                        .joinedRows(plan.buffers().products(plan.work()));
    }

    @Override
    void deliver(int[] order, ObjIntConsumer<Batch> work) {
        Deque<Integer> moving = new ArrayDeque<>();
        for (int index : order) {
            if (resident[index] == null) {
                moving.add(index);
                if (cached[index] == null) {
                    ring.request(inputs.groups().get(index));
                }
            }
        }
        Deque<Upload> uploads = new ArrayDeque<>();
        for (int index : order) {
            while (!moving.isEmpty() && uploads.size() < buffers.length) {
                uploads.add(upload(moving.remove()));
            }
            Batch batch = resident[index];
            if (batch != null) {
                work.accept(batch, index);
                continue;
            }
            Upload upload = uploads.remove();
            lanes.acquire(upload.lane());
            work.accept(inputs.groups().get(index).at(buffers[upload.lane()]), index);
            lanes.release(upload.lane());
            MemorySegment borrowed = upload.borrowed();
            if (borrowed != null) {
                inputs.counter().waitFor(() -> lanes.awaitUpload(upload.lane()));
                ring.giveBack(borrowed);
            }
        }
    }

    private Upload upload(int index) {
        int lane = nextLane;
        nextLane = (lane + 1) % buffers.length;
        MemorySegment kept = cached[index];
        MemorySegment host = kept != null ? kept : ring.take();
        lanes.upload(lane, host.asSlice(0, inputs.groups().get(index).bytes()), buffers[lane]);
        return new Upload(lane, kept != null ? null : host);
    }
}
