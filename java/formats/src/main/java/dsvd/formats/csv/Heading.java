package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.TextHints.Header;
import dsvd.formats.csv.Sample.CellCounts;
import dsvd.formats.csv.Sample.Line;
import dsvd.formats.table.ColumnNames;
import dsvd.formats.table.LayoutHint;
import dsvd.formats.table.NumberList;
import dsvd.matrix.runtime.Failure;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * Finds the header and the first record of data, below any titles and comments. A line that could be a header as well as
 * data is refused, since either mistake would change the matrix without a trace.
 */
final class Heading {
    private static final int MOST_TITLES = 200;
    private static final int MOST_LEVELS = 5;
    private static final int NONE = -1;

    /** Indices into the lines of the sample; {@code header} is negative if there is none. */
    record Found(int header, int data) {}

    private final Input input;
    private final MatrixSink sink;
    private final Sample sample;
    private final List<Line> lines;
    private final int width;
    private final boolean list;
    private final NumericColumns numeric;
    private final List<Line> body;

    private Heading(Input input, MatrixSink sink, Sample sample, boolean list) {
        this.input = input;
        this.sink = sink;
        this.sample = sample;
        this.lines = sample.lines;
        this.width = sample.width;
        this.list = list;
        this.numeric = new NumericColumns(sample);
        this.body = numeric.body;
    }

    static Found find(Input input, MatrixSink sink, Sample sample, ReadOptions options) {
        Heading heading = new Heading(input, sink, sample, options.listsEntries());
        Header told = options.text().header();
        int header = told == Header.NO ? NONE : heading.wordyHeader();
        if (header != NONE) {
            return new Found(header, heading.endOfHeader(header, told == Header.YES));
        }
        int first = heading.firstBelowTitles();
        if (first == heading.lines.size() || told == Header.NO) {
            return new Found(NONE, first);
        }
        return told == Header.YES || heading.isHeader(heading.lines.get(first))
                ? new Found(first, heading.endOfHeader(first, true))
                : new Found(heading.commentedHeader(first), first);
    }

    /**
     * The index after the last line of a header. pandas writes a line for each level of its column names, and then one
     * with only the name of its index.
     *
     * @param settled whether a row below it that could be a header too is data
     */
    private int endOfHeader(int header, boolean settled) {
        List<String> names = sample.texts(lines.get(header));
        Line above = lines.get(Math.max(header - 1, 0));
        boolean levelAbove = header > 0 && above.width() == width && above.filledWidth() > 2;
        int end = header + 1;
        for (; !list && end < Math.min(lines.size() - 1, header + MOST_LEVELS); end++) {
            Line line = lines.get(end);
            List<Line> below = sample.rowsFrom(end + 1);
            if (line.width() != width || line.remark() || below.isEmpty()) {
                break;
            }
            if (isIndexName(line) && (levelAbove || end > header + 1)) {
                return end + 1;
            }
            if (!isLevel(names, line, below)) {
                if (!settled) {
                    checkFirstRow(end == header + 1 ? names : List.of(), line, below);
                }
                break;
            }
        }
        return end;
    }

    private boolean isLevel(List<String> names, Line line, List<Line> below) {
        boolean repeats = new HashSet<>(names).size() < names.size();
        boolean noCorner = names.getFirst().isEmpty();
        boolean words = numeric.count(line, Kind.WORD) >= Math.max(2, numeric.size() - 1)
                && numeric.count(line, Kind.NUMBER) == 0;
        boolean wholes = numeric.areWholesOverFractions(line, below);
        if (isIndexName(below.getFirst())) {
            return repeats || words || wholes || ColumnNames.isCorner(sample.firstText(below.getFirst()));
        }
        boolean unlabelled = line.kind(0) == Kind.EMPTY
                && (noCorner || CellCounts.of(below, 0).words() > 0)
                && below.getLast().kind(0) != Kind.EMPTY;
        return unlabelled ? repeats || wholes || (words && noCorner) : repeats && (words || wholes);
    }

    /** Refuses on strong signs that the line below the header is a second one, and warns on weak ones. */
    private void checkFirstRow(List<String> names, Line line, List<Line> below) {
        boolean telling = line.kind(0) == Kind.WORD
                ? numeric.size() > 2
                : numeric.size() > 3 && numeric.series(line).isDistinct();
        if ((telling && numeric.areWholesOverFractions(line, below)) || numeric.risesAndStartsUnlike(line, below)) {
            throw refusal(
                    line,
                    "is unlike the rows below it, like a second header. Remove it, or give --header yes to read it as"
                            + " data.");
        }
        List<String> given = names.stream().filter(name -> !name.isEmpty()).toList();
        boolean repeats = !given.isEmpty() && 4 * new HashSet<>(given).size() <= 3 * given.size();
        if ((repeats && !line.kinds().contains(Kind.NUMBER)) || ColumnNames.GROUPING.matches(sample.firstText(line))) {
            warn(line, "could be a second header, and is read as data. Remove it, or give --header yes to keep it.");
        }
    }

