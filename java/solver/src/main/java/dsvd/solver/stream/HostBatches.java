package dsvd.solver.stream;

import dsvd.compute.Batch;
import dsvd.matrix.tile.Residency;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.Plan;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ObjIntConsumer;

/** Batches for a device that computes in host memory: resident ones, and the others through a ring from disk. */
final class HostBatches extends BatchStream {
    private static final int LEAST_BATCHES_TO_REREAD = 4;

    private final HostRing ring;

    HostBatches(BatchStreamInputs inputs, boolean lasting) {
        super(inputs);
        Plan plan = inputs.plan();
        boolean streams = plan.movedBytes() > 0;
        // The Gram method sweeps twice. A copy of a few batches is no dearer than a ring for them.
        boolean twice = plan.sizes().method() == Method.GRAM
                && plan.sizes().gramGrid() > 0
                && plan.work().bytes()
                        > LEAST_BATCHES_TO_REREAD * plan.buffers().batchBytes();
        Residency.Way way = Residency.of(
                inputs.source(), streams ? 0 : plan.tiles().residentBytes(), twice ? 2 : Integer.MAX_VALUE);
        boolean rereads = way == Residency.Way.READ_AGAIN;
        this.ring = inputs.ring(streams ? plan.buffers().streams() : rereads ? 2 : lasting ? 0 : 1);
        if (!rereads && lasting) {
            inputs.counter().waitFor(way == Residency.Way.MAPPED ? this::mapAll : this::readResident);
        }
    }

    private void mapAll() {
        Batch.Placed[] tiles = new Batch.Placed[inputs.source().tiles().size()];
        inputs.readers().run(tiles.length, index -> {
            tiles[index] = new Batch.Placed(
                    inputs.source().tiles().get(index),
                    inputs.source().map(index).body().address());
            inputs.progress().update("loading", (index + 1.0) / tiles.length);
        });
        inputs.workspace()
                .mapped(inputs.groups().stream().mapToLong(BatchSpec::bytes).sum());
        List<Batch.Placed> all = List.of(tiles);
        for (int i = 0; i < resident.length; i++) {
            BatchSpec group = inputs.groups().get(i);
            resident[i] = new Batch(all.subList(
                    group.firstTile(), group.firstTile() + group.shapes().size()));
        }
    }

    private void readResident() {
        boolean[] kept = inputs.spread(inputs.plan().tiles().residentBytes(), new boolean[resident.length]);
        List<CompletableFuture<Void>> reads = new ArrayList<>();
        for (int i = 0; i < resident.length; i++) {
            if (kept[i]) {
                BatchSpec group = inputs.groups().get(i);
                MemorySegment memory = inputs.workspace().block(group.bytes()).segment();
                reads.add(ring.read(group, memory));
                resident[i] = group.at(memory.address());
            }
        }
        for (int i = 0; i < reads.size(); i++) {
            Readers.await(reads.get(i));
            inputs.report("loading", i, reads.size());
        }
    }

    @Override
    void deliver(int[] order, ObjIntConsumer<Batch> work) {
        for (int index : order) {
            if (resident[index] == null) {
                ring.request(inputs.groups().get(index));
            }
        }
        for (int index : order) {
            Batch batch = resident[index];
            if (batch != null) {
                work.accept(batch, index);
            } else {
                MemorySegment buffer = ring.take();
                work.accept(inputs.groups().get(index).at(buffer.address()), index);
                ring.giveBack(buffer);
            }
        }
    }
}
