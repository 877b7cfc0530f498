package dsvd.matrix.shard;

import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.tile.Statistics;
import java.util.Locale;

/**
 * One shard file, as the manifest lists it. Its rows are those of the tall form.
 *
 * @param entries the stored values
 * @param tileBytes the size of all its tiles in memory, by which ranks divide the work
 * @param checksum the SHA-256 of the shard's tile table, which holds the CRC-32C of every tile
 */
public record Shard(
        String file, long firstRow, long rows, long entries, long tileBytes, Statistics statistics, String checksum) {
    public Shard {
        if (!StagedFolder.isPlainName(file) || rows < 0 || entries < 0 || tileBytes < 0) {
            throw new IllegalArgumentException("a shard needs a plain file name, and sizes that are not negative");
        }
    }

    public static String fileName(int index, ShardFormat format) {
        return String.format(Locale.ROOT, "shard-%05d.%s", index, format);
    }
}
