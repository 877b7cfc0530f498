package dsvd.formats.csv;

import dsvd.formats.TextHints.Separator;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.NumberScanner;
import dsvd.formats.text.Text;
import dsvd.formats.text.Words;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * A cursor over the cells of records, on the bytes themselves: a library's cell is a string, and making it costs more
 * than parsing it. Quotes follow RFC 4180, and R's backslash too. One thread uses a cursor.
 */
final class Cells {
    /** The limit on a cell in quotes. It stops a quote that is never closed from taking in the rest of the file. */
    static final int MAX_QUOTED = 1 << 20;

    private static final int NOT_CLOSED = -1;
    private static final int STRAY = -2;
    /** As the width of a dialect: no cell spans lines. */
    private static final int ONE_LINE = -1;

    private final Dialect dialect;
    final Separator separator;
    private final byte mark;
    private final int markLength;
    private final byte blank;
    private final boolean runs;
    /** Whether a number ends at a separator by itself, which it does not if that is also the decimal mark. */
    private final boolean scansAhead;

    private final NumberScanner scanner;

    private byte[] bytes = new byte[0];
    private int limit;
    private int at;
    private int from;
    private int to;
    private boolean more;
    private boolean quoted;
    private boolean escaped;
    private boolean unclosed;
    private boolean garbled;
    /** Whether the last cell in quotes went past the end of its line. */
    private boolean spans;

    private @Nullable Cells oneLine;

    Cells(Dialect dialect) {
        char point = dialect.point();
        this.dialect = dialect;
        this.separator = dialect.separator();
        this.mark = (byte) separator.text().charAt(0);
        this.markLength = separator.text().length();
        this.blank = (byte) (separator == Separator.TAB ? ' ' : '\t');
        this.runs = separator == Separator.SPACE;
        this.scansAhead = point != mark;
        this.scanner = new NumberScanner(point);
    }

    /** Goes to the record at {@code offset}, in text that ends with a line feed just before {@code end}. */
    void start(byte[] text, int offset, int end) {
        bytes = text;
        limit = end;
        at = runs ? skipBlanks(offset) : offset;
        more = true;
        unclosed = false;
    }

    /** Whether the record has another cell. */
    boolean more() {
        return more;
    }

    /** Where the next cell, or the next record, starts. */
    int position() {
        return at;
    }

    /** Where the last cell's content starts, without blanks and quotes. */
    int from() {
        return from;
    }

    int to() {
        return to;
    }

    boolean quoted() {
        return quoted;
    }

    /** Whether the bytes of the last cell are not its text, because of quotes within it. */
    boolean escaped() {
        return escaped;
    }

    /** Whether a quote in this record was never closed. It was then read like any other letter. */
    boolean unclosed() {
        return unclosed;
    }

    /** Reads a cell as a number, which is NaN if it is none. */
    double nextNumber() {
        double value = scanner.scan(bytes, at, limit);
        int end = scanner.end();
        byte after = bytes[end];
        if (end > at && scansAhead && (after == '\n' || (after == mark && markLength == 1))) {
            from = at;
            to = end;
            quoted = false;
            escaped = false;
            leave(end);
            return value;
        }
        next();
        return number();
    }

    /** The last cell as a number, or NaN. */
    double number() {
        return scanner.parse(bytes, from, to);
    }

    /** The last cell as a number in a rarer {@link Spelling}, or NaN. */
    double spelledNumber() {
        if (to - from > 64) {
            return Double.NaN;
        }
        byte[] plain =
                Spelling.plain(text(), dialect.point(), dialect.grouped()).getBytes(StandardCharsets.UTF_8);
        return scanner.parse(plain, 0, plain.length);
    }

    /** Whether the last cell could be a number in any spelling, by its last byte. It spares most words the trial. */
    boolean endsInDigit() {
        return from < to && to - from <= 64 && bytes[to - 1] >= '0' && bytes[to - 1] <= '9';
    }

    void next() {
        int start = skipBlanks(at);
        int close = bytes[start] == '"' ? closingQuote(start) : -1;
        escaped &= close >= 0;
        int end = Math.max(start, close);
        while (bytes[end] != '\n' && !separatesAt(end)) {
            end++;
        }
        from = start;
        to = end;
        while (to > from && (isBlank(bytes[to - 1]) || bytes[to - 1] == 0)) {
            to--;
        }
        quoted = close >= 0 && to == close + 1;
        if (quoted) {
            from++;
            to--;
            while (from < to && bytes[from] == ' ') {
                from++;
            }
            while (from < to && bytes[to - 1] == ' ') {
                to--;
            }
        }
        leave(end);
    }

    /** The last cell as text. */
    String text() {
        String text = new String(bytes, from, to - from, StandardCharsets.UTF_8);
        garbled = text.indexOf('\ufffd') >= 0 && Text.endOfUtf8(bytes, from, to) < to;
        text = garbled ? Text.decode(bytes, from, to) : text;
        return escaped && quoted ? text.replaceAll("[\"\\\\]\"", "\"") : text;
    }

