package dsvd.formats.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.Arrays;
import org.apache.commons.io.input.ReaderInputStream;

/** Text in another encoding as UTF-8, so that parsers know one encoding. */
final class Utf8Stream {
    private static final int SAMPLE_BYTES = 256;

    private Utf8Stream() {}

    /** The text of {@code raw} without a byte-order mark. What the text shows of itself outranks {@code named}. */
    static InputStream of(InputStream raw, Charset named) throws IOException {
        PushbackInputStream in = new PushbackInputStream(raw, SAMPLE_BYTES);
        byte[] head = in.readNBytes(SAMPLE_BYTES);
        Charset charset = charsetOf(head);
        byte[] mark = "\ufeff".getBytes(charset);
        int start = 0;
        while (startsWith(head, start, mark)) {
            start += mark.length;
        }
        in.unread(head, start, head.length - start);
        if (start == 0 && charset.equals(UTF_8) && !named.equals(UTF_8)) {
            // A decoder of its own reports what it cannot read, where replacing it could make two ids one.
            return Library.encode(new InputStreamReader(in, named.newDecoder()));
        }
        return charset.equals(UTF_8) ? in : Library.encode(new InputStreamReader(in, charset));
    }

    private static Charset charsetOf(byte[] head) {
        for (Charset charset : new Charset[] {UTF_8, UTF_32LE, UTF_32BE, UTF_16LE, UTF_16BE}) {
            if (startsWith(head, 0, "\ufeff".getBytes(charset))) {
                return charset;
            }
        }
        // With no mark, UTF-16 shows in the zero that is one half of each digit and separator.
        int[] zeros = new int[2];
        for (int at = 0; at < head.length; at++) {
            zeros[at & 1] += head[at] == 0 ? 1 : 0;
        }
        int many = Math.max(2, head.length / 8);
        if (zeros[1] >= many && zeros[0] <= zeros[1] / 8) {
            return UTF_16LE;
        }
        return zeros[0] >= many && zeros[1] <= zeros[0] / 8 ? UTF_16BE : UTF_8;
    }

    private static boolean startsWith(byte[] head, int at, byte[] mark) {
        return head.length - at >= mark.length && Arrays.equals(head, at, at + mark.length, mark, 0, mark.length);
    }

    /** A class of its own, so that text in UTF-8 does not load the library. */
    private static final class Library {
        static InputStream encode(Reader text) throws IOException {
            return ReaderInputStream.builder().setReader(text).setCharset(UTF_8).get();
        }
    }
}
