package dsvd.formats.text;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;

/** Stops a small archive that expands without end. Even a table of mostly zeros packs less tightly than the limit. */
public final class Expansion {
    private static final long ALWAYS_ALLOWED = 256 * ByteSize.MB;
    private static final long MOST_TIMES = 1000;

    private final Path file;
    private final long packedBytes;
    private long bytes;

    public Expansion(Path file, long packedBytes) {
        this.file = file;
        this.packedBytes = packedBytes;
    }

    /** Counts bytes that came out of the archive, or that its header says will. */
    public void add(long count) {
        bytes += count;
        check(file, packedBytes, bytes);
    }

    static long mostBytes(long packedBytes) {
        return Math.max(ALWAYS_ALLOWED, MOST_TIMES * packedBytes);
    }

    static void check(Path file, long packedBytes, long bytes) {
        if (bytes > mostBytes(packedBytes)) {
            throw Failure.badInput(file + ": " + ByteSize.format((double) packedBytes)
                    + " of it expand past the limit of " + MOST_TIMES
                    + " times that. If the file is sound, unpack it first.");
        }
    }
}
