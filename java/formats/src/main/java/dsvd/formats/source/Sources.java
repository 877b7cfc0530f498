package dsvd.formats.source;

import dsvd.formats.Detection;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.Reading;
import dsvd.formats.array.MatrixFile;
import dsvd.formats.array.MatrixView;
import dsvd.formats.array.TreeReader;
import dsvd.formats.numpy.NumpyFile;
import dsvd.formats.partition.Partition;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Shortage;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shards;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Opens a folder of shards, or a user's file, as a {@link MatrixSource}. */
public final class Sources {
    /**
     * What several ranks need in order to open one input together.
     *
     * @param onRoot runs some work on rank 0 alone, and gives every rank the folder that it returns
     * @param any tells every rank whether some rank's answer is yes
     */
    public record Together(Function<Supplier<Path>, Path> onRoot, Predicate<Boolean> any) {}

    private Sources() {}

    public static boolean holdsShards(Path input) {
        return Files.exists(input.resolve(Manifest.FILE));
    }

    /**
     * An array file is read where it lies. Other input is read into memory if it fits, and else into shards in {@code scratch}.
     *
     * @param ranks absent for a single one. Several cannot share its memory, and must all see the scratch of rank 0.
     */
    public static MatrixSource open(
            Path input, ReadOptions options, Supplier<Path> scratch, @Nullable Together ranks, Progress progress) {
        if (holdsShards(input)) {
            if (!options.flags().isEmpty()) {
                throw Failure.badInput(input + " holds shards, so --"
                        + options.flags().keySet().iterator().next()
                        + " has nothing to act on. Give it to dsvd partition or dsvd generate.");
            }
            return Shards.open(input);
        }
        MatrixSource inPlace =
                options.asksForShards() ? null : inPlace(new Reading(new Input(input), options, progress), scratch);
        // Ranks with different budgets may have chosen differently.
        boolean copy = ranks == null ? inPlace == null : ranks.any.test(inPlace == null);
        if (inPlace != null) {
            if (!copy) {
                return inPlace;
            }
            inPlace.close();
        }
        if (ranks != null) {
            return Shards.open(ranks.onRoot.apply(() -> {
                partition(input, options, scratch.get(), false, progress).close();
                return scratch.get().resolve("shards");
            }));
        }
        return partition(input, options, scratch.get(), !options.asksForShards(), progress);
    }

    /**
     * Adds the reader's memory to what some work on {@code source} needs under a budget. Under a larger one, what is a copy
     * on disk now may be held in memory, or be read in place.
     */
    public static LongUnaryOperator withReader(
            Path input, ReadOptions options, MatrixSource source, LongUnaryOperator work) {
        if (holdsShards(input) || options.asksForShards() || !(source instanceof Shards copy)) {
            return memory -> source.readerBytes() + work.applyAsLong(memory);
        }
        Reading reading = new Reading(new Input(input), options, Progress.SILENT);
        Optional<MatrixFile> file =
                Failure.onFile(input, () -> arrays(reading, Detection.of(reading.input(), options)));
        boolean array = file.filter(MatrixFile::suitsPasses).isPresent();
        file.ifPresent(MatrixFile::close);
        long tiles = copy.manifest().tileBytes();
        return memory -> {
            long held = tiles <= Partition.heldBytes(Math.max(memory, Partition.LEAST_MEMORY)) ? tiles : 0;
            return Math.max(source.readerBytes(), array ? FileSource.room(memory) : held) + work.applyAsLong(memory);
        };
    }

    private static @Nullable MatrixSource inPlace(Reading reading, Supplier<Path> scratch) {
        Input input = reading.input();
        Format format = Detection.of(input, reading.options());
        if (format == Format.PLINK) {
            return new PlinkSource(reading, scratch);
        }
        MatrixFile file =
                Failure.onFile(input.path(), () -> arrays(reading, format)).orElse(null);
        MatrixSource source = null;
        try {
            source = file == null || !file.suitsPasses() ? null : FileSource.of(reading, file, scratch);
        } finally {
            if (file != null && source == null) {
                file.close();
            }
        }
        if (source != null) {
            reading.describe(format.toString(), source.shape(), "read in place");
        }
        return source;
    }

    private static Optional<MatrixFile> arrays(Reading reading, Format format) throws IOException {
        if (format == Format.NPY || format == Format.NPZ) {
            return NumpyFile.open(reading.input(), format, reading.options());
        }
        return format.reader() instanceof TreeReader tree
                ? Optional.of(new MatrixView(reading.input(), tree.opener(), reading.options(), reading.progress()))
                : Optional.empty();
    }

    private static Shards partition(Path input, ReadOptions options, Path scratch, boolean mayHold, Progress progress) {
        long heap = Host.heapBytes();
        Shards shards;
        try {
            shards = Partition.open(
                    input,
                    scratch.resolve("shards"),
                    options,
                    mayHold ? Partition.heldBytes(options.memory()) : 0,
                    progress);
        } catch (Failure e) {
            throw e.restating(Shortage::early);
        }
        Host.returnMemorySince(heap);
        return shards;
    }
}
