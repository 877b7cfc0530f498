package dsvd.matrix.file;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** A path in a bucket or on a web server. It is read like any other; these are the things that differ. */
public interface Remote extends Path {
    /** Makes an object of a local file, which appears whole or not at all. The file is taken over. */
    void upload(Path file);

    /** A local file with all of the object, which lasts as long as this path. */
    Path download();

    /** A local file of the object's size, which has those of its bytes that have been read or fetched. */
    Path mirror();

    /** Returns when the mirror has these bytes, and goes on to fetch those that follow, up to {@code end}. */
    void fetch(long from, long bytes, long end);

    /** The size of the object, or of all that the folder holds. */
    long storedBytes();

    /** Starts to fetch the objects that follow this one in its folder, if that is being read in order. */
    void readAhead();

    /** Says that this object is about to be read, {@code whole} or in part, and that those which follow it are not to be fetched ahead. */
    void expect(boolean whole);

    /** Refuses an object or a folder that is no longer what was read. */
    void requireUnchanged();

    /** For a library that takes only a local file. */
    static File fileOf(Path path) {
        return (path instanceof Remote remote ? remote.download() : path).toFile();
    }

    /** A local place for the work on an output: itself, or for a bucket one in the current folder, which ranks are likely to share. */
    static Path placeFor(Path output) {
        if (!(output instanceof Remote)) {
            return output;
        }
        Path here = Path.of("").toAbsolutePath();
        return (Files.isWritable(here) ? here : Path.of(System.getProperty("java.io.tmpdir")))
                .resolve(".dsvd-" + Sha256.of(output.toString()).substring(0, 16));
    }

    /** Gives a finished file its name. */
    static void publish(Path staged, Path target) throws IOException {
        if (target instanceof Remote remote) {
            remote.upload(staged);
        } else {
            Files.move(staged, target, StandardCopyOption.ATOMIC_MOVE);
        }
    }
}
