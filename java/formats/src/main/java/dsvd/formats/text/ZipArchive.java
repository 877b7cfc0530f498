package dsvd.formats.text;

import dsvd.matrix.runtime.Failure;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.archivers.zip.ZipMethod;

/**
 * The files in a zip archive that a user has packed. The JDK cannot read Deflate64, with which Windows packs large files. The archives of
 * NumPy and Zarr do use the JDK: this library loads 600 classes more, and holds an object for each entry.
 */
public final class ZipArchive implements Closeable {
    private static final int MOST_LISTED = 6;

    private final Path file;
    private final ZipFile zip;
    private final List<ZipArchiveEntry> entries;
    private final Expansion expansion;

    public ZipArchive(Path file) throws IOException {
        this.file = file;
        this.expansion = new Expansion(file, Files.size(file));
        try {
            this.zip = ZipFile.builder().setPath(file).get();
        } catch (IOException | RuntimeException _) {
            throw Failure.badInput(file + ": the archive is damaged or truncated.");
        }
        this.entries = Collections.list(zip.getEntries()).stream()
                .filter(entry -> !entry.isDirectory())
                .toList();
    }

    /** The content of the one file that is neither hidden nor a document. Closing it closes the archive. */
    static InputStream openOnlyFile(Path file) throws IOException {
        ZipArchive archive = new ZipArchive(file);
        try {
            return archive.open(archive.onlyFile(), archive);
        } catch (IOException | RuntimeException e) {
            archive.close();
            throw e;
        }
    }

    /** The unpacked size of the files whose names end so, or -1 if there is none. */
    public long sizeOf(String ending) {
        return entries.stream()
                .filter(entry -> entry.getName().endsWith(ending))
                .mapToLong(ZipArchiveEntry::getSize)
                .max()
                .orElse(-1);
    }

    public boolean holds(String ending) {
        return sizeOf(ending) >= 0;
    }

    /** Refuses damage and endless content, for a library that would notice neither. */
    public void verify() throws IOException {
        for (ZipArchiveEntry entry : entries) {
            try (InputStream in = open(entry, () -> {})) {
                in.transferTo(OutputStream.nullOutputStream());
            }
        }
    }

    private ZipArchiveEntry onlyFile() {
        List<ZipArchiveEntry> shown = entries.stream()
                .filter(entry -> !lastName(entry).matches("\\..*|_SUCCESS"))
                .toList();
        List<ZipArchiveEntry> data = shown.stream()
                .filter(entry -> shown.size() == 1 || !Documents.isDocument(lastName(entry)))
                .toList();
        if (data.size() == 1) {
            return data.getFirst();
        }
        List<String> names = data.stream()
                .limit(MOST_LISTED)
                .map(entry -> Text.quoted(entry.getName()))
                .toList();
        throw Failure.badInput(file + ": it is a zip archive of "
                + (data.isEmpty() ? "no table" : data.size() + " files, such as " + String.join(", ", names))
                + ". Unpack it and name the matrix inside.");
    }

    private static String lastName(ZipArchiveEntry entry) {
        return entry.getName().substring(entry.getName().lastIndexOf('/') + 1);
    }

    private InputStream open(ZipArchiveEntry entry, Closeable owner) throws IOException {
        if (!zip.canReadEntryData(entry) || entry.getMethod() > ZipMethod.BZIP2.getCode()) {
            throw Failure.badInput(file + ": the archive is encrypted, or packed in a rare way. Unpack it first.");
        }
        return new CheckedEntry(zip.getInputStream(entry), entry, Text.quoted(entry.getName())) {
            @Override
            public int read(byte[] to, int offset, int length) {
                int count;
                try {
                    count = super.read(to, offset, length);

                } catch (IOException | RuntimeException e) {
                    throw Compression.damaged(file, e);
                }
                expansion.add(Math.max(count, 0));
                return count;
            }

            @Override
            public void close() throws IOException {
                try (owner) {
                    super.close();
                }
            }
        };
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }
}
