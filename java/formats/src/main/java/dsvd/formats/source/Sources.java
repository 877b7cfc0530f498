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
import dsvd.matrix.ByteSize;
import dsvd.matrix.Failure;
import dsvd.matrix.Manifest;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Progress;
import dsvd.matrix.Shards;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;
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

    private static final long HEAP_WORTH_RETURNING = 8 * ByteSize.MB;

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
                partition(input, options, scratch.get(), 0, progress).close();
                return scratch.get().resolve("shards");
            }));
        }
        return partition(
                input,
                options,
                scratch.get(),
                options.asksForShards() ? 0 : Partition.heldBytes(options.memory()),
                progress);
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

    private static Shards partition(Path input, ReadOptions options, Path scratch, long heldBytes, Progress progress) {
        long heap = Runtime.getRuntime().totalMemory();
        Shards shards = Partition.open(input, scratch.resolve("shards"), options, heldBytes, progress);
        if (Runtime.getRuntime().totalMemory() - heap > HEAP_WORTH_RETURNING) {
            // The readers' garbage would otherwise stay in the resident set, which no plan counts.
            System.gc();
        }
        return shards;
    }
}
