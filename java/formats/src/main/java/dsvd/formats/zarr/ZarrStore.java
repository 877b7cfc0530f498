package dsvd.formats.zarr;

import dsvd.formats.codec.ChunkBytes;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** The files of a Zarr store. A key is a path from the store's root that starts with a slash. Safe for many threads. */
sealed interface ZarrStore extends Closeable permits FolderStore, ZipStore {
    /** The files of which one marks a group or an array. */
    List<String> MARKS = List.of("zarr.json", ".zarray", ".zgroup");

    /** The bytes of a file, or -1 if there is none. */
    long size(String key) throws IOException;

    void read(String key, long offset, long bytes, ChunkBytes to) throws IOException;

    /** As {@link dsvd.matrix.file.Remote#expect}. */
    default void expect(String key, boolean whole) {}

    /** The names in a folder. */
    List<String> list(String key) throws IOException;

    /** The bytes on disk that hold all below a folder, at most. */
    long storedBytes(String key) throws IOException;
}
