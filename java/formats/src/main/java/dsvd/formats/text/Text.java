package dsvd.formats.text;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;

/** Bytes of a user's text as strings. */
public final class Text {
    private static final int MOST_QUOTED = 60;

    private Text() {}

    /**
     * Reads UTF-8, and bytes that are not UTF-8 as Windows-1252, the commonest legacy code page. One stray byte leaves
     * the letters around it as they are; more show that any UTF-8 among them is chance.
     */
    public static String decode(byte[] bytes, int from, int to) {
        String text = new String(bytes, from, to - from, StandardCharsets.UTF_8);
        if (text.indexOf('\ufffd') < 0) {
            return text;
        }
        int stray = endOfUtf8(bytes, from, to);
        if (stray == to) {
            return text;
        }
        if (endOfUtf8(bytes, stray + 1, to) < to) {
            return legacy(bytes, from, to);
        }
        return decode(bytes, from, stray) + legacy(bytes, stray, stray + 1) + decode(bytes, stray + 1, to);
    }

    /** The offset of the first byte that is no part of a letter in UTF-8, or {@code to}. */
    public static int endOfUtf8(byte[] bytes, int from, int to) {
        ByteBuffer in = ByteBuffer.wrap(bytes, from, to - from);
        CharBuffer out = CharBuffer.allocate(Math.clamp(to - from, 2, 4096));
        CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();
        while (decoder.decode(in, out, true).isOverflow()) {
            out.clear();
        }
        return in.position();
    }

    /** The five bytes that Windows-1252 leaves out stand for themselves, so that different ids stay different. */
    private static String legacy(byte[] bytes, int from, int to) {
        char[] letters = new String(bytes, from, to - from, Charset.forName("windows-1252")).toCharArray();
        for (int at = 0; at < letters.length; at++) {
            letters[at] = letters[at] == '\ufffd' ? (char) (bytes[from + at] & 0xff) : letters[at];
        }
        return new String(letters);
    }

    /** The start of some bytes of a line, in quotes for a message. */
    public static String excerpt(byte[] bytes, int from, int to) {
        return quoted(decode(bytes, from, Math.min(to, from + 256)).replace('\t', ' '));
    }

    /** Text in quotes for a message: short, and with nothing that a terminal would act on. */
    public static String quoted(String text) {
        StringBuilder out = new StringBuilder("\"");
        text.codePoints().limit(MOST_QUOTED).forEach(c -> out.appendCodePoint(Character.isISOControl(c) ? '?' : c));
        return out.append(text.codePointCount(0, text.length()) > MOST_QUOTED ? "...\"" : "\"")
                .toString();
    }
}
