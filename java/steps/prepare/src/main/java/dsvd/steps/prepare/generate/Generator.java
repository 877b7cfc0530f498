package dsvd.steps.prepare.generate;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.shard.ShardWriter;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tiling;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** Writes some of the shards of a recipe, each on one thread. */
record Generator(Recipe recipe, ShardFormat format, Split rowsByShard, Progress progress) {
    private static final long PARQUET_WRITER_BYTES = 64 * ByteSize.MB;
    private static final int ROWS_BETWEEN_UPDATES = 1024;

    /** Writes {@code count} shards from number {@code first} on. */
    List<Shard> write(Path folder, int first, int count, long memory, int threads) {
        long tileBytes = Tiling.tileBytesFor(recipe.bytes());
        long perThread = recipe.makerBytes()
                + ShardWriter.bufferBytes(tileBytes, recipe.longestRow())
                + (format == ShardFormat.PARQUET ? PARQUET_WRITER_BYTES : 0);
        long affordable = (memory - Host.RUNTIME_BYTES) / perThread;
        if (affordable < 1) {
            throw Failure.tooLittleMemory("Generating this matrix", memory, Host.RUNTIME_BYTES + perThread);
        }
        long rows = rowsByShard.start(first + (long) count) - rowsByShard.start(first);
        requireSpace(folder, recipe.bytes() * rows / rowsByShard.total());
        AtomicLong rowsDone = new AtomicLong();
        Runnable update = () -> {
            long done = rowsDone.addAndGet(ROWS_BETWEEN_UPDATES);
            progress.update("generating", (double) done / (double) rows);
        };
        Shard[] shards = new Shard[count];
        Parallel.run((int) Math.min(threads, affordable), count, (_, index) -> {
            shards[(int) index] = writeShard(folder, first + (int) index, tileBytes, update);
        });
        return List.of(shards);
    }

    /** Refuses at once what is sure to fill the disk. Parquet compresses, and zipf merges draws, so leave them room. */
    private void requireSpace(Path folder, double bytes) {
        try {
            long free = Files.getFileStore(folder).getUsableSpace();
            boolean exact = format == ShardFormat.ARROW && recipe.layout().storage() == Storage.DENSE;
            if (free > 0 && bytes > (exact ? 1.0 : 4.0) * free) {
                throw Failure.noResources("The shards need about " + ByteSize.format(bytes) + ", and the disk has "
                        + ByteSize.format((double) free)
                        + " free. Write to another disk, or ask for a smaller matrix.");
            }
        } catch (IOException _) {
            // Some file systems do not tell. A write then reports the full disk.
        }
    }

    private Shard writeShard(Path folder, int index, long tileBytes, Runnable update) {
        MatrixShape layout = recipe.layout();
        RowMaker maker = recipe.maker();
        Row row = new Row((int) recipe.longestRow());
        boolean dense = layout.storage() == Storage.DENSE;
        boolean narrow = dense && layout.precision() == Precision.FLOAT32;
        float[] narrowed = new float[narrow ? layout.shortSide() : 0];
        MemorySegment denseRow = narrow ? MemorySegment.ofArray(narrowed) : MemorySegment.ofArray(row.values);
        long first = rowsByShard.start(index);
        long end = rowsByShard.start(index + 1L);
        try (ShardWriter writer = new ShardWriter(folder, index, layout, format, first, tileBytes)) {
            for (long next = first; next < end; next++) {
                row.count = 0;
                maker.make(next, row);
                if (dense) {
                    narrow(row.values, narrowed);
                    writer.addRows(denseRow, 1);
                } else {
                    writer.addRow(row.columns, row.values, 0, row.count);
                }
                if ((next - first + 1) % ROWS_BETWEEN_UPDATES == 0) {
                    update.run();
                }
            }
            return writer.finish();
        }
    }

    private static void narrow(double[] from, float[] to) {
        for (int i = 0; i < to.length; i++) {
            to[i] = (float) from[i];
        }
    }
}
