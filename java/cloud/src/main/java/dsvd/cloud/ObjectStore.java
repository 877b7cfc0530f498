package dsvd.cloud;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;

/**
 * One bucket or web server. A call is one attempt: a plain {@link IOException} is worth another, and a {@link FileSystemException} or a
 * {@link Failure} is not.
 */
interface ObjectStore {
    /**
     * An object as it was first seen.
     *
     * @param version its ETag, or what stands for one; empty where the server gives none
     * @param ranged whether a part of it can be fetched
     */
    record Stored(long bytes, String version, boolean ranged) {}

    /** The objects by their keys, and the keys of the folders. */
    record Listing(SortedMap<String, Stored> objects, Set<String> folders) {}

    /** The object is another than the one that was first seen. */
    final class Changed extends FileSystemException {
        private static final long serialVersionUID = 1L;

        Changed() {
            super(null, null, "the object changed while it was being read. Run again once nothing writes to it");
        }
    }

    Optional<Stored> head(String key) throws IOException;

    /** The bytes from {@code from} up to {@code to}. */
    InputStream open(String key, Stored object, long from, long to) throws IOException;

    /** Whether anything lies under this prefix, which is empty or ends with a slash. */
    boolean isFolder(String prefix) throws IOException;

    /** What lies in a folder, and with {@code deep} the objects below it too. Empty where folders cannot be listed. */
    Optional<Listing> list(String prefix, boolean deep) throws IOException;

    /** Unlike the others, it makes its own attempts, each part apart. */
    Stored put(String key, Path file) throws IOException;

    void delete(String key) throws IOException;
}
