package dsvd.formats.text;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;

/** The content of a zip entry, which is tested against its checksum when it ends. The zip libraries leave that to their callers. */
public class CheckedEntry extends CheckedInputStream {
    private final ZipEntry entry;
    private final String title;

    /** {@code title} is the entry in a message. */
    public CheckedEntry(InputStream content, ZipEntry entry, String title) {
        super(content, new CRC32());
        this.entry = entry;
        this.title = title;
    }

    @Override
    public int read(byte[] to, int offset, int length) throws IOException {
        int count = super.read(to, offset, length);
        if (count < 0) {
            verify();
        }
        return count;
    }

    /** Tests what has been read as the whole content. */
    public void verify() throws ZipException {
        if (getChecksum().getValue() != entry.getCrc()) {
            throw new ZipException(title + " does not match its checksum");
        }
    }
}
