package dsvd.matrix.file;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The claim of one run on an output folder. It is the system's lock on a hidden file, so it ends with the process,
 * however that ends. The file lies in the folder, or beside it while there is no folder yet.
 *
 * <p>On a file system without locks, every claim succeeds.
 */
final class OutputLock implements AutoCloseable {
    private static final String NAME = ".dsvd-lock";

    private final Path file;
    private final @Nullable FileChannel channel;
    private final Thread onExit = new Thread(this::release);

    private OutputLock(Path file, @Nullable FileChannel channel) {
        this.file = file;
        this.channel = channel;
        Runtime.getRuntime().addShutdownHook(onExit);
    }

    /** Refuses a folder that another run has claimed. Its parent must exist. */
    static OutputLock claim(Path output) {
        Path folder =
                Files.exists(output) ? Failure.onFile(output, () -> output.toRealPath()) : output.toAbsolutePath();
        Path beside = folder.resolveSibling(
                NAME + "-" + Sha256.of(String.valueOf(folder.getFileName())).substring(0, 16));
        if (!Files.exists(folder)) {
            OutputLock early = new OutputLock(beside, lock(beside, output));
            if (!Files.exists(folder)) {
                return early;
            }
            early.close();
        } else if (Files.exists(beside)) {
            // The run that has made the folder may still be adding to it.
            new OutputLock(beside, lock(beside, output)).close();
        }
        return new OutputLock(folder.resolve(NAME), lock(folder.resolve(NAME), output));
    }

    private static @Nullable FileChannel lock(Path file, Path output) {
        FileChannel channel = null;
        try {
            channel = FileChannel.open(file, CREATE, WRITE);
            Object opened = identity(file);
            // A run that has just ended may have removed the file that is now locked.
            if (channel.tryLock() != null && Objects.equals(opened, identity(file))) {
                return channel;
            }
        } catch (OverlappingFileLockException | NoSuchFileException _) {
            // Another thread has it, or another run had it a moment ago.
        } catch (IOException _) {
            return channel;
        }
        if (channel != null) {
            Failure.onFile(file, channel::close);
        }
        throw Failure.badInput(
                "Another run of dsvd is writing to " + output + ". Wait until it ends, or choose another folder.");
    }

    private static @Nullable Object identity(Path file) throws IOException {
        return Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    }

    private synchronized void release() {
        try (channel) {
            if (channel != null && channel.isOpen()) {
                Files.deleteIfExists(file);
            }
        } catch (IOException _) {
            // A file that stays is not locked, and the next run removes it.
        }
    }

    @Override
    public void close() {
        release();
        try {
            Runtime.getRuntime().removeShutdownHook(onExit);
        } catch (IllegalStateException _) {
            // The process is ending, and the hook finds nothing left to do.
        }
    }
}
