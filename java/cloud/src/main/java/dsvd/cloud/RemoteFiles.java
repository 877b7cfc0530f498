package dsvd.cloud;

import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Set;

/** One store, as one path that the user gave sees it. */
public final class RemoteFiles extends FileSystem {
    private static final RemoteProvider PROVIDER = new RemoteProvider();

    final String origin;
    final Catalogue catalogue;

    RemoteFiles(String origin, ObjectStore store) {
        this.origin = origin;
        this.catalogue = new Catalogue(origin, store);
    }

    @Override
    public Path getPath(String first, String... more) {
        return new RemotePath(this, Path.of("/" + first, more).normalize());
    }

    @Override
    public FileSystemProvider provider() {
        return PROVIDER;
    }

    @Override
    public PathMatcher getPathMatcher(String pattern) {
        return FileSystems.getDefault().getPathMatcher(pattern);
    }

    @Override
    public void close() {}

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public boolean isReadOnly() {
        return true;
    }

    @Override
    public String getSeparator() {
        return "/";
    }

    @Override
    public Iterable<Path> getRootDirectories() {
        return List.of(getPath("/"));
    }

    @Override
    public Iterable<FileStore> getFileStores() {
        return List.of();
    }

    @Override
    public Set<String> supportedFileAttributeViews() {
        return Set.of("basic");
    }

    @Override
    public UserPrincipalLookupService getUserPrincipalLookupService() {
        throw new UnsupportedOperationException();
    }

    @Override
    public WatchService newWatchService() {
        throw new UnsupportedOperationException();
    }
}
