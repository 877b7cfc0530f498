package dsvd.formats.partition;

import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** Writes the rows of a dense tall form, which come in order, as shards of equal size. */
final class DenseShards implements AutoCloseable {
    private final PartitionContext context;
    private final MatrixShape layout;
    private final Codes type;
    final long rowBytes;
    private final int count;
    private final List<Shard> shards = new ArrayList<>();
    private ShardWriter writer;

    private long row;

    DenseShards(PartitionContext context, MatrixShape layout, Codes type) {
        this.type = type;
        this.context = context;
        this.layout = layout;
        this.rowBytes = (long) layout.shortSide() * layout.precision().bytes();
        context.budget().requireForBuffers("A row or column of " + layout.shortSide() + " values", 4 * rowBytes);
        this.count = context.shards(rowBytes * layout.longSide());
        this.writer = context.writer(0, layout, 0, rowBytes * layout.longSide(), type);
    }

    /** Adds whole rows. */
    void add(MemorySegment values) {
        for (long done = 0; done < values.byteSize(); ) {
            long room = layout.longSide() * (shards.size() + 1) / count - row;
            long taken = Math.min(room, (values.byteSize() - done) / rowBytes);
            if (room == 0) {
                nextShard();
            } else {
                writer.addRows(values.asSlice(done), taken);
                row += taken;
                done += taken * rowBytes;
            }
        }
        context.progress().update("writing shards", (double) row / (double) layout.longSide());
    }

    List<Shard> finish() {
        while (shards.size() < count) {
            nextShard();
        }
        return shards;
    }

    private void nextShard() {
        shards.add(writer.finish());
        writer.close();
        if (shards.size() < count) {
            writer = context.writer(shards.size(), layout, row, rowBytes * layout.longSide(), type);
        }
    }

    @Override
    public void close() {
        writer.close();
    }
}
