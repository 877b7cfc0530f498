package dsvd.solver.stream;

import dsvd.compute.Batch;
import dsvd.compute.Lanes;
import dsvd.matrix.tile.TileShape;
import dsvd.solver.plan.Plan;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Batches for a device with memory of its own. Those that are not resident take turns on the lanes, from pinned copies
 * that the host keeps or from the ring behind them.
 */
final class DeviceBatches extends BatchStream {
    private record Upload(int lane, @Nullable MemorySegment borrowed) {}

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
        load(onDevice, inputs.spread(inputs.plan().tiles().pinnedHostBytes(), onDevice));
    }

    /** The driver rounds every allocation up to 2 MB, so the batches of each kind share one. */
    private void load(boolean[] onDevice, boolean[] onHost) {
        long address = inputs.workspace().block(bytes(onDevice)).address();
        MemorySegment pinned = inputs.workspace().pinnedBlock(bytes(onHost)).segment();
        long joinedRows = joinedRows();
        MemorySegment joined = ring.borrow();
        for (int i = 0; i < resident.length; i++) {
            if (onDevice[i]) {
                ring.request(inputs.groups().get(i));
            }
        }
        for (int i = 0; i < resident.length; i++) {
            BatchSpec group = inputs.groups().get(i);
            if (onDevice[i]) {
                MemorySegment buffer = ring.take();
                BatchSpec sent = joinedRows > 0 ? JoinedTiles.join(group, joinedRows, buffer, joined) : group;
                if (sent.bytes() > 0) {
                    lanes.upload(0, (joinedRows > 0 ? joined : buffer).asSlice(0, group.bytes()), address);
                    lanes.awaitUpload(0);
                }
                ring.giveBack(buffer);
                resident[i] = sent.at(address);
                address += group.bytes();
            } else if (onHost[i]) {
                MemorySegment copy = pinned.asSlice(0, group.bytes());
                inputs.counter().waitFor(() -> Readers.await(ring.read(group, copy)));
                cached[i] = copy;
                pinned = pinned.asSlice(group.bytes());
            }
            inputs.report("loading", i, resident.length);
        }
        ring.giveBack(joined);
    }

    private long bytes(boolean[] picked) {
        return IntStream.range(0, picked.length)
                .filter(i -> picked[i])
                .mapToLong(i -> inputs.groups().get(i).bytes())
                .sum();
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
