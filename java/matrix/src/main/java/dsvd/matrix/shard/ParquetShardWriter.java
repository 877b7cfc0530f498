package dsvd.matrix.shard;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.parquet.ZstdPages;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileTable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import org.apache.parquet.bytes.ByteBufferAllocator;
import org.apache.parquet.column.ColumnWriteStore;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.column.ParquetProperties;
import org.apache.parquet.hadoop.ColumnChunkPageWriteStore;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;

/**
 * Writes tiles as a Parquet file with the fields of an Arrow shard: one row group a tile, in plain Zstandard pages. It
 * uses parquet-java's column writers, since its record writers cannot be told where a row group ends.
 */
final class ParquetShardWriter implements ShardFile.Writer {
    private static final String DENSE = "values (LIST) { repeated group list { required %s element; } }";
    private static final String SPARSE =
            "entries (LIST) { repeated group list { required group element { required int32 index; required %s value; } } }";

    private final ParquetProperties properties = ParquetProperties.builder()
            .withDictionaryEncoding(false)
            .withStatisticsEnabled(false)
            .withSizeStatisticsEnabled(false)
            .withPageSize(1 << 18)
            .withMinRowCountForPageSizeCheck(1)
            .build();
    private final MessageType schema;
    private final ParquetFileWriter out;

    ParquetShardWriter(Path file, MatrixShape layout) throws IOException {
        String field = (layout.storage() == Storage.DENSE ? DENSE : SPARSE)
                .formatted(layout.precision() == Precision.FLOAT32 ? "float" : "double");
        this.schema = MessageTypeParser.parseMessageType("message dsvd.Row { required group " + field + " }");
        this.out = new ParquetFileWriter(
                new LocalOutputFile(file), schema, ParquetFileWriter.Mode.CREATE, 0, 0, null, properties);
        out.start();
    }

    @Override
    public void write(Tile tile) throws IOException {
        try (Arena arena = Arena.ofConfined();
                ColumnChunkPageWriteStore pages =
                        new ColumnChunkPageWriteStore(new ZstdPages(), schema, new OffHeap(arena), Integer.MAX_VALUE);
                ColumnWriteStore columns = properties.newColumnWriteStore(schema, pages)) {
            ColumnWriter indices = columns.getColumnWriter(schema.getColumns().getFirst());
            ColumnWriter values = columns.getColumnWriter(schema.getColumns().getLast());
            for (int row = 0; row < tile.shape().rows(); row++) {
                writeRow(tile, tile.rowStart(row), tile.rowStart(row + 1), indices, values);
                columns.endRecord();
            }
            columns.flush();
            out.startBlock(tile.shape().rows());
            pages.flushToFileWriter(out);
            out.endBlock();
        }
    }

    private static void writeRow(Tile tile, long from, long to, ColumnWriter indices, ColumnWriter values) {
        if (from == to) {
            indices.writeNull(0, 0);
            values.writeNull(0, 0);
        }
        MemorySegment stored = tile.values();
        MemorySegment columns = tile.shape().storage() == Storage.SPARSE ? tile.indices() : null;
        for (long at = from; at < to; at++) {
            int repetition = at == from ? 0 : 1;
            if (columns != null) {
                indices.write(columns.getAtIndex(JAVA_INT_UNALIGNED, at), repetition, 1);
            }
            if (tile.shape().precision() == Precision.FLOAT32) {
                values.write(stored.getAtIndex(JAVA_FLOAT_UNALIGNED, at), repetition, 1);
            } else {
                values.write(stored.getAtIndex(JAVA_DOUBLE_UNALIGNED, at), repetition, 1);
            }
        }
    }

    @Override
    public void finish(String tileTable) throws IOException {
        out.end(Map.of(TileTable.KEY, tileTable));
    }

    @Override
    public void close() throws IOException {
        out.close();
    }

    /** Pages wait here for the end of their tile. On the heap they would outlive a collection, and make it grow. */
    private record OffHeap(Arena arena) implements ByteBufferAllocator {
        @Override
        public ByteBuffer allocate(int bytes) {
            return arena.allocate(bytes).asByteBuffer();
        }

        @Override
        public void release(ByteBuffer buffer) {}

        @Override
        public boolean isDirect() {
            return true;
        }
    }
}
