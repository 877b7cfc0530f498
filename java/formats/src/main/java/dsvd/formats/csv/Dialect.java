package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.TextHints;
import dsvd.formats.TextHints.Decimal;
import dsvd.formats.TextHints.Separator;
import dsvd.formats.csv.Sample.Line;
import dsvd.formats.table.NumberList;
import dsvd.formats.text.Text;
import dsvd.formats.text.Words;
import java.nio.charset.StandardCharsets;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * How a text writes its cells, found from its first lines.
 *
 * @param grouped whether a lone mark of the other kind than {@code point}, as in 1,234, is known to mark thousands
 * @param width the cells in a record, which tell a stray quote from one that opens a cell of several lines; 0 if unknown
 */
record Dialect(Separator separator, char point, boolean grouped, int width) {
    private static final int TRIAL_LINES = 100;
    private static final int TRIAL_CELLS = 200;
    private static final Pattern THOUSANDS = Pattern.compile("[+-]?[1-9]\\d{0,2}[,.]\\d{3}");
    private static final Pattern OPEN_LIST = Pattern.compile("[\\[{] *+-?\\d[^\\[\\]{})]*+$");

    Cells cells() {
        return new Cells(this);
    }

    Dialect withWidth(int cells) {
        return new Dialect(separator, point, grouped, cells);
    }

    private static Cells cells(Separator separator, char point) {
        return new Dialect(separator, point, false, 0).cells();
    }

    static Dialect of(Input input, Consumer<String> warnings, byte[] head, TextHints hints) {
        Separator separator = hints.separator() != null ? hints.separator() : findSeparator(head);
        if (hints.decimal() != null) {
            char point = hints.decimal() == Decimal.COMMA ? ',' : '.';
            return new Dialect(separator, point, true, 0);
        }
        return findMarks(input, warnings, head, separator);
    }