    private boolean isIndexName(Line line) {
        return width > 2 && line.filledWidth() == 1 && line.kind(0) == Kind.WORD;
    }

    /** The first line above the data with a word over every numeric column, or failing that over most of them. */
    private int wordyHeader() {
        int partial = NONE;
        for (int index = 0; index < Math.min(lines.size(), MOST_TITLES) && numeric.size() > 0; index++) {
            Line line = lines.get(index);
            if (line.remark() || !fits(line)) {
                continue;
            }
            int words = numeric.count(line, Kind.WORD);
            int numbers = numeric.count(line, Kind.WHOLE) + numeric.count(line, Kind.NUMBER);
            if (line.width() >= width && 2 * numbers > numeric.size() && numbers > words) {
                break;
            }
            if (list && width > 2 && line.kind(2).isNumber()) {
                break;
            }
            int unnamed = numeric.count(line, Kind.EMPTY)
                    - (numeric.hasFirst() && numeric.kind(line, 0) == Kind.EMPTY ? 1 : 0);
            if (words > numbers && unnamed == 0 && line.width() >= width) {
                return index;
            }
            boolean padded = line.filledWidth() == 1 && line.width() > 1 && numeric.size() > 1;
            if (words > numbers && !padded && 2 * unnamed <= numeric.size() && (!list || line.width() >= width)) {
                partial = index;
            }
        }
        return partial;
    }

    /** Whether a line could be the header by its width. R's is one cell short. */
    private boolean fits(Line line) {
        if (line.width() == width - 1) {
            return numeric.endsEmpty || CellCounts.of(body, 0).words() > 0 || numeric.firstCounts();
        }
        return line.width() >= width && line.filledWidth() <= width;
    }

    private int firstBelowTitles() {
        int index = 0;
        while (index < lines.size() && (lines.get(index).remark() || isTitle(lines.get(index)))) {
            index++;
        }
        return index;
    }

    private boolean isTitle(Line line) {
        long words = line.kinds().stream().filter(Kind.WORD::equals).count();
        long numbers = line.kinds().stream().filter(Kind::isNumber).count();
        if (line.width() == width) {
            boolean padded = width > 1 && line.filledWidth() == 1 && words == 1;
            return padded && (list || (width > 2 && numeric.hasFirst()));
        }
        boolean shortRow = line.width() < width
                && numbers > 0
                && numeric.count(line, Kind.WORD) == 0
                && words < width - numeric.size() + 1;
        return words > numbers && !shortRow;
    }

    /** Judges a first line that is not plainly a header. */
    private boolean isHeader(Line line) {
        List<String> texts = sample.texts(line);
        if (texts.stream().anyMatch(text -> text.contains("[") && NumberList.lengthOf(text) > 2)) {
            return false;
        }
        if (list && width > 1 && texts.size() > 1 && LayoutHint.areIdNames(texts.get(0), texts.get(1))) {
            return isUsedOnce(texts.get(0), line);
        }
        if (!fits(line) || lines.getLast().equals(line) || (list && width == 2 && line.kind(0) == Kind.EMPTY)) {
            return numeric.size() == 0 && !list;
        }
        if (numeric.size() == 0) {
            return !list || line.kind(0) == Kind.EMPTY || isHeaderOfNames(line);
        }
        boolean labelled = !numeric.hasFirst() && !CellCounts.of(body, 0).empty();
        if (line.kind(0) == Kind.EMPTY && (labelled || numeric.firstCounts() || (width > 2 && isRange(line)))) {
            return true;
        }
        if (line.width() == width - 1 && !numeric.endsEmpty) {
            return labelled && line.kinds().stream().allMatch(Kind::isNumber);
        }
        if (list) {
            return false;
        }
        if ((labelled && ColumnNames.ID.matches(texts.getFirst()))
                || onlyLineInQuotes(line)
                || isNamedHeader(line, texts.getFirst())) {
            return true;
        }
        if (numeric.count(line, Kind.WORD) > 0) {
            throw doubt(
                    line,
                    "has both words and numbers over columns of numbers, so it is a header or holds a value"
                            + " that is not a number");
        }
        return isNumberedHeader(line, labelled);
    }

    private boolean isRange(Line line) {
        return numeric.series(line).size() == width - 1 && numeric.series(line).countsFromZero();
    }

