package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.TextHints;
import dsvd.formats.TextHints.Decimal;
import dsvd.formats.TextHints.Separator;
import dsvd.formats.text.Text;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;

/** The separator and the decimal mark of a text, found from its first lines. */
record Dialect(Separator separator, char point) {
    private static final int TRIAL_LINES = 100;
    private static final int TRIAL_CELLS = 200;
    private static final Pattern THOUSANDS = Pattern.compile("[+-]?[1-9]\\d{0,2}[,.]\\d{3}");

    Cells cells() {
        return new Cells(separator, point);
    }

    static Dialect of(Input input, byte[] head, TextHints hints) {
        Separator separator = hints.separator() != null ? hints.separator() : findSeparator(head);
        if (hints.decimal() != null) {
            char point = hints.decimal() == Decimal.COMMA ? ',' : '.';
            return new Dialect(separator, point);
        }
        return new Dialect(separator, findPoint(input, head, separator));
    }

    /** The separator that splits most lines, and of several the one that leaves the most text in numbers. */
    private static Separator findSeparator(byte[] head) {
        String start = new String(head, 0, Math.min(head.length, 8), StandardCharsets.ISO_8859_1);
        Trial spaces = Trial.of(head, Separator.SPACE);
        Trial best = spaces;
        for (Separator separator : Separator.values()) {
            if (start.replace("\"", "").startsWith("sep=" + separator.text() + "\n")) {
                return separator;
            }
            Trial trial = separator == Separator.SPACE ? spaces : Trial.of(head, separator);
            if (trial.splits()
                    && !trial.equals(spaces)
                    && (best.equals(spaces) || trial.numberBytes > best.numberBytes)) {
                best = trial;
            }
        }
        // Decimal commas between spaces, or numbers set in columns with both spaces and tabs.
        boolean spacesFitBetter = spaces.splits()
                && spaces.numberBytes > best.numberBytes
                && spaces.numbers >= 2 * spaces.lines
                && (best.separator == Separator.COMMA ? spaces.laterWords == 0 : spaces.words == 0);
        return spacesFitBetter ? Separator.SPACE : best.separator;
    }

    /**
     * How a separator fares on the first lines. A line weighs more for holding numbers, so titles hardly count; {@code
     * lines} and what follows it count only lines with numbers.
     */
    private record Trial(
            Separator separator,
            int weight,
            int splitWeight,
            long numberBytes,
            int lines,
            int numbers,
            int words,
            int laterWords) {
        static Trial of(byte[] head, Separator separator) {
            Cells cells = new Cells(separator, '.');
            Cells commas = new Cells(separator, ',');
            Trial sum = new Trial(separator, 0, 0, 0, 0, 0, 0, 0);
            int tried = 0;
            for (int at = 0; at < head.length && tried < TRIAL_LINES; ) {
                int blankEnd = cells.endOfBlankLine(head, at);
                if (blankEnd >= 0 || Records.isRemark(head, at)) {
                    at = Records.endOfLine(head, at);
                    continue;
                }
                cells.start(head, at, head.length);
                commas.start(head, at, head.length);
                sum = sum.withLine(cells, commas, head);
                cells.skipRest();
                at = cells.position();
                tried++;
            }
            return sum;
        }

        private Trial withLine(Cells cells, Cells commas, byte[] head) {
            int count = 0;
            int found = 0;
            int bytes = 0;
            int other = 0;
            int later = 0;
            for (; cells.more() && count < TRIAL_CELLS; count++) {
                boolean withComma = !Double.isNaN(commas.nextNumber()) && head[commas.to() - 1] != ',';
                if (!Double.isNaN(cells.nextNumber()) || withComma) {
                    found++;
                    bytes += cells.to() - cells.from() + 1;
                } else if (!Kind.isMissing(cells, head)) {
                    other++;
                    later += count > 0 ? 1 : 0;
                }
            }
            int lineWeight = found > 0 ? 4 : 1;
            int counted = Math.min(found, 1);
            return new Trial(
                    separator,
                    weight + lineWeight,
                    splitWeight + (count > 1 ? lineWeight : 0),
                    numberBytes + bytes,
                    lines + counted,
                    numbers + found,
                    words + counted * other,
                    laterWords + counted * later);
        }

        boolean splits() {
            return 2 * splitWeight > weight;
        }
    }

    /** The mark that more numbers have. If all that have one could be thousands, as 1,234 can, the user must say. */
    private static char findPoint(Input input, byte[] head, Separator separator) {
        Cells points = new Cells(separator, '.');
        Cells commas = new Cells(separator, ',');
        int withPoint = 0;
        int withComma = 0;
        int surelyComma = 0;
        String doubtful = "";
        for (int at = 0; at < head.length; at = points.position()) {
            points.start(head, at, head.length);
            commas.start(head, at, head.length);
            while (points.more()) {
                boolean point = !Double.isNaN(points.nextNumber());
                boolean comma = !Double.isNaN(commas.nextNumber());
                withPoint += point && !comma ? 1 : 0;
                if (comma && !point && head[commas.to() - 1] != ',') {
                    withComma++;
                    doubtful = commas.text();
                    surelyComma +=
                            surelyComma == 0 && THOUSANDS.matcher(doubtful).matches() ? 0 : 1;
                }
            }
        }
        if (withComma > withPoint && surelyComma == 0 && separator != Separator.SEMICOLON) {
            throw input.bad("the comma in numbers such as " + Text.quoted(doubtful) + " could mark decimals or"
                    + " thousands. Give --decimal comma, or save the file without thousands separators.");
        }
        // 1.234 beside 12,5 is a thousand and more: with a decimal comma it is refused, and not misread.
        return withComma > withPoint || (separator == Separator.SEMICOLON && 4 * surelyComma > withPoint) ? ',' : '.';
    }
}
