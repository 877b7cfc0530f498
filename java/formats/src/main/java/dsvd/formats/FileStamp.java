package dsvd.formats;

import dsvd.matrix.file.Remote;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/**
 * What shows that a file, or the folder of a Zarr array, has been written to or replaced.
 *
 * @param digest of the name, size, time and identity of each file
 */
public record FileStamp(Path path, long size, long digest) {
    /** Chunks and metadata. Other files, such as those of a result inside the store, may come and go. */
    private static final Pattern ZARR_FILE = Pattern.compile("(c|\\d+)(\\.\\d+)*|\\.zarray|\\.zattrs|zarr\\.json");

    private static final long MIX = 0x9E3779B97F4A7C15L;

    public static FileStamp of(Path path) {
        if (path instanceof Remote remote) {
            return new FileStamp(path, remote.storedBytes(), 0);
        }
        Walk walk = new Walk(path);
        var _ = Failure.onFile(
                path, () -> Files.walkFileTree(path, Set.of(FileVisitOption.FOLLOW_LINKS), Integer.MAX_VALUE, walk));
        return new FileStamp(path, walk.size, walk.digest);
    }

    private static final class Walk extends SimpleFileVisitor<Path> {
        private final Path root;
        private long size;
        private long digest;

        Walk(Path root) {
            this.root = root;
        }

        private boolean isScratch(Path entry) {
            return !entry.equals(root) && String.valueOf(entry.getFileName()).startsWith(".dsvd-");
        }

        @Override
        public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
            return isScratch(folder) ? FileVisitResult.SKIP_SUBTREE : FileVisitResult.CONTINUE;
        }

        /** Files come in any order, so their parts of the digest are added. */
        @Override
        public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            if (file.equals(root)
                    || ZARR_FILE.matcher(String.valueOf(file.getFileName())).matches()) {
                long own = Objects.hash(file, attributes.fileKey()) * MIX + attributes.size();
                own = (own * MIX + attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS)) * MIX;
                digest += own ^ (own >>> 32);
                size += attributes.size();
            }
            return FileVisitResult.CONTINUE;
        }

        @Override
        public FileVisitResult visitFileFailed(Path file, IOException fault) throws IOException {
            return fault instanceof NoSuchFileException && !file.equals(root)
                    ? FileVisitResult.CONTINUE
                    : super.visitFileFailed(file, fault);
        }
    }

    public Failure changed() {
        return Failure.badInput(path + ": the " + (Files.isDirectory(path) ? "folder" : "file")
                + " changed while it was being read. Run again once nothing writes to it.");
    }

    public void requireUnchanged() {
        if (path instanceof Remote remote) {
            remote.requireUnchanged();
        } else if (!equals(of(path))) {
            throw changed();
        }
    }
}
