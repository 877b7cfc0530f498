package dsvd.cuda;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;
import java.util.UUID;

/**
 * Carries NCCL's id from rank 0 to the others, through a folder that all of them see.
 *
 * <p>A rank asks with a file of a random name, and takes only the answer to that name. So it never takes an id that a
 * killed launch left behind, even if the launcher gave both launches the same name.
 */
final class IdExchange implements AutoCloseable {
    private static final String ASK = ".ask";
    private static final String ANSWER = ".id";

    private final Path folder;
    private final boolean answering;
    private final Path question;
    /** A launcher ends the waiting ranks when one of the others fails. */
    private final Thread onExit = new Thread(this::removeFiles);

    IdExchange(Path folder, int rank) {
        this.folder = folder;
        this.answering = rank == 0;
        this.question = folder.resolve(UUID.randomUUID() + ASK);
        Failure.onFile(folder, () -> Files.createDirectories(folder));
        if (!answering) {
            Failure.onFile(folder, () -> Files.createFile(question));
        }
        Runtime.getRuntime().addShutdownHook(onExit);
    }

    /** On rank 0: answers the ranks that have asked by now. */
    void answer(byte[] id) {
        try (DirectoryStream<Path> questions = Files.newDirectoryStream(folder, "*" + ASK)) {
            for (Path asked : questions) {
                if (!Files.exists(answerTo(asked))) {
                    Path whole = Files.write(folder.resolve("next" + ANSWER), id);
                    Files.move(whole, answerTo(asked), StandardCopyOption.ATOMIC_MOVE);
                }
            }
        } catch (NoSuchFileException _) {
            // The other ranks have given up, and the deadline will end this one too.
        } catch (IOException e) {
            throw Failure.of(folder, e);
        }
    }

    /** On the other ranks: the id, once rank 0 has answered. */
    Optional<byte[]> reply() {
        Path answer = answerTo(question);
        // Listing the folder makes NFS look again, where it may remember for a minute that a name was absent.
        try (DirectoryStream<Path> found = Files.newDirectoryStream(folder, answer::equals)) {
            return found.iterator().hasNext() ? Optional.of(Files.readAllBytes(answer)) : Optional.empty();
        } catch (NoSuchFileException _) {
            throw Failure.transientFault("Rank 0 ended before the ranks had met. Its own message says why.");
        } catch (IOException e) {
            throw Failure.of(folder, e);
        }
    }

    @Override
    public void close() {
        removeFiles();
        try {
            Runtime.getRuntime().removeShutdownHook(onExit);
        } catch (IllegalStateException _) {
            // The process is ending already.
        }
    }

    /** Rank 0 removes all questions and answers, and another rank its own. The last one removes the folder. */
    private void removeFiles() {
        String names = answering ? "*{" + ASK + "," + ANSWER + "}" : question.getFileName() + "*";
        try {
            try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, names)) {
                for (Path file : files) {
                    Files.deleteIfExists(file);
                }
            }
            Files.deleteIfExists(folder);
        } catch (IOException _) {
            // Another rank has removed the folder or still has files in it.
        }
    }

    private static Path answerTo(Path question) {
        return question.resolveSibling(question.getFileName() + ANSWER);
    }
}