    /** In a list of text alone, only the use of its ids tells the first line from the others. */
    private boolean isHeaderOfNames(Line line) {
        Map<String, Integer> uses = new HashMap<>();
        List<List<String>> rows = sample.rowsFrom(0).stream().map(sample::texts).toList();
        rows.forEach(row -> row.forEach(id -> uses.merge(id, 1, Integer::sum)));
        Predicate<List<String>> alone = row -> row.stream().allMatch(id -> uses.getOrDefault(id, 0) == 1);
        if (rows.size() >= 4
                && alone.test(sample.texts(line))
                && rows.stream().filter(alone).count() <= 1 + rows.size() / 20) {
            throw doubt(line, "shares no id with the lines below it, so it could be a header as well as an entry");
        }
        return false;
    }

    /** Times, doses or wavelengths after a word that names the labels, such as "gene". */
    private boolean isNamedHeader(Line line, String corner) {
        Series cells = numeric.series(line);
        boolean ordered = cells.size() > 2 && corner.length() > 1 && cells.isOrdered() && !numeric.rowsAreOrdered();
        return line.kind(0) == Kind.WORD
                && ColumnNames.isCorner(corner)
                && cells.isDistinct()
                && (numeric.count(line, Kind.NUMBER) == 0 || ordered)
                && body.stream()
                        .noneMatch(row ->
                                !row.equals(line) && sample.firstText(row).equals(corner));
    }

    /** Headers of numbers: the 0, 1, 2... of pandas, and years or wavelengths. */
    private boolean isNumberedHeader(Line line, boolean labelled) {
        Series cells = numeric.series(line);
        if (cells.size() < numeric.size()) {
            return false;
        }
        boolean whole = numeric.count(line, Kind.WHOLE) == numeric.size();
        boolean odd =
                body.stream().limit(3).noneMatch(row -> numeric.series(row).isLadder());
        if (whole && cells.countsFromZero()) {
            boolean fractions = body.stream().allMatch(row -> numeric.count(row, Kind.WHOLE) == 0);
            if (fractions || (odd && cells.size() >= 8)) {
                return true;
            }
            if (odd && cells.size() >= 3) {
                throw doubt(line, "could be the column numbers that pandas writes as a header, or data");
            }
            return false;
        }
        boolean years = whole
                && labelled
                && cells.isYears()
                && body.stream().noneMatch(row -> numeric.series(row).isYears());
        boolean steps = odd && cells.isLadder() && (cells.size() >= 8 || (cells.size() >= 4 && cells.first() >= 100));
        if (years
                || steps
                || (cells.size() >= 8 && cells.isOrdered() && !numeric.rowsAreOrdered())
                || numeric.risesAndStartsUnlike(line, body)) {
            throw doubt(line, "is in order like a header of times or wavelengths, but could be data");
        }
        if (cells.size() > (labelled ? 1 : 2) && cells.isDistinct() && numeric.areWholesOverFractions(line, body)) {
            throw doubt(line, "has whole numbers over columns of fractions, like a header, but could be data");
        }
        boolean unusual = cells.size() > 2 && cells.isOrdered() && !numeric.rowsAreOrdered();
        if ((unusual && (cells.size() > 4 || numeric.startsUnlike(line, body)))
                || (cells.size() > 1 && cells.isOrdered() && numeric.standsApart(line))) {
            warn(line, "is in order like a header, and is read as data. Give --header yes or --header no.");
        }
        return false;
    }

    private boolean isUsedOnce(String id, Line header) {
        return sample.rowsFrom(0).stream()
                .noneMatch(row -> !row.equals(header) && sample.texts(row).contains(id));
    }

    private boolean onlyLineInQuotes(Line line) {
        return lastNumberIsQuoted(line) && body.stream().noneMatch(this::lastNumberIsQuoted);
    }

    private boolean lastNumberIsQuoted(Line line) {
        Cells cells = sample.cells(line);
        for (int column = 0; column <= numeric.last() && cells.more(); column++) {
            cells.next();
        }
        return cells.quoted();
    }

    /** NumPy and SNAP put the header behind a comment sign. Between spaces, any remark could pass for one. */
    private int commentedHeader(int data) {
        if (data == 0 || sample.cells(lines.get(data)).separator.text().equals(" ")) {
            return NONE;
        }
        Line line = lines.get(data - 1);
        boolean names =
                line.width() == width && width > 1 && line.kinds().stream().allMatch(Kind.WORD::equals);
        return line.remark() && names ? data - 1 : NONE;
    }

    private void warn(Line line, String cause) {
        sink.warn("line " + sample.lineNumber(line) + ": " + sample.quoted(line) + " " + cause);
    }

    private Failure doubt(Line line, String cause) {
        return refusal(line, cause + ". Give --header yes or --header no.");
    }

    private Failure refusal(Line line, String cause) {
        return Failure.badInput(input + ", line " + sample.lineNumber(line) + ": " + sample.quoted(line) + " " + cause);
    }
}
