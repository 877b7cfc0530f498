package dsvd.formats.harwell;

import dsvd.formats.text.NumberScanner;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.matrix.runtime.Failure;
import java.util.StringTokenizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A run of numbers that a Fortran format such as {@code (16I5)} or {@code (1P,5D16.9)} lays out in lines. */
final class Section {
    private static final int WIDEST = 99;
    private static final Pattern FORMAT = Pattern.compile(
            "(?:(-?\\d{1,2})P,?)?([1-9]\\d{0,2})?\\(?(?:(-?\\d{1,2})P,?)?(?:[IFDG]|E[SN]?)([1-9]\\d?)(?:\\.(\\d{1,2}))?(?:E\\d)?",
            Pattern.CASE_INSENSITIVE);

    private final TextInput text;
    private final String what;
    private final int perLine;
    private final int width;
    private final int decimals;
    private final int scale;
    private final long size;
    private final NumberScanner scanner = new NumberScanner();
    private final byte[] number = new byte[2 * WIDEST];
    private final String[] words;
    private long unread;
    private boolean fixed;
    private int inLine;
    private int next;

    /** The {@code size} numbers that {@code text} is at; {@code what} they are is for messages. */
    Section(TextInput text, String format, long size, String what) {
        Matcher parts = FORMAT.matcher(format.replace(" ", ""));
        if (!parts.matches()) {
            throw text.bad(4, "the Fortran format " + Text.quoted(format) + " of the " + what + " is not understood.");
        }
        this.text = text;
        this.what = what;
        this.scale = group(parts, 1, group(parts, 3, 0));
        this.perLine = group(parts, 2, 1);
        this.width = group(parts, 4, 0);
        this.decimals =
                Character.toUpperCase(format.replaceAll("[^A-Za-z]", "").charAt(0)) == 'I' ? 0 : group(parts, 5, 0);
        this.size = size;
        this.unread = size;
        this.words = new String[perLine];
    }

    private static int group(Matcher parts, int group, int otherwise) {
        return parts.group(group) == null ? otherwise : Integer.parseInt(parts.group(group));
    }

    /** Moves {@code other}, which is at the start of this section, past its end. */
    void skipIn(TextInput other) {
        for (long lines = Math.ceilDiv(size, perLine); lines > 0; lines--) {
            nextLine(other);
        }
    }

    long nextInteger() {
        String word = nextWord();
        try {
            return Long.parseLong(word);
        } catch (NumberFormatException _) {
            throw bad(Text.quoted(word) + " among the " + what + " is not a whole number.");
        }
    }

    /** The next value; NaN for one that is written as missing or not finite. */
    double nextReal() {
        String word = nextWord();
        int length = 0;
        boolean exponent = false;
        for (int at = 0; at < word.length(); at++) {
            char letter = word.charAt(at);
            boolean mark = "EeDdQq".indexOf(letter) >= 0;
            // Fortran leaves the letter out before an exponent of three digits.
            if (!exponent && at > 0 && (mark || letter == '+' || letter == '-')) {
                exponent = true;
                number[length++] = 'e';
                if (mark) {
                    continue;
                }
            }
            if (letter != ' ') {
                number[length++] = (byte) Math.min(letter, 127);
            }
        }
        double value = scanner.parse(number, 0, length);
        if (Double.isNaN(value) && !NumberScanner.isMissing(number, 0, length)) {
            throw bad(Text.quoted(word) + " among the " + what + " is not a number.");
        }
        // Without a point the format places one, and without an exponent its scale factor applies.
        int shift = (word.indexOf('.') < 0 && fixed ? decimals : 0) + (exponent ? 0 : scale);
        return shift == 0 ? value : value / Math.pow(10, shift);
    }

    Failure bad(String cause) {
        return text.bad(text.nextLine() - 1, cause);
    }

    private String nextWord() {
        if (next == inLine) {
            inLine = (int) Math.min(perLine, unread);
            unread -= inLine;
            next = 0;
            split(nextLine(text));
        }
        return words[next++];
    }

    /** Cuts by the width of the format, unless the line does not keep to it: SciPy writes its values narrower. */
    private void split(String line) {
        StringTokenizer tokens = new StringTokenizer(line);
        fixed = line.length() == inLine * width || tokens.countTokens() != inLine;
        if (fixed && line.length() < inLine * width) {
            throw bad("the line is truncated: it needs " + inLine + " " + what + " of " + width + " characters.");
        }
        for (int word = 0; word < inLine; word++) {
            words[word] =
                    fixed ? line.substring(word * width, (word + 1) * width).strip() : tokens.nextToken();
            if (words[word].isEmpty() || words[word].length() > WIDEST) {
                throw bad("field " + (word + 1) + " is not one of the " + what + ": " + Text.quoted(words[word]) + ".");
            }
        }
    }

    private String nextLine(TextInput from) {
        for (String line; (line = from.readLine()) != null; ) {
            if (!line.isBlank()) {
                return line.stripTrailing();
            }
        }
        throw from.bad(from.nextLine(), "the file is truncated: it ends within its " + size + " " + what + ".");
    }
}
