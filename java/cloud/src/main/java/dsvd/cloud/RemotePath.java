package dsvd.cloud;

import dsvd.matrix.file.Remote;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An object or a folder of a store. Its text is its URL, without any query or password. Its parts, and whatever else is relative, are
 * ordinary paths.
 *
 * @param names the key, as an absolute path
 */
public record RemotePath(RemoteFiles files, Path names) implements Remote {
    String key() {
        return names.toString().substring(1);
    }

    /** What has made its store unusable, if anything has. */
    public Optional<Failure> fault() {
        return files.catalogue.fault();
    }

    @Override
    public void upload(Path file) {
        files.catalogue.upload(key(), file);
    }

    @Override
    public Path download() {
        fetch(0, local().object.bytes(), 0);
        return mirror();
    }

    private Mirror local() {
        return Failure.onFile(this, () -> files.catalogue.mirror(key()));
    }

    @Override
    public Path mirror() {
        return local().file;
    }

    @Override
    public void fetch(long from, long bytes, long end) {
        local().prefetch(from, end);
        local().fetch(from, bytes);
    }

    @Override
    public long storedBytes() {
        return Failure.onFile(this, () -> files.catalogue.storedBytes(key()));
    }

    @Override
    public void readAhead() {
        Failure.onFile(this, () -> files.catalogue.readAhead(key()));
    }

    @Override
    public void expect(boolean whole) {
        Failure.onFile(this, () -> files.catalogue.expect(key(), whole));
    }

    @Override
    public void requireUnchanged() {
        Failure.onFile(this, () -> files.catalogue.requireUnchanged(key()));
    }

    @Override
    public FileSystem getFileSystem() {
        return files;
    }

    @Override
    public boolean isAbsolute() {
        return true;
    }

    @Override
    public Path getRoot() {
        return files.getPath("/");
    }

    @Override
    public @Nullable Path getFileName() {
        return names.getFileName();
    }

    @Override
    public @Nullable Path getParent() {
        Path parent = names.getParent();
        return parent == null ? null : new RemotePath(files, parent);
    }

    @Override
    public int getNameCount() {
        return names.getNameCount();
    }

    @Override
    public Path getName(int index) {
        return names.getName(index);
    }

    @Override
    public Path subpath(int first, int end) {
        return names.subpath(first, end);
    }

    @Override
    public boolean startsWith(Path other) {
        return (this + "/").startsWith(other + "/");
    }

    @Override
    public boolean endsWith(Path other) {
        return equals(other) || names.endsWith(other);
    }

    @Override
    public boolean endsWith(String other) {
        return names.endsWith(other);
    }

    @Override
    public Path normalize() {
        return this;
    }

    @Override
    public Path resolve(Path other) {
        return other.isAbsolute()
                ? other
                : new RemotePath(files, names.resolve(other).normalize());
    }

    @Override
    public Path resolve(String other) {
        return resolve(Path.of(other));
    }

    @Override
    public Path resolveSibling(String other) {
        return resolveSibling(Path.of(other));
    }

    @Override
    public Path relativize(Path other) {
        return names.relativize(((RemotePath) other).names);
    }

    @Override
    public URI toUri() {
        return URI.create(files.origin + names.toUri().getRawPath());
    }

    @Override
    public Path toAbsolutePath() {
        return this;
    }

    @Override
    public Path toRealPath(LinkOption... options) throws IOException {
        files.provider().checkAccess(this);
        return this;
    }

    @Override
    public WatchKey register(WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers) {
        throw new UnsupportedOperationException();
    }

    @Override
    public int compareTo(Path other) {
        return toString().compareTo(other.toString());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RemotePath path && toString().equals(path.toString());
    }

    @Override
    public int hashCode() {
        return names.hashCode();
    }

    @Override
    public String toString() {
        return files.origin + names;
    }
}
