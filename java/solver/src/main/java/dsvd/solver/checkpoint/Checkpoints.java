package dsvd.solver.checkpoint;

import dsvd.compute.Collectives;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.file.StagedFile;
import dsvd.matrix.runtime.Failure;
import dsvd.solver.plan.Request;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** When and where a run saves its state. All ranks call each method together, and only rank 0 has to reach the folder. */
public final class Checkpoints {
    private static final double DEFAULT_SECONDS = 60;
    /** By default, the run works at least so many times as long as it saves. */
    private static final double WORK_OVER_SAVING = 20;

    /**
     * The user's choices.
     *
     * @param folder absent for a run without checkpoints
     * @param everySeconds the work between two checkpoints
     */
    public record Settings(@Nullable Path folder, @Nullable Double everySeconds, StopRequest stop) {
        public static final Settings NONE = new Settings(null, null);

        public Settings(@Nullable Path folder, @Nullable Double everySeconds) {
            this(folder, everySeconds, new StopRequest());
        }
    }

    /** The large part of a state. All ranks go through it together, and rank 0 hands each piece to the file. */
    @FunctionalInterface
    public interface Pieces {
        void through(Consumer<MemorySegment> file);
    }

    /**
     * The same, to be saved.
     *
     * @param own gives each rank its own pieces, with the bytes before each; absent if the ranks hold terms of a sum
     */
    public record Vectors(
            long bytes, Pieces atRoot, @Nullable Consumer<ObjLongConsumer<MemorySegment>> own) {}

    private static final String SUFFIX = ".checkpoint";

    private final @Nullable Path folder;
    private final Supplier<String> fingerprint;
    private final Request request;
    private final @Nullable Double everySeconds;
    private final Collectives collectives;
    private final StopRequest stop;
    private long lastNanos = System.nanoTime();
    private double savingSeconds;
    private int numbersRead;

    /** {@code fingerprint} may cost a pass, so it is asked only when there is something to load or to save. */
    public Checkpoints(Settings settings, Supplier<String> fingerprint, Request request, Collectives collectives) {
        this.folder = settings.folder();
        this.fingerprint = fingerprint;
        this.request = request;
        this.stop = settings.stop();
        this.everySeconds = settings.everySeconds();
        this.collectives = collectives;
        if (folder != null && collectives.isRoot()) {
            // This finds a folder that cannot be written now, not an interval later, and clears what a kill left.
            StagedFile.requireWritable(folder);
        }
    }

    /** The file is named after what decides the answer. Ranks, threads, memory and batches may change between the runs. */
    private CheckpointFile file() {
        String key = Sha256.of(fingerprint.get() + " " + request.key());
        return new CheckpointFile(Objects.requireNonNull(folder).resolve(key.substring(0, 32) + SUFFIX), key);
    }

    /** Whether this run has saved before. */
    public boolean exist() {
        return folder != null
                && collectives.broadcastFromRoot(collectives.isRoot() && holdsAny(folder))
                && collectives.broadcastFromRoot(isThere(file().path()));
    }

    private boolean isThere(Path file) {
        return collectives.isRoot() && Files.exists(file);
    }

    private static boolean holdsAny(Path folder) {
        try (DirectoryStream<Path> saved = Files.newDirectoryStream(folder, "*" + SUFFIX)) {
            return saved.iterator().hasNext();
        } catch (IOException e) {
            throw Failure.of(folder, e);
        }
    }

    /** The state in the checkpoint to resume from, if there is a whole one of this run. */
    public @Nullable CheckpointState load(Consumer<String> warn) {
        if (!exist()) {
            return null;
        }
        CheckpointFile file = file();
        double[] numbers = {};
        if (collectives.isRoot()) {
            try {
                numbers = file.readNumbers();
            } catch (IOException e) {
                warn.accept("The checkpoint " + file.path() + " was not used: " + e.getMessage() + ".");
            }
        }
        numbersRead = (int) collectives.broadcastFromRoot(numbers.length);
        return numbersRead == 0
                ? null
                : new CheckpointState(
                        collectives.broadcastFromRoot(collectives.isRoot() ? numbers : new double[numbersRead]));
    }

    /** Fills the vectors that were saved with the numbers of {@link #load}. */
    public void restore(Pieces vectors) {
        if (collectives.isRoot()) {
            file().readVectors(numbersRead, vectors::through);
        } else {
            vectors.through(_ -> {});
        }
        lastNanos = System.nanoTime();
    }

    public boolean due() {
        double interval =
                everySeconds != null ? everySeconds : Math.max(DEFAULT_SECONDS, WORK_OVER_SAVING * savingSeconds);
        return folder != null && collectives.broadcastFromRoot(secondsSince(lastNanos) >= interval || stop.made());
    }

    /** To be called after a {@link #save}. */
    public void stopIfAsked(long passes) {
        if (collectives.broadcastFromRoot(stop.made())) {
            throw new Failure(
                    Failure.INTERRUPTED,
                    "interrupted. The checkpoint of pass " + passes + " is in " + folder
                            + ", and the same command resumes from it.");
        }
    }

    public void save(CheckpointState numbers, Vectors vectors) {
        long start = System.nanoTime();
        file().write(numbers.toArray(), vectors, collectives);
        savingSeconds = secondsSince(start);
        lastNanos = System.nanoTime();
    }

    /** Removes the checkpoint of a run whose result is safe. */
    public void remove() {
        if (folder != null && collectives.isRoot()) {
            Path file = file().path();
            Failure.onFile(file, () -> Files.deleteIfExists(file));
        }
    }

    private static double secondsSince(long nanos) {
        return (System.nanoTime() - nanos) * 1e-9;
    }
}
