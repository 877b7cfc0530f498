package dsvd.formats.csv;

import dsvd.formats.text.NumberScanner;
import java.util.regex.Pattern;

/** What a cell looks like. */
enum Kind {
    EMPTY,
    /** NA, NaN, a spreadsheet's error and the like. */
    MISSING,
    /** Digits alone, with or without a sign. */
    WHOLE,
    /** Any other number, in any dress: one that we refuse to read must not make its column a label. */
    NUMBER,
    WORD;

    private static final int LONGEST_DRESSED = 40;
    private static final String AMOUNT =
            "(\\p{Nd}{1,3}([,.' \u00a0\u202f\u2019]\\p{Nd}{2,3})*[,.' \u00a0\u202f\u2019]\\p{Nd}{3}|\\p{Nd}+)"
                    + "([.,\uff0e]\\p{Nd}+)?([eEdD][+-]?\\d+)?";
    private static final Pattern DRESSED =
            Pattern.compile("[-+\u2212\u2013(<>]?\\p{Sc}?\\h?-?" + AMOUNT + "\\h?[%\\p{Sc}]?[-)]?");
    private static final Pattern ERROR_CELL = Pattern.compile("#(N/A|NV|[A-Z/0]+[!?])");
    private static final Pattern DOTTED_NAME = Pattern.compile("\\d+\\.\\d+(\\.\\d+)+");

    /** The kind of the cell that the cursor has just read from {@code bytes}. */
    static Kind of(Cells cells, byte[] bytes) {
        int from = cells.from();
        int to = cells.to();
        if (from == to) {
            return EMPTY;
        }
        if (!Double.isNaN(cells.number())) {
            int at = to - 1;
            while (at > from && isDigit(bytes[at])) {
                at--;
            }
            return at == from && bytes[at] != '.' && bytes[at] != ',' ? WHOLE : NUMBER;
        }
        if (isMissing(cells, bytes)) {
            return MISSING;
        }
        int first = bytes[from] | 0x20;
        boolean letter = first >= 'a' && first <= 'z';
        if (to - from > LONGEST_DRESSED || (letter && (to - from > 5 || (first != 't' && first != 'f')))) {
            return WORD;
        }
        String text = cells.text();
        boolean dressed = DRESSED.matcher(text).matches() && !isAddress(text);
        return dressed || !Double.isNaN(cells.spelledNumber()) ? NUMBER : WORD;
    }

    static boolean isMissing(Cells cells, byte[] bytes) {
        return NumberScanner.isMissing(bytes, cells.from(), cells.to())
                || (bytes[cells.from()] == '#'
                        && ERROR_CELL.matcher(cells.text()).matches());
    }

    /** Dates, versions and network addresses have several points, but not thousands between them. */
    private static boolean isAddress(String text) {
        return DOTTED_NAME.matcher(text).matches() && !text.matches("\\d{1,3}(\\.\\d{3}){2}");
    }

    private static boolean isDigit(byte letter) {
        return letter >= '0' && letter <= '9';
    }

    boolean isNumber() {
        return this == WHOLE || this == NUMBER;
    }
}
