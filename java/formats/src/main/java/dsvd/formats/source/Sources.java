package dsvd.formats.source;

import dsvd.formats.Detection;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.Inputs;
import dsvd.formats.ReadOptions;
import dsvd.formats.Reading;
import dsvd.formats.array.MatrixFile;
import dsvd.formats.array.MatrixView;
import dsvd.formats.array.NeedsCopy;
import dsvd.formats.array.TreeReader;
import dsvd.formats.numpy.NumpyFile;
import dsvd.formats.partition.Partition;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.LazyScratch;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.runtime.Shortage;
import dsvd.matrix.shard.HeldShards;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.tile.Residency;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Opens a folder of shards, or a user's file, as a {@link MatrixSource}. */
public final class Sources {
    private Sources() {}

    public static boolean holdsShards(Path input) {
        return Files.exists(input.resolve(Manifest.FILE));
    }

    /** The same for one input, or for files that are joined: stacked by rows, or genotypes by variants. */
    public static MatrixSource open(
            Inputs inputs, ReadOptions options, Supplier<Path> scratch, Ranks ranks, Progress progress) {
        if (!inputs.joined()) {
            return open(inputs.first(), options, scratch, ranks, progress);
        }
        if (options.asksForShards()) {
            throw Failure.badInput(
                    "The options for shards do not apply to several files, which are read where they lie. dsvd partition makes shards of them.");
        }
        List<Format> formats = inputs.files().stream()
                .map(file -> Detection.of(new Input(file), options))
                .toList();
        for (int index = 0; index < formats.size(); index++) {
            Input file = new Input(inputs.files().get(index));
            if (formats.get(index).isTable() && formats.size() == 1) {
                return open(inputs.first(), options, scratch, ranks, progress);
            }
            if (formats.get(index).isTable()) {
                throw file.bad(
                        "it is a table. Several files must be arrays; for the parts of a table, name their folder.");
            }
            if (family(formats.get(index)) != family(formats.getFirst())) {
                throw file.bad("it is " + formats.get(index) + ", and " + inputs.first() + " is " + formats.getFirst()
                        + ". The files of one matrix must have one format.");
            }
        }
        return formats.getFirst() == Format.PLINK
                ? new PlinkSource(new Reading(new Input(inputs.first()), options, progress), inputs, scratch)
                : StackedSource.of(inputs, formats, options, scratch.get(), progress);
    }

    /** Writes the shards of one input, or of files that are stacked. */
    public static void partition(Inputs inputs, Path out, ReadOptions options, Progress progress) {
        Input first = new Input(inputs.first(), options.encoding());
        Format format = Detection.of(first, options);
        if (!inputs.joined()
                || format == Format.PLINK
                || (format.isTable() && inputs.files().size() == 1)) {
            var _ = Partition.run(inputs.first(), out, options, progress);
            return;
        }
        try (LazyScratch scratch = new LazyScratch(out);
                MatrixSource source = open(
                        inputs,
                        options.with("shards", null).with("shard-format", null).with("compact-shards", null),
                        scratch::path,
                        Ranks.ALONE,
                        progress);
                HeldShards none = new HeldShards(0)) {
            var _ = source.metadata();
            var _ = Partition.run(
                    new Reading(first, options, progress),
                    format + " with the other files",
                    new JoinedReader(source),
                    out,
                    none);
        }
    }

    /** An archive may change from NetCDF 3 to NetCDF 4, which is HDF5, between two years. */
    private static Format family(Format format) {
        return format == Format.NETCDF ? Format.HDF5 : format;
    }

    /**
     * An array file is read where it lies. Other input is read into memory if it fits, and else into shards in {@code scratch}.
     *
     * @param ranks several cannot share that memory, and must all see the scratch of rank 0.
     */
    public static MatrixSource open(
            Path input, ReadOptions options, Supplier<Path> scratch, Ranks ranks, Progress progress) {
        if (holdsShards(input)) {
            if (!options.flags().byName().isEmpty()) {
                throw Failure.badInput(input + " holds shards, so --"
                        + options.flags().byName().keySet().iterator().next()
                        + " has nothing to act on. Give it to dsvd partition or dsvd generate.");
            }
            return Shards.open(input);
        }
        MatrixSource inPlace =
                options.asksForShards() ? null : inPlace(new Reading(new Input(input), options, progress), scratch);
        // Ranks with different budgets may have chosen differently.
        boolean copy = ranks.any(inPlace == null);
        if (inPlace != null) {
            if (!copy) {
                return inPlace;
            }
            inPlace.close();
            noteCopy(new Input(input), "another rank has too little memory for that", progress);
        }
        if (ranks.size() > 1) {
            return Shards.open(ranks.pathFromRoot(() -> {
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
        long tiles = copy.manifest().storedBytes();
        return memory -> {
            long held = tiles <= Residency.copyBytes(Math.max(memory, Partition.LEAST_MEMORY)) ? tiles : 0;
            return Math.max(source.readerBytes(), array ? Residency.readerBytes(memory) : held)
                    + work.applyAsLong(memory);
        };
    }

    /** Null for input that has to be copied. If it is a file of arrays, a note says why. */
    static @Nullable MatrixSource inPlace(Reading reading, Supplier<Path> scratch) {
        Input input = reading.input();
        Format format = Detection.of(input, reading.options());
        if (format == Format.PLINK) {
            return new PlinkSource(reading, new Inputs(List.of(input.path()), false), scratch);
        }
        MatrixFile file =
                Failure.onFile(input.path(), () -> arrays(reading, format)).orElse(null);
        if (file == null) {
            return null;
        }
        MatrixSource source = null;
        try {
            source = FileSource.of(reading, file, scratch);
            reading.describe(format.toString(), source.shape(), "read in place");
        } catch (NeedsCopy e) {
            noteCopy(input, e.getMessage(), reading.progress());
        } finally {
            if (source == null) {
                file.close();
            }
        }
        return source;
    }

    private static void noteCopy(Input input, @Nullable String reason, Progress progress) {
        progress.note(input + " is copied and not read where it lies: " + reason);
    }

    private static Optional<MatrixFile> arrays(Reading reading, Format format) throws IOException {
        if (format == Format.NPY || format == Format.NPZ) {
            try {
                return Optional.of(new NumpyFile(reading.input(), format, reading.options()));
            } catch (NeedsCopy e) {
                noteCopy(reading.input(), e.getMessage(), reading.progress());
            }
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
                    options.with("compact-shards", true),
                    mayHold ? Residency.copyBytes(options.memory()) : 0,
                    progress);
        } catch (Failure e) {
            throw e.restating(Shortage::early);
        }
        Host.returnMemorySince(heap);
        return shards;
    }
}
