package dsvd.formats.zarr;

import dsvd.formats.codec.ChunkBytes;
import dsvd.matrix.file.Remote;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A Zarr store as a folder. */
record FolderStore(Path root) implements ZarrStore {
    private Path file(String key) {
        return root.resolve("." + key);
    }

    /** Only a file that is not there stands for the fill value: one that cannot be reached is an error. */
    @Override
    public long size(String key) throws IOException {
        try {
            return Files.size(file(key));
        } catch (NoSuchFileException e) {
            if (Files.isSymbolicLink(file(key))) {
                throw new IOException(file(key) + " is a link to nothing", e);
            }
            return -1;
        }
    }

    @Override
    public void read(String key, long offset, long bytes, ChunkBytes to) throws IOException {
        if (!Files.isRegularFile(file(key))) {
            throw new IOException(file(key) + " is not a file");
        }
        if (file(key) instanceof Remote remote) {
            remote.readAhead();
        }
        try (FileChannel channel = FileChannel.open(file(key))) {
            to.read(channel, offset, bytes);
        }
    }

    @Override
    public void expect(String key, boolean whole) {
        if (file(key) instanceof Remote remote) {
            remote.expect(whole);
        }
    }

    @Override
    public List<String> list(String key) throws IOException {
        try (Stream<Path> entries = Files.list(file(key))) {
            return entries.filter(Files::isDirectory)
                    .map(entry -> String.valueOf(entry.getFileName()))
                    .sorted()
                    .toList();
        }
    }

    @Override
    public long storedBytes(String key) throws IOException {
        if (file(key) instanceof Remote remote) {
            return remote.storedBytes();
        }
        try (Stream<Path> files = Files.walk(file(key), FileVisitOption.FOLLOW_LINKS)) {
            return files.mapToLong(file -> file.toFile().length()).sum();
        }
    }

    @Override
    public void close() {}
}
