package dsvd.matrix.shard;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.parquet.ColumnPages;
import dsvd.matrix.parquet.ParquetFile;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileTable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** Turns a row group of a Parquet shard back into its tile. Its values are plain, so a page is copied whole. */
record ParquetShardReader(Path file, ParquetFile footer) implements ShardFile.Reader {
    private static final int BATCH = 1024;

    @Override
    public String tileTable() {
        return footer.metadata().getOrDefault(TileTable.KEY, "");
    }

    @Override
    public void read(int index, Tile tile) throws IOException {
        tile.body().fill((byte) 0);
        try (FileChannel channel = FileChannel.open(file)) {
            if (tile.shape().storage() == Storage.DENSE) {
                copy(pages(channel, index, 0, tile), tile.values(), MemorySegment.NULL);
            } else {
                copy(pages(channel, index, 0, tile), tile.indices(), tile.offsets());
                copy(pages(channel, index, 1, tile), tile.values(), MemorySegment.NULL);
            }
        } catch (RuntimeException e) {
            throw new IOException("tile " + index + " cannot be decoded", e);
        }
    }

    private ColumnPages pages(FileChannel channel, int group, int leaf, Tile tile) {
        long mostBytes = 4 * tile.shape().bytes() + ByteSize.MB;
        ParquetFile.ColumnSpan chunk = footer.groups().get(group).chunks().get(leaf);
        return new ColumnPages(channel, footer.leaves().get(leaf), chunk, bytes -> {
            if (bytes > mostBytes) {
                throw new IllegalArgumentException("a page is larger than its tile");
            }
        });
    }

    /** Copies the values of a column, and works the row offsets out from its levels if {@code offsets} has room. */
    private static void copy(ColumnPages pages, MemorySegment values, MemorySegment offsets) throws IOException {
        int[] repetition = new int[BATCH];
        int[] definition = new int[BATCH];
        long at = 0;
        int rows = 0;
        int entries = 0;
        for (ColumnPages.Page page = pages.next(); page != null; page = pages.next()) {
            MemorySegment plain = MemorySegment.ofBuffer(page.values());
            MemorySegment.copy(plain, 0, values, at, plain.byteSize());
            at += plain.byteSize();
            for (int left = offsets.byteSize() == 0 ? 0 : page.count(); left > 0; left -= BATCH) {
                int count = Math.min(left, BATCH);
                page.repetition().read(repetition, count);
                page.definition().read(definition, count);
                for (int i = 0; i < count; i++) {
                    if (repetition[i] == 0) {
                        offsets.setAtIndex(JAVA_INT_UNALIGNED, rows++, entries);
                    }
                    entries += definition[i];
                }
            }
        }
        if (rows > 0) {
            offsets.setAtIndex(JAVA_INT_UNALIGNED, rows, entries);
        }
    }
}
