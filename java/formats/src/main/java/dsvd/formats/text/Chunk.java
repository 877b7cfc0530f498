package dsvd.formats.text;

import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;

/**
 * Whole lines of a file: {@code bytes()} from 0 to {@code length()}. Every line, the last too, ends in one line feed,
 * and at least {@link #SLACK} bytes of the array follow the last, so that a parser can read by words.
 */
public final class Chunk {
    public static final int SLACK = 32;

    private final Path file;
    byte[] bytes = new byte[0];
    int length;
    long firstLine;

    Chunk(Path file) {
        this.file = file;
    }

    public byte[] bytes() {
        return bytes;
    }

    public int length() {
        return length;
    }

    /** The file and the line that holds {@code offset}. It counts the lines, so keep it for messages. */
    public String place(int offset) {
        return file + ", line " + (firstLine + LineEnds.count(bytes, 0, offset));
    }

    /** The refusal of the line that holds {@code offset}. */
    public Failure bad(int offset, String cause) {
        return Failure.badInput(place(offset) + ": " + cause);
    }

    /** The word that starts at {@code offset}, quoted for a message. */
    public String quotedWord(int offset) {
        int end = offset;
        while (end < length && bytes[end] != ' ' && bytes[end] != '\t' && bytes[end] != '\n') {
            end++;
        }
        return Text.excerpt(bytes, offset, end);
    }

    /** The first offset from {@code offset} on that holds neither a space nor a tab. */
    public int skipBlanks(int offset) {
        int at = offset;
        while (bytes[at] == ' ' || bytes[at] == '\t') {
            at++;
        }
        return at;
    }

    /** The offset of the line feed that ends the line at {@code offset}. */
    public int endOfLine(int offset) {
        int at = offset;
        while (bytes[at] != '\n') {
            at++;
        }
        return at;
    }
}
