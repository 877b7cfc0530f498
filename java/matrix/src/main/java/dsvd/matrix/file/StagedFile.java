package dsvd.matrix.file;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;

/** Writes one file under a temporary name and then renames it, so that it appears whole or not at all. */
public final class StagedFile {
    /** Writes the content to the path that it is given. */
    @FunctionalInterface
    public interface Content {
        void writeTo(Path staged) throws IOException;
    }

    private StagedFile() {}

    public static void write(Path file, Content content) {
        if (Files.isDirectory(file)) {
            throw Failure.badInput(file + " is a folder. Give the name of a file.");
        }
        try (Scratch scratch = Scratch.beside(file)) {
            Path staged = scratch.path().resolve(file.getFileName());
            content.writeTo(staged);
            Remote.publish(staged, file);
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }

    /** Finds a folder that cannot be written now, and not after the work. Of a bucket only a trial tells. */
    public static void requireWritable(Path folder) {
        Path trial = folder.resolve(
                ".dsvd-trial-" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
        if (folder instanceof Remote) {
            write(trial, Files::createFile);
            Failure.onFile(trial, () -> Files.delete(trial));
        } else {
            Scratch.beside(trial).close();
        }
    }
}