    /** Whether the last {@link #text} was not UTF-8. */
    boolean garbled() {
        return garbled;
    }

    /** Passes over the rest of the record, and returns how many cells that was. */
    int skipRest() {
        int count = 0;
        for (; more; count++) {
            next();
        }
        return count;
    }

    /** Passes over the rest of the record, and tells whether all of it was empty. */
    boolean restIsEmpty() {
        boolean empty = true;
        while (more) {
            next();
            empty &= from == to;
        }
        return empty;
    }

    /** The end of the line at {@code offset} if that holds only blanks and separators, and otherwise -1. */
    int endOfBlankLine(byte[] text, int offset) {
        int end = offset;
        while (text[end] == ' ' || text[end] == '\t' || text[end] == mark || text[end] == 0x1a) {
            end++;
        }
        return text[end] == '\n' ? end + 1 : -1;
    }

    /** The offset past the last whole record; see {@link dsvd.formats.text.Chunks.Boundary}. */
    int lastRecordEnd(byte[] text, int lastLineEnd) {
        bytes = text;
        limit = lastLineEnd;
        int recordStart = 0;
        int endOfSpan = -1;
        for (int offset = Words.indexOf(text, 0, limit, '"');
                offset < limit;
                offset = Words.indexOf(text, offset + 1, limit, '"')) {
            if (startsCell(offset)) {
                int close = closingQuote(offset);
                if (spans && close != STRAY) {
                    // The line may itself start inside an earlier cell of the same record.
                    int lineStart = Chunks.lastLineEnd(text, offset);
                    recordStart = lineStart > endOfSpan ? lineStart : recordStart;
                    endOfSpan = Math.max(endOfSpan, close);
                }
                if (close == NOT_CLOSED && limit - offset <= MAX_QUOTED) {
                    return recordStart;
                }
                offset = Math.max(offset, close);
            }
        }
        return lastLineEnd;
    }

    private boolean startsCell(int quote) {
        int before = quote - 1;
        while (!runs && before >= 0 && isBlank(bytes[before])) {
            before--;
        }
        return before < 0
                || bytes[before] == '\n'
                || (before >= markLength - 1 && separatesAt(before - markLength + 1));
    }

    private int closingQuote(int open) {
        escaped = false;
        int end = (int) Math.min(limit, (long) open + MAX_QUOTED);
        spans = false;
        for (int i = open + 1; i < end; i++) {
            if (bytes[i] != '"') {
                if (bytes[i] == '\n' && !spans) {
                    if (isStray(open)) {
                        // Programs that write tabs or spaces seldom quote. Between commas only a lone quote is text.
                        unclosed |= !runs && separator != Separator.TAB && !separatesAt(open + 1);
                        return STRAY;
                    }
                    spans = true;
                }
                continue;
            }
            if (bytes[i - 1] == '\\' && bytes[i + 1] == '"' && (bytes[i + 2] == '\n' || separatesAt(i + 2))) {
                escaped = true;
                return i + 1;
            } else if (bytes[i + 1] == '"') {
                i++;
            } else if (bytes[i - 1] != '\\' || bytes[i + 1] == '\n' || separatesAt(i + 1)) {
                boolean endsCell = !spans || separatesAt(i + 1) || endsCell(skipBlanks(i + 1));
                unclosed |= !endsCell;
                return endsCell ? i : STRAY;
            }
            escaped = true;
        }
        unclosed = true;
        return NOT_CLOSED;
    }

    private boolean endsCell(int offset) {
        return bytes[offset] == '\n' || separatesAt(offset);
    }

    /** Whether the line of a quote that it does not close is a whole record, with numbers after the quote. */
    private boolean isStray(int quote) {
        if (dialect.width() <= 0) {
            return dialect.width() == ONE_LINE;
        }
        Cells line = oneLine != null ? oneLine : dialect.withWidth(ONE_LINE).cells();
        oneLine = line;
        line.start(bytes, Chunks.lastLineEnd(bytes, quote), limit);
        int count = 0;
        boolean numbers = false;
        for (; line.more(); count++) {
            numbers |= !Double.isNaN(line.nextNumber()) && line.from > quote;
        }
        return numbers && count == dialect.width();
    }

    private void leave(int end) {
        int stop = runs ? skipBlanks(end) : end;
        more = bytes[stop] != '\n';
        at = !more ? stop + 1 : runs ? stop : stop + markLength;
    }

    private boolean separatesAt(int offset) {
        return bytes[offset] == mark ? markLength == 1 || bytes[offset + 1] == mark : runs && bytes[offset] == '\t';
    }

    private int skipBlanks(int offset) {
        int end = offset;
        while (isBlank(bytes[end])) {
            end++;
        }
        return end;
    }

    private boolean isBlank(byte letter) {
        return letter == ' ' || letter == blank;
    }
}
