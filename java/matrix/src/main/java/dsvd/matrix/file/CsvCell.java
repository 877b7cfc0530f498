package dsvd.matrix.file;

import java.util.regex.Pattern;

/** Text as a cell of CSV. What a spreadsheet would run as a formula gets an apostrophe in front. */
public final class CsvCell {
    /** What a spreadsheet takes for the start of a formula, with the full-width twins of East Asian locales. */
    private static final String FORMULA_STARTS = "=+-@\uff1d\uff0b\uff0d\uff20";

    private static final Pattern SIGNED_NUMBER = Pattern.compile("[+-]\\d+(\\.\\d+)?");
    private static final Pattern WORD = Pattern.compile("\\w[\\w.:-]*");

    private CsvCell() {}

    public static String quoted(String text) {
        return (looksLikeFormula(text) ? "\"'" : "\"") + text.replace("\"", "\"\"") + "\"";
    }

    /** Leaves a single word without quotes. */
    public static String of(String text) {
        return WORD.matcher(text).matches() ? text : quoted(text);
    }

    public static boolean looksLikeFormula(String text) {
        String start = text.stripLeading();
        return text.startsWith("\t")
                || text.startsWith("\r")
                || (!start.isEmpty()
                        && FORMULA_STARTS.indexOf(start.charAt(0)) >= 0
                        && !SIGNED_NUMBER.matcher(start).matches());
    }
}
