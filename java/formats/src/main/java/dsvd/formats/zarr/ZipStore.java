package dsvd.formats.zarr;

import dsvd.formats.codec.ChunkBytes;
import dsvd.formats.text.CheckedEntry;
import dsvd.formats.text.Text;
import dsvd.matrix.file.Remote;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** A Zarr store as a zip, at its top or in one folder. Of entries with one name, the last counts, as in zarr-python. */
final class ZipStore implements ZarrStore {
    private final Path file;
    private final ZipFile zip;
    private final @Nullable String prefix;

    ZipStore(Path file) throws IOException {
        this.file = file;
        this.zip = new ZipFile(Remote.fileOf(file));
        this.prefix = zip.stream()
                .map(ZipEntry::getName)
                .filter(name -> MARKS.contains(name.substring(name.lastIndexOf('/') + 1)))
                .map(name -> name.substring(0, name.lastIndexOf('/') + 1))
                .min(Comparator.comparingInt(String::length))
                .orElse(null);
    }

    boolean holdsZarr() {
        return prefix != null;
    }

    /** Whether there is a second store beside the one that was found. */
    boolean holdsSeveral() {
        return zip.stream()
                .map(ZipEntry::getName)
                .anyMatch(name ->
                        MARKS.contains(name.substring(name.lastIndexOf('/') + 1)) && !name.startsWith(nameOf("/")));
    }

    private String nameOf(String key) {
        return prefix + key.substring(1);
    }

    @Override
    public long size(String key) {
        ZipEntry entry = zip.getEntry(nameOf(key));
        return entry == null ? -1 : entry.getSize();
    }

    @Override
    public void read(String key, long offset, long bytes, ChunkBytes to) throws IOException {
        ZipEntry entry = zip.getEntry(nameOf(key));
        String title = Text.quoted(entry.getName());
        InputStream content = zip.getInputStream(entry);
        try (InputStream in = bytes == entry.getSize() ? new CheckedEntry(content, entry, title) : content) {
            in.skipNBytes(offset);
            if (in.readNBytes(to.resize(bytes), 0, to.length()) < bytes) {
                throw new EOFException(title + " is cut short");
            }
            if (in instanceof CheckedEntry whole) {
                whole.verify();
            }
        }
    }

    @Override
    public List<String> list(String key) {
        String folder = nameOf(key + "/");
        return zip.stream()
                .map(ZipEntry::getName)
                .filter(name -> name.startsWith(folder) && name.indexOf('/', folder.length()) > 0)
                .map(name -> name.substring(folder.length(), name.indexOf('/', folder.length())))
                .distinct()
                .sorted()
                .toList();
    }

    @Override
    public long storedBytes(String key) throws IOException {
        return Files.size(file);
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }
}