    /** The separator that splits most lines, and of several the one that leaves the most text in numbers. */
    private static Separator findSeparator(byte[] head) {
        String start = new String(head, 0, Math.min(head.length, 8), StandardCharsets.ISO_8859_1);
        Trial spaces = new Trial(head, Separator.SPACE);
        Trial best = spaces;
        for (Separator separator : Separator.values()) {
            if (start.replace("\"", "").startsWith("sep=" + separator.text() + "\n")) {
                return separator;
            }
            Trial trial = separator == Separator.SPACE ? spaces : new Trial(head, separator);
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
        Separator found = spacesFitBetter ? Separator.SPACE : best.separator;
        int firstEnd = Words.indexOf(head, 0, head.length, '\n');
        String first = Text.decode(head, 0, firstEnd);
        for (Separator other : Separator.values()) {
            if (!first.contains(found.text()) && first.contains(other.text()) && holdsLists(head, other)) {
                return other;
            }
        }
        // NumPy's lists have no comma, so pandas writes a lone column of them without quotes.
        int next = Math.min(firstEnd + 1, head.length);
        String second = Text.decode(head, next, Words.indexOf(head, next, head.length, '\n'));
        return found == Separator.SPACE && second.matches("\\[[-+.\\de ]+]") ? Separator.TAB : found;
    }

    /** Whether a header of words stands over rows of its own width, whose cells may be lists. */
    private static boolean holdsLists(byte[] head, Separator separator) {
        Sample sample = new Sample(head, new Dialect(separator, '.', false, 0));
        List<Line> lines = sample.lines;
        return lines.size() > 1
                && sample.rowsFrom(0).size() == lines.size()
                && lines.getFirst().kinds().stream().noneMatch(Kind::isNumber)
                && ((separator != Separator.SPACE && sample.width > 2)
                        || sample.texts(lines.get(1)).stream().anyMatch(cell -> NumberList.lengthOf(cell) > 0));
    }

    /**
     * How a separator fares on the first lines. A line weighs more for holding numbers, so titles hardly count; {@code
     * lines} and what follows it count only lines with numbers.
     */
    private static final class Trial {
        final Separator separator;
        int weight;
        int splitWeight;
        long numberBytes;
        int lines;
        int numbers;
        int words;
        int laterWords;

        Trial(byte[] head, Separator separator) {
            this.separator = separator;
            Cells cells = cells(separator, '.');
            Cells commas = cells(separator, ',');
            int tried = 0;
            for (int at = 0; at < head.length && tried < TRIAL_LINES; ) {
                int blankEnd = cells.endOfBlankLine(head, at);
                if (blankEnd >= 0 || Records.isRemark(head, at)) {
                    at = Records.endOfLine(head, at);
                    continue;
                }
                cells.start(head, at, head.length);
                commas.start(head, at, head.length);
                addLine(cells, commas, head);
                cells.skipRest();
                at = cells.position();
                tried++;
            }
        }

        private void addLine(Cells cells, Cells commas, byte[] head) {
            int count = 0;
            int found = 0;
            int bytes = 0;
            int other = 0;
            int later = 0;
            boolean cutsList = false;
            for (; cells.more() && count < TRIAL_CELLS; count++) {
                boolean withComma = !Double.isNaN(commas.nextNumber()) && head[commas.to() - 1] != ',';
                if (!Double.isNaN(cells.nextNumber()) || withComma || isSpelled(cells) || isSpelled(commas)) {
                    found++;
                    bytes += cells.to() - cells.from() + 1;
                } else if (!Kind.isMissing(cells, head)) {
                    cutsList |=
                            !cells.quoted() && OPEN_LIST.matcher(cells.text()).find();
                    other++;
                    later += count > 0 ? 1 : 0;
                }
            }
            int lineWeight = cutsList || found > 0 ? 4 : 1;
            weight += lineWeight;
            splitWeight += count > 1 && !cutsList ? lineWeight : 0;
            if (found > 0 && !cutsList) {
                lines++;
                numberBytes += bytes;
                numbers += found;
                words += other;
                laterWords += later;
            }
        }

        private static boolean isSpelled(Cells cells) {
            return cells.endsInDigit() && !Double.isNaN(cells.spelledNumber());
        }

        boolean splits() {
            return 2 * splitWeight > weight;
        }
    }

    /** The mark that more numbers have. If all that have one could be thousands, as 1,234 can, the user must say. */
    private static Dialect findMarks(Input input, Consumer<String> warnings, byte[] head, Separator separator) {
        Cells points = cells(separator, '.');
        Cells commas = cells(separator, ',');
        Votes point = new Votes();
        Votes comma = new Votes();
        BitSet unmarked = new BitSet();
        for (int at = 0; at < head.length; at = points.position()) {
            points.start(head, at, head.length);
            commas.start(head, at, head.length);
            for (int column = 0; points.more(); column++) {
                boolean withPoint = !Double.isNaN(points.nextNumber());
                boolean withComma = !Double.isNaN(commas.nextNumber());
                if (withPoint && !withComma) {
                    point.add(points, column);
                } else if (withComma && !withPoint && head[commas.to() - 1] != ',') {
                    comma.add(commas, column);
                } else if (withPoint) {
                    unmarked.set(column);
                } else if (points.endsInDigit()) {
                    char shown = Spelling.pointShownBy(points.text());
                    point.grouped |= shown == '.';
                    comma.grouped |= shown == ',';
                }
            }
        }
        // Thousands in plain sight settle it, unless some number has the other mark for its decimals.
        boolean byPoint = point.grouped && comma.sure == 0;
        if (byPoint != (comma.grouped && point.sure == 0)) {
            return new Dialect(separator, byPoint ? '.' : ',', true, 0);
        }
        if (comma.count > point.count && comma.sure == 0 && separator != Separator.SEMICOLON) {
            throw input.bad("the comma in numbers such as " + Text.quoted(comma.doubtful) + " could mark decimals or"
                    + " thousands. Give --decimal comma, or --decimal point if it marks thousands.");
        }
        boolean suspect = separator == Separator.SEMICOLON
                || (separator != Separator.COMMA && unmarked.intersects(point.columns));
        if (suspect && point.count > 0 && point.sure + comma.count == 0) {
            warnings.accept(
                    "the point in numbers such as " + Text.quoted(point.doubtful) + " is read as the decimal mark."
                            + " Give --decimal comma if it marks thousands, and otherwise --decimal point.");
        }
        // 1.234 beside 12,5 is a thousand and more: with a decimal comma it is refused, and not misread.
        boolean commaWins =
                comma.count > point.count || (separator == Separator.SEMICOLON && 4 * comma.sure > point.count);
        return new Dialect(
                separator,
                commaWins ? ',' : '.',
                !commaWins && point.sure > 0 && comma.sure == 0 && separator == Separator.COMMA,
                0);
    }

    /** The numbers that have one of the marks. From the first that cannot be thousands on, they count as sure. */
    private static final class Votes {
        final BitSet columns = new BitSet();
        int count;
        int sure;
        boolean grouped;
        String doubtful = "";

        void add(Cells cells, int column) {
            columns.set(column);
            count++;
            doubtful = sure == 0 ? cells.text() : doubtful;
            sure += sure == 0 && THOUSANDS.matcher(doubtful).matches() ? 0 : 1;
        }
    }
}
