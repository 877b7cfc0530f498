package dsvd.formats.csv;

import dsvd.formats.ReadOptions;
import dsvd.formats.table.Columns;
import dsvd.formats.text.Chunk;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.Text;
import dsvd.matrix.Failure;
import java.util.concurrent.atomic.AtomicLong;

/** The part of a parser that all layouts share: it walks the records of a chunk, and words the refusals. */
abstract class Records implements Chunks.Parser {
    final Cells cells;
    final Columns columns;
    private final Head head;
    private final boolean missingIsZero;
    private final AtomicLong skippedLines;

    Records(Head head, ReadOptions options, AtomicLong skippedLines) {
        this.head = head;
        this.cells = head.dialect().cells();
        this.columns = head.columns();
        this.missingIsZero = options.missingIsZero();
        this.skippedLines = skippedLines;
    }

    /** Whether a line is surely a comment: a # or % that no letter or digit follows. */
    static boolean isRemark(byte[] bytes, int at) {
        return startsLikeRemark(bytes, at) && (bytes[at + 1] >= 0 && " \t\n#%!=-*".indexOf(bytes[at + 1]) >= 0);
    }

    private static boolean startsLikeRemark(byte[] bytes, int at) {
        return bytes[at] == '#' || bytes[at] == '%';
    }

    /** The offset past the line feed of the line at {@code at}. */
    static int endOfLine(byte[] bytes, int at) {
        int end = at;
        while (bytes[end] != '\n') {
            end++;
        }
        return end + 1;
    }

    /** Reads the record at {@code start}, where the cursor is, to its end. */
    abstract void record(Chunk chunk, int start);

    @Override
    public void parse(Chunk chunk) {
        byte[] bytes = chunk.bytes();
        for (int at = 0; at < chunk.length(); ) {
            if (cells.endOfBlankLine(bytes, at) >= 0 || (startsLikeRemark(bytes, at) && isComment(chunk, at))) {
                skippedLines.incrementAndGet();
                at = endOfLine(bytes, at);
                continue;
            }
            cells.start(bytes, at, chunk.length());
            record(chunk, at);
            if (cells.unclosed()) {
                throw chunk.bad(at, "a quote is never closed. The file is cut short, or the quote should be doubled.");
            }
            at = cells.position();
        }
    }

    /** A row may start with a label such as #ff0000, or with a spreadsheet's #N/A. */
    private boolean isComment(Chunk chunk, int at) {
        cells.start(chunk.bytes(), at, chunk.length());
        cells.next();
        if (Kind.isMissing(cells, chunk.bytes())) {
            return false;
        }
        int numbers = 0;
        int count = 1;
        for (; cells.more(); count++) {
            numbers += Double.isNaN(cells.nextNumber()) ? 0 : 1;
        }
        boolean row = head.firstIsText() && count == columns.count();
        return !row
                || (isRemark(chunk.bytes(), at)
                        && (numbers == 0 || cells.separator().text().equals(" ")));
    }

    /** Reads the next cell as a value of the matrix. It is NaN where it is missing and that is allowed. */
    final double value(Chunk chunk, int start, int column) {
        double value = cells.nextNumber();
        return Double.isFinite(value) ? value : unusualValue(chunk, start, column, value);
    }

    private double unusualValue(Chunk chunk, int start, int column, double parsed) {
        boolean missing = Double.isInfinite(parsed) || Kind.isMissing(cells, chunk.bytes());
        if (missing && missingIsZero) {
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
            throw bad(chunk, at, column, cell + what + " Use --missing zero to read it as 0.");
        }
        String cure = Kind.of(cells, chunk.bytes()) == Kind.NUMBER ? dressCure(text) : wordCure();
        Failure failure = bad(chunk, at, column, cell + "number. " + cure);
        cells.start(chunk.bytes(), start, chunk.length());
        throw cells.skipRest() == columns.count() ? failure : ragged(chunk, start);
    }

    private String dressCure(String text) {
        boolean comma = head.dialect().point() == ',';
        String marks = text.contains(comma ? "." : ",")
                ? " The decimal mark was taken to be a " + (comma ? "comma" : "point") + "; --decimal changes that."
                : "";
        return "Save numbers without thousands separators, units or brackets, in plain digits with any minus sign in"
                + " front." + marks;
    }

    /** What to do about a word among the values. */
    abstract String wordCure();

    final Failure bad(Chunk chunk, int offset, int column, String cause) {
        return chunk.bad(offset, "column " + columns.title(column), cause);
    }

    /** The refusal of a record for the number of its cells. */
    final Failure ragged(Chunk chunk, int start) {
        cells.start(chunk.bytes(), start, chunk.length());
        int count = cells.skipRest();
        String line = Text.decode(chunk.bytes(), start, Math.min(start + 256, chunk.endOfLine(start)));
        return chunk.bad(
                start,
                Text.quoted(line.replace('\t', ' ')) + " has " + count + (count == 1 ? " cell" : " cells")
                        + " where the table has " + columns.count() + " (separator: " + cells.separator() + "). "
                        + (count > columns.count()
                                ? "Text that holds the separator needs quotes."
                                : "The line is cut short, or is not part of the table."));
    }
}
