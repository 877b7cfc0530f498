package dsvd.matrix.shard;

import dsvd.matrix.file.PageCache;
import dsvd.matrix.parquet.ParquetFile;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileTable;
import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Path;

/** What a file format provides in order to hold shards. Checksums and checks are the same for all, and live above it. */
final class ShardFile {
    private ShardFile() {}

    /** Writes tiles in order. Closed without {@link #finish}, it leaves a file that no reader takes. */
    interface Writer extends Closeable {
        void write(Tile tile) throws IOException;

        /** Ends the file, with the text of its {@link TileTable}. */
        void finish(String tileTable) throws IOException;
    }

    /** Reads tiles in any order and from many threads. It keeps no file open, since shards can be thousands. */
    interface Reader {
        /** The text of the file's {@link TileTable}. */
        String tileTable();

        /** Fills the whole body of {@code tile}, gaps included, with the file's tile at {@code index}. */
        void read(int index, Tile tile) throws IOException;

        /** The tile where it lies. A mapping of the file lasts as long as {@code arena}. */
        default Tile map(int index, TileShape shape, Arena arena) throws IOException {
            throw new UnsupportedOperationException("these tiles have to be read");
        }
    }

    static Writer create(Path file, MatrixShape layout, ShardFormat format, Codes type) throws IOException {
        return switch (format) {
            case ARROW -> new ArrowShardWriter(file, layout, type);
            case PARQUET -> new ParquetShardWriter(file, layout);
        };
    }

    static Reader open(Path file, ShardFormat format, PageCache cache) throws IOException {
        return switch (format) {
            case ARROW -> new ArrowShardReader(file, cache);
            case PARQUET -> new ParquetShardReader(file, ParquetFile.read(file, _ -> {}));
        };
    }
}
