package dsvd.matrix.file;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/**
 * A temporary folder on the disk of the output, since the system's own is often small or in memory.
 *
 * <p>It goes when it is closed or the process is told to end. Its name holds the process that made it, so that the next
 * one can remove what a {@code kill -9} left.
 */
public final class Scratch implements AutoCloseable {
    private static final String PREFIX = ".dsvd-scratch-" + processSpace() + "-";

    private final Path path;
    private final Thread onExit;

    private Scratch(Path path) {
        this.path = path;
        this.onExit = new Thread(() -> remove(path));
        Runtime.getRuntime().addShutdownHook(onExit);
    }

    /** A new folder for work on {@code output}: inside it if it is a folder already, and otherwise next to it. */
    public static Scratch beside(Path output) {
        Path absolute = Remote.placeFor(output).toAbsolutePath();
        Path parent = Files.isDirectory(absolute) ? absolute : Objects.requireNonNull(absolute.getParent());
        try {
            if (!Files.isDirectory(parent)) {
                Files.createDirectories(parent);
            }
            removeAbandoned(parent);
            String unique = Long.toHexString(ThreadLocalRandom.current().nextLong());
            return new Scratch(Files.createDirectory(
                    parent.resolve(PREFIX + ProcessHandle.current().pid() + "-" + unique)));
        } catch (FileAlreadyExistsException e) {
            throw Failure.badInput(output + " cannot be written: " + e.getFile() + " is not a folder.");
        } catch (IOException e) {
            throw Failure.of(output, e);
        }
    }

    public Path path() {
        return path;
    }

    @Override
    public void close() {
        remove(path);
        try {
            Runtime.getRuntime().removeShutdownHook(onExit);
        } catch (IllegalStateException _) {
            // The process is ending, and the hook finds nothing left to do.
        }
    }

    private static void removeAbandoned(Path parent) throws IOException {
        try (DirectoryStream<Path> earlier = Files.newDirectoryStream(parent, PREFIX + "*")) {
            for (Path folder : earlier) {
                String pid = folder.getFileName()
                        .toString()
                        .substring(PREFIX.length())
                        .replaceFirst("-.*", "");
                if (pid.matches("\\d{1,10}")
                        && ProcessHandle.of(Long.parseLong(pid)).isEmpty()) {
                    remove(folder);
                }
            }
        }
    }

    private static void remove(Path folder) {
        try (Stream<Path> tree = Files.walk(folder)) {
            for (Path entry : tree.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(entry);
            }
        } catch (IOException | UncheckedIOException _) {
            // It is gone already, or it stays for the next process to remove. Neither should fail a step.
        }
    }

    /** A name for the processes whose ids this one can see: one boot of one machine, in one container. */
    private static String processSpace() {
        try {
            String boot = Files.readString(Path.of("/proc/sys/kernel/random/boot_id"));
            return Integer.toHexString((boot + Files.readSymbolicLink(Path.of("/proc/self/ns/pid"))).hashCode());
        } catch (IOException _) {
            return Integer.toHexString(ThreadLocalRandom.current().nextInt());
        }
    }
}
