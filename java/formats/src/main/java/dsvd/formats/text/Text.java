package dsvd.formats.text;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Bytes of a user's text as strings. */
public final class Text {
    private static final int MOST_QUOTED = 60;

    private Text() {}

    /** Reads UTF-8, and bytes that are not UTF-8 as Windows-1252, the commonest legacy code page. */
    public static String decode(byte[] bytes, int from, int to) {
        String text = new String(bytes, from, to - from, StandardCharsets.UTF_8);
        if (text.indexOf('\ufffd') < 0) {
            return text;
        }
        byte[] again = text.getBytes(StandardCharsets.UTF_8);
        return Arrays.equals(again, 0, again.length, bytes, from, to)
                ? text
                : new String(bytes, from, to - from, Charset.forName("windows-1252"));
    }

    /** Text in quotes for a message: short, and with nothing that a terminal would act on. */
    public static String quoted(String text) {
        StringBuilder out = new StringBuilder("\"");
        text.codePoints().limit(MOST_QUOTED).forEach(c -> out.appendCodePoint(Character.isISOControl(c) ? '?' : c));
        return out.append(text.codePointCount(0, text.length()) > MOST_QUOTED ? "...\"" : "\"")
                .toString();
    }
}
