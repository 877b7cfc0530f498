package dsvd.formats.partition;

import dsvd.formats.Detection;
import dsvd.formats.FileStamp;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.ReadOptions;
import dsvd.formats.Reading;
import dsvd.formats.table.ColumnWatch;
import dsvd.matrix.file.Remote;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.HeldShards;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.tile.MatrixShape;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Reads a user's file into a folder of shards. Their bytes depend neither on the threads nor on the memory. */
public final class Partition {
    /** No input can be read in less. */
    public static final long LEAST_MEMORY = PartitionBudget.LEAST;

    private Partition() {}

    /** Writes the shards of {@code input} to {@code out}, whole or not at all. */
    public static Manifest run(Path input, Path out, ReadOptions options, Progress progress) {
        try (Shards shards = open(input, out, options, 0, progress)) {
            return shards.manifest();
        }
    }

    /** The same, but the tiles of a matrix of at most {@code heldBytes} stay in memory, and {@code out} gets the rest. */
    public static Shards open(Path input, Path out, ReadOptions options, long heldBytes, Progress progress) {
        return open(new Reading(new Input(input, options.encoding()), options, progress), out, heldBytes);
    }

    public static Shards open(Reading reading, Path out, long heldBytes) {
        Format format = Detection.of(reading.input(), reading.options());
        ColumnWatch watch = ColumnWatch.applies(format, reading.options()) ? new ColumnWatch(reading) : null;
        if (reading.input().path() instanceof Remote remote && !reading.input().isFolder() && format.isReadThrough()) {
            var _ = remote.download();
        }
        HeldShards held = new HeldShards(heldBytes);
        try {
            return new Shards(out, run(reading, format.toString(), format.reader(), watch, out, held), held);
        } catch (RuntimeException e) {
            held.close();
            throw e;
        }
    }

    public static Manifest run(Reading reading, String format, MatrixReader reader, Path out, HeldShards held) {
        return run(reading, format, reader, null, out, held);
    }

    private static Manifest run(
            Reading reading,
            String format,
            MatrixReader reader,
            @Nullable ColumnWatch watch,
            Path out,
            HeldShards held) {
        Input input = reading.input();
        ReadOptions options = reading.options();
        PartitionBudget budget = new PartitionBudget(options.memory());
        try (StagedFolder folder = Manifest.stage(out).sparing(input.path())) {
            PartitionContext context = new PartitionContext(reading, budget, folder.path(), folder.scratch(), held);
            try (ShardSink sink = new ShardSink(
                    context, Files.createDirectory(context.scratch().resolve("reader")), watch)) {
                FileStamp stamp = Files.isRegularFile(input.path()) ? FileStamp.of(input.path()) : null;
                reader.read(input, options, sink);
                if (watch != null) {
                    watch.judge();
                }
                if (stamp != null) {
                    stamp.requireUnchanged();
                }
                ShardBuilder.Written written = sink.finish();
                MatrixShape layout = written.layout();
                long nnz = written.shards().stream()
                        .mapToLong(shard -> shard.statistics().nnz())
                        .sum();
                reading.describe(format, layout, nnz + " non-zeros");
                Manifest.About about = sink.about(layout);
                reading.noteRepairs(written.missing(), written.merged());
                Manifest manifest = Manifest.of(layout, options.shardFormat(), sink.type, written.shards(), about);
                manifest.write(folder.path());
                folder.commit();
                int count = manifest.shards().size();
                String size = ByteSize.format((double) manifest.storedBytes()) + " in memory";
                String wrote = "wrote " + count + (count == 1 ? " shard" : " shards") + " of " + manifest.partition();
                reading.progress().note(held.isEmpty() ? wrote + ", " + size : "holding its " + size);
                return manifest;
            }
        } catch (IOException e) {
            throw Failure.of(input.path(), e);
        } catch (UncheckedIOException e) {
            throw Failure.of(input.path(), new IOException(e.getMessage(), e));
        }
    }
}
