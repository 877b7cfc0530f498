package dsvd.formats.text;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A text file as bytes that a parser can rely on: decompressed, with no byte-order mark, in UTF-8, and with every line,
 * the last too, ending in one line feed. A code page that was not named passes through; see {@link Text#decode}.
 *
 * <p>A reader takes the head with {@link #peek} and {@link #readLine}, and the rest with {@link Chunks#parse}.
 */
public final class TextInput implements Closeable {
    /** The limit on a line that {@link #readLine} returns. */
    public static final int MAX_HEADER_LINE = 16 << 20;

    private static final int READ_BYTES = 1 << 16;

    private final Path file;
    private final InputStream in;
    private final long mostBytes;
    private final FileChannel channel;
    private final LineEnds lineEnds = new LineEnds();

    private byte[] ahead = new byte[0];
    private int start;
    private int end;
    private long nextLine = 1;
    private byte lastByte = '\n';
    private boolean ended;
    private boolean unterminated;

    private TextInput(Path file, InputStream in, long mostBytes, FileChannel channel) {
        this.channel = channel;
        this.file = file;
        this.in = in;
        this.mostBytes = mostBytes;
    }

    public static TextInput open(Path file, Charset encoding) throws IOException {
        Compression compression = Compression.of(file);
        FileChannel packed = FileChannel.open(file);
        InputStream raw = compression.open(file, packed);
        try {
            return new TextInput(file, Utf8Stream.of(raw, encoding), compression.mostBytes(file), packed);
        } catch (IOException | RuntimeException e) {
            raw.close();
            throw e;
        }
    }

    public Path file() {
        return file;
    }

    /** A bound on the length of the file's content, against which to test what a header claims. */
    public long mostBytes() {
        return mostBytes;
    }

    /** Reads to the end, where a compressed file has its checksum. */
    public void skipRest() {
        while (!ended) {
            start = end;
            readAhead();
        }
        start = end;
    }

    /** The number of the next line, from 1. */
    public long nextLine() {
        return nextLine;
    }

    /** Whether the file, now read to its end, had no line end after its last line. */
    public boolean unterminated() {
        return unterminated;
    }

    /** The next {@code count} bytes, or all that are left. They stay to be read. */
    public byte[] peek(int count) {
        while (end - start < count && !ended) {
            readAhead();
        }
        return Arrays.copyOfRange(ahead, start, start + Math.min(count, end - start));
    }

    /** Passes over {@code count} bytes that {@link #peek} has shown. */
    public void skip(int count) {
        nextLine += LineEnds.count(ahead, start, start + count);
        start += count;
    }

    /** The next line without its end, or null after the last. */
    public @Nullable String readLine() {
        for (int length = 0; length <= MAX_HEADER_LINE; length++) {
            while (start + length == end) {
                if (ended) {
                    return null;
                }
                readAhead();
            }
            if (ahead[start + length] == '\n') {
                String line = Text.decode(ahead, start, start + length);
                start += length + 1;
                nextLine++;
                return line;
            }
        }
        throw bad(nextLine, "the line is longer than the limit of " + ByteSize.format(MAX_HEADER_LINE) + ".");
    }

    /** The refusal of line {@code line}. */
    public Failure bad(long line, String cause) {
        return Failure.badInput(file + ", line " + line + ": " + cause);
    }

    /** Moves about {@code count} bytes, and at most one more, to {@code to}. Returns their end: less at the file's. */
    int take(byte[] to, int from, int count) {
        int held = Math.min(count, end - start);
        System.arraycopy(ahead, start, to, from, held);
        start += held;
        int at = from + held;
        while (at < from + count && !ended) {
            at = read(to, at, from + count - at);
        }
        return at;
    }

    /** Ends a chunk at {@code cut}, and keeps what was taken beyond it for the next. */
    void cut(Chunk chunk, int cut, int taken) {
        int rest = taken - cut;
        if (rest > start) {
            byte[] larger = end - start + rest > ahead.length ? new byte[2 * rest + end - start] : ahead;
            System.arraycopy(ahead, start, larger, rest, end - start);
            ahead = larger;
            end += rest - start;
            start = rest;
        }
        start -= rest;
        System.arraycopy(chunk.bytes, cut, ahead, start, rest);
        chunk.length = cut;
        chunk.firstLine = nextLine;
        nextLine += LineEnds.count(chunk.bytes, 0, cut);
    }

    /** The share of the file that has been read, or NaN for a zip archive, which opens the file anew. */
    double share() {
        return Failure.onFile(
                file, () -> channel.isOpen() ? (double) channel.position() / (double) channel.size() : Double.NaN);
    }

    boolean exhausted() {
        return ended && start == end;
    }

    private void readAhead() {
        if (ahead.length - end <= READ_BYTES) {
            int held = end - start;
            byte[] larger = held + READ_BYTES >= ahead.length ? new byte[2 * (held + READ_BYTES)] : ahead;
            System.arraycopy(ahead, start, larger, 0, held);
            ahead = larger;
            start = 0;
            end = held;
        }
        end = read(ahead, end, READ_BYTES);
    }

    private int read(byte[] to, int from, int most) {
        int count;
        try {
            count = in.read(to, from, Math.min(most, READ_BYTES));
        } catch (CharacterCodingException _) {
            throw Failure.badInput(file + ": its text is not in the encoding that --encoding names.");
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
        if (count < 0) {
            ended = true;
            unterminated = lastByte != '\n';
            to[from] = '\n';
            return unterminated ? from + 1 : from;
        }
        int stop = lineEnds.normalise(to, from, from + count);
        lastByte = stop > from ? to[stop - 1] : lastByte;
        return stop;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
