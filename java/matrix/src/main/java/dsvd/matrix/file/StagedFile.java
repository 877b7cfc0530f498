package dsvd.matrix.file;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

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
            Files.move(staged, file, ATOMIC_MOVE);
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }
}
