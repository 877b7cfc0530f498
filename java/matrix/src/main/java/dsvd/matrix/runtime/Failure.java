package dsvd.matrix.runtime;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.CancellationException;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A fault that is not a bug. It ends the step with its message and exit code, and without a stack trace. */
public final class Failure extends RuntimeException {
    /** Exit code: a bad input or option. */
    public static final int BAD_INPUT = 2;
    /** Exit code: not converged, or validation failed. The output is written, so nothing throws this one. */
    public static final int NOT_VERIFIED = 3;
    /** Exit code: the memory, disk or device cannot do it. */
    public static final int NO_RESOURCES = 4;
    /** Exit code: a transient fault, which a retry may cure. */
    public static final int TRANSIENT = 75;

    /** Exit code: the user has pressed Ctrl-C. */
    public static final int INTERRUPTED = 130;

    private static final long serialVersionUID = 1L;

    private final int exitCode;
    private final @Nullable Shortage shortage;

    public Failure(int exitCode, String message) {
        super(message);
        this.exitCode = exitCode;
        this.shortage = null;
    }

    Failure(Shortage shortage) {
        super(shortage.message());
        this.exitCode = NO_RESOURCES;
        this.shortage = shortage;
    }

    public static Failure badInput(String message) {
        return new Failure(BAD_INPUT, message);
    }

    public static Failure noResources(String message) {
        return new Failure(NO_RESOURCES, message);
    }

    public static Failure transientFault(String message) {
        return new Failure(TRANSIENT, message);
    }

    /** Ends the work of a thread that has been interrupted. Long loops call this between their steps. */
    public static void ifInterrupted() {
        if (Thread.currentThread().isInterrupted()) {
            throw new CancellationException("The thread was interrupted.");
        }
    }

    /** The refusal of a {@code --memory} budget, naming the least that would do. */
    public static Failure tooLittleMemory(String work, long budget, long least) {
        return new Shortage(work, budget, least, true).failure();
    }

    /** This, with any shortage of memory that it is about restated. */
    public Failure restating(UnaryOperator<Shortage> change) {
        return shortage == null ? this : change.apply(shortage).failure();
    }

    /** The budget that a refusal of {@code --memory} names, or else 0. */
    public long leastMemory() {
        return shortage == null ? 0 : shortage.least();
    }

    /** What an I/O error on {@code file} means to the user. */
    public static Failure of(Path file, IOException cause) {
        String reason =
                switch (cause) {
                    case NoSuchFileException _ -> "no such file or folder";
                    case AccessDeniedException _ -> "permission denied";
                    case NotDirectoryException _ -> "not a folder";
                    case FileSystemException e when e.getReason() != null -> e.getReason();
                    default -> String.valueOf(cause.getMessage());
                };
        String lower = reason.toLowerCase(Locale.ROOT);
        if (lower.contains("no space left") || lower.contains("quota exceeded") || lower.contains("file too large")) {
            return noResources(file + ": the disk is full (" + reason + "). Free some space or write to another disk.");
        }
        return badInput(file + ": " + reason + ".");
    }

    /** Work on a file that gives a value. */
    @FunctionalInterface
    public interface FileCall<T> {
        T call() throws IOException;
    }

    /** Work on a file that gives none. */
    @FunctionalInterface
    public interface FileAction {
        void run() throws IOException;
    }

    /** Does {@code work}, and turns its I/O error into the failure {@link #of} the file. */
    public static <T> T onFile(Path file, FileCall<T> work) {
        try {
            return work.call();
        } catch (IOException e) {
            throw of(file, e);
        }
    }

    public static void onFile(Path file, FileAction work) {
        try {
            work.run();
        } catch (IOException e) {
            throw of(file, e);
        }
    }

    public int exitCode() {
        return exitCode;
    }
}
