package dsvd.matrix.tile;

import dsvd.matrix.file.Sha256;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;

/**
 * The tiles of one shard with their checksums. It is kept in the shard's own metadata, so that a rank reads the tables of
 * its shards only, as text: {@code rows,entries,crc32c;} for each tile.
 */
public final class TileTable {
    /** The key of the table in the metadata of an Arrow or Parquet file. */
    public static final String KEY = "dsvd.tiles";

    private final List<TileShape> shapes = new ArrayList<>();
    private final List<Integer> checksums = new ArrayList<>();

    /** Parses a table that has matched its checksum in the manifest. */
    public static TileTable parse(String text, MatrixShape layout, long firstRow) {
        TileTable table = new TileTable();
        long row = firstRow;
        for (StringTokenizer fields = new StringTokenizer(text, ",;"); fields.hasMoreTokens(); ) {
            TileShape shape =
                    layout.tile(row, Integer.parseInt(fields.nextToken()), Long.parseLong(fields.nextToken()));
            table.add(shape, Integer.parseUnsignedInt(fields.nextToken(), 16));
            row = shape.endRow();
        }
        return table;
    }

    public void add(TileShape shape, int checksum) {
        shapes.add(shape);
        checksums.add(checksum);
    }

    public List<TileShape> shapes() {
        return shapes;
    }

    public int checksum(int tile) {
        return checksums.get(tile);
    }

    public String text() {
        StringBuilder text = new StringBuilder();
        for (int tile = 0; tile < shapes.size(); tile++) {
            TileShape shape = shapes.get(tile);
            text.append(shape.rows()).append(',').append(shape.entries()).append(',');
            text.append(Integer.toHexString(checksum(tile))).append(';');
        }
        return text.toString();
    }

    public static String fingerprint(MatrixShape shape, List<String> ofShards) {
        return Sha256.of(shape.rows() + " " + shape.cols() + " " + shape.storage() + " " + shape.precision() + " "
                + String.join(" ", ofShards));
    }
}
