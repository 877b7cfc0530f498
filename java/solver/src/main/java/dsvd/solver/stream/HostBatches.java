package dsvd.solver.stream;

import dsvd.compute.Batch;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/** Batches for a device that computes in host memory: resident ones, and the others through a ring from disk. */
final class HostBatches implements BatchStream {
    private final Feed feed;
    private final HostRing ring;
    private final @Nullable Batch[] resident;

    HostBatches(Feed feed) {
        this.feed = feed;
        this.resident = new Batch[feed.groups().size()];
        boolean streams = feed.plan().movedBytes() > 0;
        this.ring = feed.ring(streams ? feed.plan().buffers().streams() : 0);
        // Mapped pages are page cache, which the reads of a streaming run would push out. That run keeps copies.
        feed.meter().waitFor(!streams && feed.source().mappable() ? this::mapAll : this::readResident);
    }

    private void mapAll() {
        Batch.Placed[] tiles = new Batch.Placed[feed.source().tiles().size()];
        feed.readers().run(tiles.length, index -> {
            tiles[index] = new Batch.Placed(
                    feed.source().tiles().get(index),
                    feed.source().map(index).body().address());
            feed.progress().update(() -> "loading, tile " + (index + 1) + " of " + tiles.length);
        });
        List<Batch.Placed> all = List.of(tiles);
        for (int i = 0; i < resident.length; i++) {
            Group group = feed.groups().get(i);
            resident[i] = new Batch(all.subList(
                    group.firstTile(), group.firstTile() + group.shapes().size()));
        }
    }

    private void readResident() {
        boolean[] kept = feed.spread(feed.plan().residentBytes(), new boolean[resident.length]);
        List<CompletableFuture<Void>> reads = new ArrayList<>();
        for (int i = 0; i < resident.length; i++) {
            if (kept[i]) {
                Group group = feed.groups().get(i);
                MemorySegment memory = feed.workspace().block(group.bytes()).segment();
                reads.add(ring.read(group, memory));
                resident[i] = group.at(memory.address());
            }
        }
        for (int i = 0; i < reads.size(); i++) {
            Readers.await(reads.get(i));
            feed.report("loading", i, reads.size());
        }
    }

    @Override
    public int size() {
        return resident.length;
    }

    @Override
    public void run(int[] order, ObjIntConsumer<Batch> work) {
        for (int index : order) {
            if (resident[index] == null) {
                ring.request(feed.groups().get(index));
            }
        }
        for (int index : order) {
            Batch batch = resident[index];
            if (batch != null) {
                work.accept(batch, index);
            } else {
                MemorySegment buffer = ring.take();
                work.accept(feed.groups().get(index).at(buffer.address()), index);
                ring.giveBack(buffer);
            }
        }
    }
}
