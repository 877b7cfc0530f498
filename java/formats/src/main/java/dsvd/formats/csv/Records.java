package dsvd.formats.csv;

import dsvd.formats.TextHints.Separator;
import dsvd.formats.csv.Oddities.Doubt;
import dsvd.formats.table.Columns;
import dsvd.formats.text.Chunk;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.Text;
import dsvd.formats.text.Words;
import dsvd.matrix.runtime.Failure;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The part of a parser that all layouts share: it walks the records of a chunk, and words the refusals. */
abstract class Records implements Chunks.Parser {
    final Cells cells;
    final Columns columns;
    /** For each cell of a record, which of the table's columns it belongs to. */
    final int[] order;

    private final Head head;
    private final boolean allowsMissing;
    private final Oddities own = new Oddities();

    Records(Head head, int[] order) {
        this.head = head;
        this.cells = head.dialect.cells();
        this.columns = head.columns;
        this.order = order;
        this.allowsMissing = head.options.allowsMissing();
    }

    /** Whether a line is surely a comment: a # or % that no letter or digit follows. */
    static boolean isRemark(byte[] bytes, int at) {
        return (bytes[at] == '#' || bytes[at] == '%')
                && (bytes[at + 1] >= 0 && " \t\n#%!=-*".indexOf(bytes[at + 1]) >= 0);
    }

    private static boolean startsLikeRemark(byte[] bytes, int at) {
        return bytes[at] == '#' || bytes[at] == '%' || bytes[at] == '!';
    }

    /** The offset past the line feed of the line at {@code at}. */
    static int endOfLine(byte[] bytes, int at) {
        return Words.indexOf(bytes, at, bytes.length, '\n') + 1;
    }

    /** Reads the record at {@code start}, where the cursor is, to its end. */
    abstract void record(Chunk chunk, int start);

    /** Hands on the records of the chunk. */
    abstract void handOn(Chunk chunk);

    @Override
    public final void commit(Chunk chunk) {
        handOn(chunk);
        head.oddities.take(own);
    }

    @Override
    public void parse(Chunk chunk) {
        byte[] bytes = chunk.bytes();
        for (int at = 0; at < chunk.length(); ) {
            if (cells.endOfBlankLine(bytes, at) >= 0 || (startsLikeRemark(bytes, at) && isComment(chunk, at))) {
                own.skipLine();
                at = endOfLine(bytes, at);
                continue;
            }
            cells.start(bytes, at, chunk.length());
            record(chunk, at);
            if (cells.unclosed()) {
                throw chunk.bad(at, "a quote is never closed. The file is cut short, or the quote should be doubled.");
            }
            if (head.isRepeatedBy(bytes, at, cells.position())) {
                doubt(Doubt.HEADER_AS_ROW, chunk, at, chunk.endOfLine(at));
            }
            at = cells.position();
        }
    }

    /** A row may start with a label such as #ff0000 or %, or with a spreadsheet's #N/A. */
    private boolean isComment(Chunk chunk, int at) {
        byte[] bytes = chunk.bytes();
        if (bytes[at] == '!' || head.known != null) {
            return KnownLayout.END
                    .matcher(Text.decode(bytes, at, chunk.endOfLine(at)))
                    .matches();
        }
        cells.start(bytes, at, chunk.length());
        cells.next();
        if (Kind.isMissing(cells, bytes)) {
            return false;
        }
        int numbers = 0;
        int count = 1;
        for (; cells.more(); count++) {
            cells.next();
            Kind kind = Kind.of(cells, bytes);
            numbers += kind.isNumber() || kind == Kind.MISSING ? 1 : 0;
        }
        if (count != columns.count()) {
            return true;
        }
        boolean remark = isRemark(bytes, at);
        boolean spaces = cells.separator == Separator.SPACE;
        // Between spaces any remark has cells, so only a number in each numeric column makes it a row.
        boolean fits = numbers >= (spaces ? Math.max(1, head.content.laterNumeric()) : 1);
        if (head.content.firstIsText && (!remark || fits)) {
            return false;
        }
        if (count > 1 && (head.content.laterNumeric() == 0 || (fits && !(remark && spaces)))) {
            doubt(Doubt.ROW_AS_COMMENT, chunk, at, chunk.endOfLine(at));
        }
        return true;
    }

