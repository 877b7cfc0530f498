package dsvd.matrix.testing;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.Origin;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Small matrices to and from shards. Arrays are A as the user knows it, row by row. */
public final class TestShards {
    private TestShards() {}

    /** Writes Arrow shards with tiles of about 4 KB. */
    public static Path write(Path folder, double[][] a, Storage storage, Precision precision, int shards) {
        return write(
                folder, a, new MatrixShape(a.length, a[0].length, storage, precision), ShardFormat.ARROW, shards, 4096);
    }

    public static Path write(
            Path folder, double[][] a, MatrixShape layout, ShardFormat format, int shards, long tileBytes) {
        try (StagedFolder out = Manifest.stage(folder)) {
            List<Shard> written = new ArrayList<>();
            for (int shard = 0; shard < shards; shard++) {
                long first = layout.longSide() * shard / shards;
                try (ShardWriter writer = new ShardWriter(out.path(), shard, layout, format, first, tileBytes)) {
                    for (long row = first; row < layout.longSide() * (shard + 1) / shards; row++) {
                        addRow(writer, layout, a, (int) row);
                    }
                    written.add(writer.finish());
                }
            }
            Manifest.of(layout, format, written, new Origin("partition", "test", Map.of(), null))
                    .write(out.path());
            out.commit();
        }
        return folder;
    }

    private static void addRow(ShardWriter writer, MatrixShape layout, double[][] a, int row) {
        int[] columns = new int[layout.shortSide()];
        double[] values = new double[layout.shortSide()];
        MemorySegment dense = MemorySegment.ofArray(new double[layout.shortSide()]);
        int count = 0;
        for (int col = 0; col < layout.shortSide(); col++) {
            double value = layout.transposed() ? a[col][row] : a[row][col];
            layout.precision().set(dense, col, value);
            if (value != 0) {
                columns[count] = col;
                values[count++] = value;
            }
        }
        if (layout.storage() == Storage.DENSE) {
            writer.addRows(dense, 1);
        } else {
            writer.addRow(columns, values, 0, count);
        }
    }

    public static double[][] read(Path folder) {
        try (Shards shards = Shards.open(folder)) {
            return read(shards);
        }
    }

    public static double[][] read(MatrixSource shards) {
        try (Arena arena = Arena.ofConfined()) {
            MatrixShape layout = shards.shape();
            double[][] a = new double[(int) layout.rows()][(int) layout.cols()];
            TileSource source = shards.share(0, 1);
            for (int index = 0; index < source.tiles().size(); index++) {
                TileShape shape = source.tiles().get(index);
                Tile tile = source.read(index, arena.allocate(shape.bytes(), TileShape.ALIGNMENT));
                for (int r = 0; r < shape.rows(); r++) {
                    int row = (int) shape.firstRow() + r;
                    for (long entry = tile.rowStart(r); entry < tile.rowStart(r + 1); entry++) {
                        int col = layout.storage() == Storage.DENSE
                                ? (int) (entry - tile.rowStart(r))
                                : tile.indices().getAtIndex(JAVA_INT, entry);
                        a[layout.transposed() ? col : row][layout.transposed() ? row : col] =
                                layout.precision().get(tile.values(), entry);
                    }
                }
            }
            return a;
        }
    }
}
