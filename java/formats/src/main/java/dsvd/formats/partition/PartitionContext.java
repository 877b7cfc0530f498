package dsvd.formats.partition;

import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.Reading;
import dsvd.matrix.MissingRule;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.HeldShards;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Tiling;
import java.nio.file.Path;

/**
 * What every stage of one partition works with.
 *
 * @param folder where the shards go, unless {@code held} takes them
 * @param scratch where the spools go
 */
record PartitionContext(Reading reading, PartitionBudget budget, Path folder, Path scratch, HeldShards held) {
    Input input() {
        return reading.input();
    }

    ReadOptions options() {
        return reading.options();
    }

    Progress progress() {
        return reading.progress();
    }

    int shards(long matrixBytes) {
        Integer given = options().shards();
        return given != null ? given : Tiling.shardsFor(matrixBytes);
    }

    ShardWriter writer(int shard, MatrixShape layout, long firstRow, long matrixBytes, Codes type) {
        long tileBytes = Tiling.tileBytesFor((double) matrixBytes);
        return new ShardWriter(
                        folder,
                        shard,
                        layout,
                        options().shardFormat(),
                        firstRow,
                        tileBytes,
                        type,
                        held.admits(type.bytes(matrixBytes, layout.precision())) ? held : null)
                .allowingGaps(reading.gaps().leavesGaps());
    }

    Spool spool(String name) {
        return new Spool(scratch.resolve(name), budget.resident());
    }

    /** What is stored for a value that is not finite, unless it is refused. */
    double missing(long row, long col, double value) {
        if (reading.gaps() == MissingRule.ERROR) {
            throw reading.missing(row, col, value);
        }
        return reading.gap();
    }
}