    /** The last cell as a label or an id. */
    final String text(Chunk chunk) {
        String text = cells.text();
        if (cells.garbled()) {
            doubt(Doubt.NOT_UTF8, chunk, cells.from(), cells.to());
        }
        if (cells.quoted() && text.indexOf('\n') >= 0 && text.lines().skip(1).anyMatch(this::isLikeRow)) {
            doubt(Doubt.ROWS_IN_QUOTES, chunk, cells.from(), cells.to());
        }
        return text;
    }

    private boolean isLikeRow(String line) {
        String[] parts = line.split(Pattern.quote(cells.separator.text()), -1);
        return parts.length == columns.count() && Stream.of(parts).anyMatch(part -> part.matches("-?\\d[\\d.,]*"));
    }

    private void doubt(Doubt doubt, Chunk chunk, int from, int to) {
        if (!own.has(doubt)) {
            own.add(doubt, chunk.place(from) + ": " + Text.excerpt(chunk.bytes(), from, to));
        }
    }

    /** Reads the next cell as a value of the matrix. It is NaN where it is missing and that is allowed. */
    final double value(Chunk chunk, int start, int column) {
        double value = cells.nextNumber();
        return Double.isFinite(value) ? value : unusualValue(chunk, start, column, value);
    }

    private double unusualValue(Chunk chunk, int start, int column, double parsed) {
        boolean missing = Double.isInfinite(parsed) || Kind.isMissing(cells, chunk.bytes());
        if (missing && allowsMissing) {
            return Double.NaN;
        }
        double value = cells.spelledNumber();
        if (Double.isFinite(value)) {
            return value;
        }
        String text = cells.text();
        String cell = text.isEmpty() ? "the cell is empty." : Text.quoted(text) + " is not a ";
        int at = cells.from();
        if (missing) {
            String what = text.isEmpty() ? "" : Double.isInfinite(parsed) ? "finite number." : "number.";
            throw bad(chunk, at, column, cell + what + missingCure(column));
        }
        String cure = Kind.of(cells, chunk.bytes()) == Kind.NUMBER ? dressCure(text) : wordCure();
        Failure failure = bad(chunk, at, column, cell + "number. " + cure);
        cells.start(chunk.bytes(), start, chunk.length());
        throw cells.skipRest() == columns.count() ? failure : ragged(chunk, start);
    }

    private String missingCure(int column) {
        return head.content.isVacant(order[column])
                ? " The first lines have no number in this column. Leave it out by choosing the others with --columns;"
                        + " --missing zero would keep it, as zeros."
                : " Use --missing zero to read it as 0.";
    }

    private String dressCure(String text) {
        boolean comma = head.dialect.point() == ',';
        String marks = text.contains(comma ? "." : ",")
                ? " The decimal mark was taken to be a " + (comma ? "comma" : "point") + "; --decimal changes that."
                : "";
        return "Save numbers without units or brackets, in plain digits with any minus sign in front." + marks;
    }

    /** What to do about a word among the values. */
    abstract String wordCure();

    final Failure bad(Chunk chunk, int offset, int column, String cause) {
        return Failure.badInput(chunk.place(offset) + ", column " + columns.title(order[column]) + ": " + cause);
    }

    /** The refusal of a record for the number of its cells. */
    final Failure ragged(Chunk chunk, int start) {
        cells.start(chunk.bytes(), start, chunk.length());
        int count = cells.skipRest();
        String line = Text.excerpt(chunk.bytes(), start, chunk.endOfLine(start));
        return chunk.bad(
                start,
                line + " has " + count + (count == 1 ? " cell" : " cells")
                        + " where the table has " + columns.count() + " (separator: " + cells.separator + "). "
                        + (count > columns.count()
                                ? "Text that holds the separator needs quotes."
                                : "The line is cut short, or is not part of the table."));
    }
}
