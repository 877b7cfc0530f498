package dsvd.formats.numpy;

import dsvd.formats.Input;
import dsvd.formats.text.Expansion;
import dsvd.formats.text.Text;
import dsvd.matrix.file.Remote;
import java.io.Closeable;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** The arrays of a .npz file, of which several can be read side by side. Closing it closes them all. */
final class Archive implements Closeable {
    private static final String SUFFIX = ".npy";

    private final Input input;
    private final ZipFile zip;
    final List<String> names;

    Archive(Input input) throws IOException {
        this.input = input;
        this.zip = new ZipFile(Remote.fileOf(input.path()), StandardCharsets.ISO_8859_1);
        this.names = zip.stream()
                .map(ZipEntry::getName)
                .filter(name -> name.endsWith(SUFFIX))
                .map(name -> name.substring(0, name.length() - SUFFIX.length()))
                .toList();
    }

    List<? extends ZipEntry> entries() {
        return zip.stream().toList();
    }

    boolean isWorkbook() {
        return zip.getEntry("xl/workbook.xml") != null || zip.getEntry("content.xml") != null;
    }

    NpyArray open(String name) throws IOException {
        ZipEntry entry = zip.getEntry(name + SUFFIX);
        if (entry == null) {
            throw input.bad("it has no array " + Text.quoted(name) + ". It holds " + listed(names) + ".");
        }
        new Expansion(input.path(), Files.size(input.path())).add(entry.getSize());
        // ZipFile leaves the checksum to its caller.
        CheckedInputStream checked = new CheckedInputStream(zip.getInputStream(entry), new CRC32()) {
            @Override
            public int read(byte[] to, int offset, int length) throws IOException {
                int count = super.read(to, offset, length);
                if (count < 0 && getChecksum().getValue() != entry.getCrc()) {
                    throw new ZipException("the array " + Text.quoted(name) + " does not match its checksum");
                }
                return count;
            }
        };
        return new NpyArray(input + ", array " + Text.quoted(name), checked, entry.getSize());
    }

    static String listed(List<String> names) {
        return String.join(", ", names.stream().limit(20).map(Text::quoted).toList());
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }
}
