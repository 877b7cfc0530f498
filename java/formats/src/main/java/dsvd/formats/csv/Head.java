package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.TextHints;
import dsvd.formats.csv.Sample.CellCounts;
import dsvd.formats.csv.Sample.Line;
import dsvd.formats.table.Columns;
import dsvd.formats.table.Columns.Role;
import dsvd.formats.table.LayoutHint;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.formats.text.Words;
import dsvd.matrix.runtime.ByteSize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the first lines of a text table show: its dialect, its header and what its columns hold. */
final class Head {
    /** The memory of a column's name, role and counts. */
    private static final int COLUMN_BYTES = 96;

    final ReadOptions options;
    /** What all parsers of the table have met. */
    final Oddities oddities = new Oddities();

    final @Nullable KnownLayout known;
    final Dialect dialect;
    private final List<String> names;
    final Columns columns;
    final ColumnContent content;
    private final byte[] aboveData;
    private final int headerLines;
    /** A header that would pass for a row if it came again, and otherwise nothing. */
    private final byte[] numberedHeader;

    Head(Input input, TextInput text, ReadOptions options, MatrixSink sink) {
        this.options = options;
        this.known = KnownLayout.read(text, options);
        byte[] head = Sample.head(input, text, sink);
        TextHints hints = options.text();
        Dialect found = Dialect.of(
                input,
                sink::warn,
                head,
                known == null ? hints : new TextHints(null, hints.decimal(), known.separator()));
        Sample sample = new Sample(head, known == null ? found : found.withWidth(known.width()));
        this.dialect = found.withWidth(sample.width);
        if (Words.indexOf(head, 0, head.length, '"') < head.length) {
            sample = new Sample(head, dialect);
        }
        if (sample.lines.isEmpty()) {
            throw input.bad(known == null ? "the file is empty." : "the file has no row of data.");
        }
        Heading.Found heading = known == null ? Heading.find(input, sink, sample, options) : new Heading.Found(-1, 0);
        if (heading.data() >= sample.lines.size()) {
            throw input.bad("the file has no row of data below " + sample.quoted(sample.lines.getLast()) + ".");
        }
        if (heading.header() >= 0) {
            Line header = sample.lines.get(heading.header());
            if (header.end() - header.start() > 4L * TextInput.MAX_HEADER_LINE) {
                throw input.bad("its header is longer than the limit of "
                        + ByteSize.format(4.0 * TextInput.MAX_HEADER_LINE) + ".");
            }
            sink.requireMemory(input + ": the header", (long) sample.width * COLUMN_BYTES);
        }
        this.headerLines = heading.header() < 0 ? 0 : heading.data() - heading.header();
        this.names = known != null ? known.names() : headerLines == 0 ? List.of() : names(sample, heading.header());
        this.aboveData = sample.bytes(0, sample.lines.get(heading.data()).start());
        if (headerLines > 0 && Text.endOfUtf8(aboveData, 0, aboveData.length) < aboveData.length) {
            oddities.add(Oddities.Doubt.NOT_UTF8, input + ": the header");
        }
        Line top = sample.lines.get(Math.max(heading.header(), 0));
        boolean numbered =
                headerLines > 0 && top.width() > 2 && top.kind(top.width() - 1).isNumber();
        this.numberedHeader = numbered ? sample.bytes(top.start(), top.end()) : new byte[0];
        this.columns = new Columns(input, names, sample.width);
        List<Line> rows = sample.rowsFrom(heading.data());
        this.content = new ColumnContent(sample, rows, columns, known);
        note(sample, heading, sink);
        int[] used = columns.withoutRecordNumber(content.usedColumns());
        if (known == null && LayoutHint.applies(options, used.length)) {
            hint(input, sink, sample, rows, used);
        }
    }

    /** The names in the header at a line of a sample, with those of its levels joined. */
    private List<String> names(Sample sample, int header) {
        Line line = sample.lines.get(header);
        List<String> found = new ArrayList<>(sample.texts(line));
        if (line.remark()) {
            found.set(0, found.getFirst().replaceFirst("^[#%]+\\s*", ""));
        }
        if (found.size() < sample.width) {
            boolean endsEmpty =
                    CellCounts.of(sample.rowsFrom(header + 1), sample.width - 1).empty();
            found.add(endsEmpty ? found.size() : 0, "");
        }
        while (found.size() < sample.width) {
            found.add("");
        }
        for (Line level : sample.lines.subList(header + 1, Math.min(header + headerLines, sample.lines.size()))) {
            List<String> more = sample.texts(level);
            for (int column = 0; column < Math.min(more.size(), found.size()); column++) {
                boolean indexName = column == 0 && level.filledWidth() == 1;
                found.set(column, ((indexName ? "" : found.get(column)) + " " + more.get(column)).strip());
            }
        }
        return found.subList(0, sample.width);
    }

