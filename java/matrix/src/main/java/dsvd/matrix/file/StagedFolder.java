package dsvd.matrix.file;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * An output folder that appears whole or not at all.
 *
 * <p>Files are written under {@link #path()}. A new folder is then renamed into place. In a folder that exists, or in a bucket, the
 * marker file, without which no reader takes the folder for whole, goes first and comes back last. Only the files of an
 * earlier output of the same kind are replaced. Until it is closed, no other run can start the same output.
 */
public final class StagedFolder implements AutoCloseable {

    private final Path target;
    private final String marker;
    private final Function<Path, List<String>> earlierFiles;
    private final Scratch scratch;
    private final Path staged;
    private final OutputLock lock;

    private StagedFolder(Path target, String marker, Function<Path, List<String>> earlierFiles) {
        if (Files.exists(target) && !Files.isDirectory(target)) {
            throw Failure.badInput(target + " is a file. Give the name of a folder.");
        }
        this.target = target;
        this.marker = marker;
        this.earlierFiles = earlierFiles;
        this.scratch = Scratch.beside(target);
        try {
            this.lock = OutputLock.claim(Remote.placeFor(target));
        } catch (Failure e) {
            scratch.close();
            throw e;
        }
        try {
            if (target instanceof Remote) {
                StagedFile.requireWritable(target);
            }
            var _ = ours();
            this.staged = Failure.onFile(
                    target, () -> Files.createDirectory(scratch.path().resolve("staged")));
        } catch (Failure e) {
            close();
            throw e;
        }
    }

    /**
     * Starts an output.
     *
     * @param earlierFiles the other files of the output in a folder that has a {@code marker}
     */
    public static StagedFolder create(Path target, String marker, Function<Path, List<String>> earlierFiles) {
        return new StagedFolder(target, marker, earlierFiles);
    }

    /** Refuses an input that this output would replace or remove. {@code fresh} are files that it is sure to write. */
    public StagedFolder sparing(Path input, String... fresh) {
        return sparing(List.of(input), fresh);
    }

    public StagedFolder sparing(List<Path> inputs, String... fresh) {
        for (String name : Stream.concat(ours().stream(), Stream.of(fresh)).toList()) {
            Path file = target.resolve(name);
            for (Path input : Files.exists(file) ? inputs : List.<Path>of()) {
                if (Files.exists(input) && Failure.onFile(file, () -> Files.isSameFile(file, input))) {
                    close();
                    throw Failure.badInput("The input " + input + " is " + name + " of the output " + target
                            + ", and would be replaced. Choose another folder.");
                }
            }
        }
        return this;
    }

    /** Refuses to write over a file of one of these names that is not ours. */
    public void requireRoomFor(List<String> names) {
        List<String> earlier = ours();
        for (String name : names) {
            if (!earlier.contains(name) && Files.exists(target.resolve(name), NOFOLLOW_LINKS)) {
                throw Failure.badInput(target.resolve(name)
                        + " exists and is not part of an earlier output of dsvd. Move it, or choose another folder.");
            }
        }
    }

    /** Where the output's files are written. */
    public Path path() {
        return staged;
    }

    /** A folder on the same disk for files that are not part of the output. */
    public Path scratch() {
        return scratch.path();
    }

    public void commit() {
        if (target instanceof Remote || Files.exists(target)) {
            Failure.onFile(target, this::replaceFiles);
        } else {
            Failure.onFile(target, () -> Files.move(staged, target, ATOMIC_MOVE));
        }
    }

    private void replaceFiles() throws IOException {
        List<String> earlier = ours();
        List<String> fresh;
        try (Stream<Path> files = Files.list(staged)) {
            fresh = files.map(file -> file.getFileName().toString())
                    .filter(name -> !name.equals(marker))
                    .toList();
        }
        requireRoomFor(fresh);
        // The journal names what is ours while the marker is away, so that a step killed here can run again.
        Path journal = journal();
        StagedFile.write(
                journal,
                file -> Files.write(
                        file, Stream.concat(earlier.stream(), fresh.stream()).toList()));
        Files.deleteIfExists(target.resolve(marker));
        for (String name : earlier) {
            Files.deleteIfExists(target.resolve(name));
        }
        for (String name : fresh) {
            Remote.publish(staged.resolve(name), target.resolve(name));
        }
        Remote.publish(staged.resolve(marker), target.resolve(marker));
        Files.delete(journal);
    }

    /** The files in the target that an earlier output of this kind wrote. */
    private List<String> ours() {
        try {
            List<String> names = Files.exists(target.resolve(marker))
                    ? earlierFiles.apply(target)
                    : Files.exists(journal()) ? Files.readAllLines(journal()) : List.of();
            return names.stream().filter(StagedFolder::isPlainName).toList();
        } catch (IOException e) {
            throw Failure.of(journal(), e);
        } catch (Failure e) {
            throw Failure.badInput(e.getMessage() + " It will not be replaced: move it, or choose another folder.");
        }
    }

    private Path journal() {
        return target.resolve(".dsvd-replacing-" + marker);
    }

    /** Whether {@code name} stays inside the folder that it is resolved in. */
    public static boolean isPlainName(String name) {
        return name.matches("[^./\\\\\\p{Cntrl}][^/\\\\\\p{Cntrl}]*");
    }

    /** Removes whatever was not committed. */
    @Override
    public void close() {
        scratch.close();
        lock.close();
    }
}
