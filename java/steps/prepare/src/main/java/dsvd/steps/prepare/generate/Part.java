package dsvd.steps.prepare.generate;

import dsvd.matrix.Origin;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.MatrixShape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The {@code part.json} beside a shard that was generated on its own: shard {@code index} of {@code count}. */
record Part(
        int formatVersion, Layout layout, ShardFormat shardFormat, Origin origin, int index, int count, Shard shard) {
    static final String FILE = "part.json";
    static final int VERSION = 1;

    /** Gives the keys of the shape an object of their own, as version 1 has them. */
    record Layout(MatrixShape shape) {}

    static Part read(Path folder) {
        if (!Files.exists(folder.resolve(FILE))) {
            throw Failure.badInput(
                    folder + " is not a part: it has no " + FILE + ". Make one with dsvd generate --shard.");
        }
        return Json.read(folder.resolve(FILE), Part.class, VERSION);
    }

    static StagedFolder stage(Path target) {
        return StagedFolder.create(
                target, FILE, folder -> List.of(read(folder).shard.file()));
    }

    boolean belongsWith(Part other) {
        return layout.equals(other.layout)
                && shardFormat == other.shardFormat
                && origin.equals(other.origin)
                && count == other.count;
    }
}
