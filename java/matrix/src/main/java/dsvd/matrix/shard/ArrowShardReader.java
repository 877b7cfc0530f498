package dsvd.matrix.shard;

import dsvd.matrix.file.FileRange;
import dsvd.matrix.file.PageCache;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.arrow.flatbuf.Block;
import org.apache.arrow.flatbuf.Footer;
import org.apache.arrow.flatbuf.KeyValue;
import org.jspecify.annotations.Nullable;

/** Finds the tiles of an Arrow IPC file from its footer, and reads or maps their bodies as they are. */
final class ArrowShardReader implements ShardFile.Reader {
    private static final String NOT_ARROW = "it is cut short, or is not an Arrow file";
    private static final long MAX_FOOTER_BYTES = 64 * ByteSize.MB;

    private final Path file;
    private final PageCache cache;
    private final long[] bodies;
    private final String tileTable;
    private @Nullable MemorySegment mapped;

    ArrowShardReader(Path file, PageCache cache) throws IOException {
        this.cache = cache;
        this.file = file;
        byte[] bytes = FileRange.footer(file, ArrowShardWriter.MAGIC, MAX_FOOTER_BYTES, NOT_ARROW, _ -> {});
        try {
            Footer footer = Footer.getRootAsFooter(ByteBuffer.wrap(bytes));
            KeyValue table = footer.customMetadata(0);
            if (footer.recordBatchesLength() > bytes.length
                    || table.valueAsByteBuffer().remaining() > bytes.length) {
                throw new IOException("its Arrow footer is damaged");
            }
            this.tileTable = table.value();
            this.bodies = new long[footer.recordBatchesLength()];
            for (int batch = 0; batch < bodies.length; batch++) {
                Block block = footer.recordBatches(batch);
                bodies[batch] = block.offset() + block.metaDataLength();
            }
        } catch (RuntimeException e) {
            throw new IOException("its Arrow footer is damaged", e);
        }
    }

    @Override
    public String tileTable() {
        return tileTable;
    }

    @Override
    public void read(int index, Tile tile) throws IOException {
        cache.read(file, bodyAt(index, tile.shape(), Files.size(file)), tile.body());
    }

    @Override
    public synchronized Tile map(int index, TileShape shape, Arena arena) throws IOException {
        if (mapped == null) {
            try (FileChannel channel = FileChannel.open(file)) {
                mapped = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena);
            }
        }
        return new Tile(shape, mapped.asSlice(bodyAt(index, shape, mapped.byteSize())));
    }

    private long bodyAt(int index, TileShape shape, long fileBytes) throws IOException {
        if (index >= bodies.length || bodies[index] < 0 || bodies[index] > fileBytes - shape.bytes()) {
            throw new IOException("tile " + index + " lies outside the file");
        }
        return bodies[index];
    }
}
