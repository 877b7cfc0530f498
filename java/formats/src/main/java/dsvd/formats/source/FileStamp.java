package dsvd.formats.source;

import dsvd.matrix.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import org.jspecify.annotations.Nullable;

/** What shows that a file has been written to or replaced. */
record FileStamp(
        Path path, long size, FileTime modified, @Nullable Object key) {
    static FileStamp of(Path path) {
        BasicFileAttributes file = Failure.onFile(path, () -> Files.readAttributes(path, BasicFileAttributes.class));
        return new FileStamp(path, file.size(), file.lastModifiedTime(), file.fileKey());
    }

    Failure changed() {
        return Failure.badInput(
                path + ": the file changed while it was being read. Run again once nothing writes to it.");
    }

    void requireUnchanged() {
        if (!equals(of(path))) {
            throw changed();
        }
    }
}