    private void note(Sample sample, Heading.Found found, MatrixSink sink) {
        List<Line> lines = sample.lines;
        String header = known != null
                ? "layout of " + known.title()
                : found.header() < 0
                        ? "no header"
                        : "header " + (headerLines > 1 ? "of " + headerLines + " lines " : "") + "on line "
                                + sample.lineNumber(lines.get(found.header()));
        sink.note("separator: " + dialect.separator() + (dialect.point() == ',' ? "; decimal comma; " : "; ") + header);
        int titles = found.header() < 0 ? found.data() : found.header();
        if (titles > 0) {
            sink.note("skipped " + titles + (titles == 1 ? " line" : " lines") + " above the table, from "
                    + sample.quoted(lines.getFirst()) + " on");
        }
    }

    private void hint(Input input, MatrixSink sink, Sample sample, List<Line> rows, int[] used) {
        List<List<String>> texts = rows.stream().map(sample::texts).toList();
        List<List<String>> ids = new ArrayList<>();
        boolean allText = true;
        for (int column : Arrays.copyOf(used, 2)) {
            CellCounts census = CellCounts.of(rows, column);
            List<String> cells = texts.stream().map(row -> row.get(column)).toList();
            boolean text = census.words() > census.numbers();
            if (!text && (!census.allWhole() || cells.stream().anyMatch(cell -> cell.startsWith("-")))) {
                return;
            }
            allText &= text;
            ids.add(cells);
        }
        List<String> pair = List.of(columns.name(used[0]), columns.name(used[1]));
        LayoutHint.check(input, sink, pair, ids.get(0), ids.get(1), allText && used.length < 4);
    }

    /** Whether the record from {@code start} to {@code end} is a header of numbers once more. */
    boolean isRepeatedBy(byte[] bytes, int start, int end) {
        return end - start == numberedHeader.length && Arrays.equals(bytes, start, end, numberedHeader, 0, end - start);
    }

    /**
     * One file of the table.
     *
     * @param order for each of its columns, which of the table's it is
     * @param rows as many as it declares, or {@link MatrixSink#UNKNOWN}
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Part(int[] order, long rows) {}

    /** Passes over what a part has above its data. A part may lack the header, or have its names in another order. */
    Part skipHeading(Input part, TextInput text, MatrixSink sink) {
        int[] same = IntStream.range(0, columns.count()).toArray();
        if (known != null) {
            KnownLayout own = KnownLayout.read(text, options);
            if (own == null || own.labels() != known.labels()) {
                throw part.bad("it lacks the layout of " + known.title() + ", which the other parts have.");
            }
            return new Part(own.names().equals(names) ? same : requireOrder(part, own.names()), own.rows());
        }
        if (Arrays.equals(text.peek(aboveData.length), aboveData)) {
            text.skip(aboveData.length);
        } else if (headerLines > 0) {
            Sample sample = new Sample(Sample.head(part, text, sink), dialect);
            int header = ownHeader(sample);
            if (header >= 0) {
                int[] order = requireOrder(part, names(sample, header));
                text.skip(sample.lines
                        .get(Math.min(header + headerLines, sample.lines.size()) - 1)
                        .end());
                return new Part(order, MatrixSink.UNKNOWN);
            }
        }
        return new Part(same, MatrixSink.UNKNOWN);
    }

    /** The index of a part's header, or -1: a line with the table's names or its first, or with words for values. */
    private int ownHeader(Sample sample) {
        Set<String> wanted = new HashSet<>(names);
        int[] values = Columns.having(content.roles, Role.VALUE);
        for (int index = 0; index < sample.lines.size(); index++) {
            Line line = sample.lines.get(index);
            if (Math.abs(line.width() - columns.count()) > 1 || line.filledWidth() < Math.min(2, values.length)) {
                continue;
            }
            List<String> own = names(sample, index);
            boolean sameCorner =
                    own.getFirst().equals(names.getFirst()) && !line.kind(0).isNumber();
            boolean wordy =
                    values.length > 0 && IntStream.of(values).allMatch(column -> line.kind(column) == Kind.WORD);
            if (new HashSet<>(own).equals(wanted) || (!line.remark() && (sameCorner || wordy))) {
                return index;
            }
            if (!line.remark() && line.width() == columns.count()) {
                break;
            }
        }
        return -1;
    }

    private int[] requireOrder(Input part, List<String> own) {
        if (own.equals(names)) {
            return IntStream.range(0, names.size()).toArray();
        }
        Map<String, Integer> places = new HashMap<>();
        for (int column = 0; column < names.size(); column++) {
            places.put(names.get(column), column);
        }
        int[] order = own.stream()
                .mapToInt(name -> Objects.requireNonNullElse(places.remove(name), -1))
                .toArray();
        if (order.length != names.size() || IntStream.of(order).anyMatch(column -> column < 0)) {
            throw part.bad(
                    "its header " + Text.quoted(String.join(", ", own)) + " differs from that of the other parts, "
                            + Text.quoted(String.join(", ", names)) + ". All parts need the same columns.");
        }
        return order;
    }
}
