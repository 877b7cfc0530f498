package dsvd.formats.partition;

import dsvd.formats.ReadOptions;
import dsvd.matrix.Failure;
import dsvd.matrix.Manifest;
import dsvd.matrix.Progress;
import java.nio.file.Path;

/** Reads a user's file into a folder of shards. */
public final class Partition {
    private Partition() {}

    /** Writes the shards of {@code input} to {@code out}, whole or not at all. */
    public static Manifest run(Path input, Path out, ReadOptions options, Progress progress) {
        throw Failure.badInput(input + ": this build has no reader for it.");
    }
}
