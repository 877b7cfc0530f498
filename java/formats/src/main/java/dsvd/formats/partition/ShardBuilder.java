package dsvd.formats.partition;

import dsvd.matrix.shard.Shard;
import dsvd.matrix.tile.MatrixShape;
import java.util.List;

/** Takes a matrix from a reader and makes its shards. Closing it gives back all its memory and temporary files. */
sealed interface ShardBuilder extends AutoCloseable permits DenseShardBuilder, OrderedShardBuilder, SparseShardBuilder {
    /**
     * The shards that were written.
     *
     * @param missing the missing or non-finite values that were read as 0
     * @param merged the sparse entries that were summed into another, or came to zero
     */
    record Written(MatrixShape layout, List<Shard> shards, long missing, long merged) {}

    Written finish();

    @Override
    void close();
}
