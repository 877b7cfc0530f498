package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.LineEnds;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.matrix.runtime.ByteSize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The first records of a text, split into cells, and what each column mostly holds. */
final class Sample {
    private static final int LEAST_BYTES = 1 << 16;
    private static final int WANTED_LINES = 40;
    private static final int ENOUGH_BYTES = 1 << 21;
    private static final int LEAST_LINES = 3;
    private static final int MAX_BYTES = 1 << 29;
    /** Copies of the text, and a kind for each cell of two bytes or more. */
    private static final int HELD_PER_BYTE = 5;

    /**
     * One record that is not blank.
     *
     * @param remark whether it starts like a comment
     */
    record Line(int start, int end, List<Kind> kinds, boolean remark) {
        int width() {
            return kinds.size();
        }

        /** The width without the empty cells at the end. */
        int filledWidth() {
            int width = kinds.size();
            while (width > 0 && kinds.get(width - 1) == Kind.EMPTY) {
                width--;
            }
            return width;
        }

        Kind kind(int column) {
            return column < kinds.size() ? kinds.get(column) : Kind.EMPTY;
        }
    }

    private final byte[] head;
    private final Cells cells;
    final List<Line> lines = new ArrayList<>();
    /** The cells in most records. */
    final int width;

    Sample(byte[] head, Dialect dialect) {
        this.head = head;
        this.cells = dialect.cells();
        Map<Integer, Integer> weights = new HashMap<>();
        int commonest = 0;
        for (int at = 0; at < head.length; ) {
            if (cells.endOfBlankLine(head, at) >= 0) {
                at = Records.endOfLine(head, at);
                continue;
            }
            Line line = read(at);
            at = line.end();
            lines.add(line);
            int weight = line.remark() ? 0 : line.kinds().stream().anyMatch(Kind::isNumber) ? 4 : 1;
            int total = weights.merge(line.width(), weight, Integer::sum);
            int most = weights.getOrDefault(commonest, 0);
            commonest = total > most || (total == most && line.width() > commonest) ? line.width() : commonest;
        }
        this.width = dialect.width() > 0 ? dialect.width() : commonest;
        List<Line> rows = rowsFrom(0);
        if (CellCounts.of(rows, 0).words() > CellCounts.of(rows, 0).numbers()) {
            lines.replaceAll(line ->
                    line.remark() && isRow(line) ? new Line(line.start(), line.end(), line.kinds(), false) : line);
        }
    }

    /** Among rows that start with a word, # and % are words too if numbers alone follow them. */
    private boolean isRow(Line line) {
        return width > 1
                && line.width() == width
                && line.kinds().stream().skip(1).allMatch(Kind::isNumber);
    }

    /** Whole lines from the start of a text: enough to judge by, however long they are. */
    static byte[] head(Input input, TextInput text, MatrixSink sink) {
        for (int size = LEAST_BYTES; ; size *= 2) {
            sink.requireMemory(input + ": looking at the first lines", (long) size * HELD_PER_BYTE);
            byte[] head = text.peek(size);
            refuseBinary(input, head);
            int count = 0;
            for (int at = 0, end = Chunks.lastLineEnd(head, head.length); at < end; at = Records.endOfLine(head, at)) {
                count += head[at] == '\n' || Records.isRemark(head, at) ? 0 : 1;
            }
            if (head.length < size || count >= (size < ENOUGH_BYTES ? WANTED_LINES : LEAST_LINES)) {
                return Arrays.copyOf(head, head.length < size ? head.length : endOfRecords(head));
            }
            if (size == MAX_BYTES) {
                throw input.bad("its first " + LEAST_LINES + " lines are longer than the limit of "
                        + ByteSize.format(MAX_BYTES) + ".");
            }
        }
    }

    /** The end of the last line, or of the last before a list in quotes that NumPy spread over many. */
    private static int endOfRecords(byte[] head) {
        int end = Chunks.lastLineEnd(head, head.length);
        int quote = end - 1;
        while (quote > 0 && head[quote] != '"') {
            quote--;
        }
        int before = quote > 0 && head[quote + 1] == '[' ? Chunks.lastLineEnd(head, quote) : 0;
        return before > 0 ? before : end;
    }

    private static void refuseBinary(Input input, byte[] head) {
        int looked = Math.min(head.length, 4096);
        int controls = 0;
        for (int at = 0; at < looked; at++) {
            controls += head[at] >= 0 && head[at] < '\t' ? 1 : 0;
        }
        if (controls > 2 + looked / 64) {
            throw input.bad("this is not text, and not a binary format that dsvd reads. Save it as CSV, Parquet, .npy"
                    + " or Matrix Market.");
        }
    }

    private Line read(int start) {
        List<Kind> kinds = new ArrayList<>();
        for (cells.start(head, start, head.length); cells.more(); ) {
            cells.next();
            kinds.add(Kind.of(cells, head));
        }
        boolean remark = Records.isRemark(head, start);
        return new Line(start, remark ? Records.endOfLine(head, start) : cells.position(), kinds, remark);
    }

    /** A cursor at the start of a record. */
    Cells cells(Line line) {
        cells.start(head, line.start(), head.length);
        return cells;
    }

    List<String> texts(Line line) {
        List<String> texts = new ArrayList<>(line.width());
        for (Cells cursor = cells(line); cursor.more(); ) {
            cursor.next();
            texts.add(cursor.text());
        }
        return texts;
    }

    String firstText(Line line) {
        cells(line).next();
        return cells.text();
    }

    double[] numbers(Line line) {
        double[] numbers = new double[line.width()];
        Cells cursor = cells(line);
        Arrays.setAll(numbers, _ -> cursor.nextNumber());
        return numbers;
    }

    byte[] bytes(int from, int to) {
        return Arrays.copyOfRange(head, from, to);
    }

    /** The start of a record, quoted for a message. */
    String quoted(Line line) {
        return Text.excerpt(head, line.start(), line.end() - 1);
    }

    long lineNumber(Line line) {
        return 1L + LineEnds.count(head, 0, line.start());
    }

    /** The records from index {@code first} on that have the usual width. */
    List<Line> rowsFrom(int first) {
        return lines.subList(Math.min(first, lines.size()), lines.size()).stream()
                .filter(line -> !line.remark() && line.width() == width)
                .toList();
    }

    /** How many cells of each kind a column has. */
    record CellCounts(int wholes, int fractions, int words, int missing) {
        static CellCounts of(List<Line> rows, int column) {
            Map<Kind, Integer> counts = new EnumMap<>(Kind.class);
            for (Line row : rows) {
                counts.merge(row.kind(column), 1, Integer::sum);
            }
            return new CellCounts(
                    counts.getOrDefault(Kind.WHOLE, 0),
                    counts.getOrDefault(Kind.NUMBER, 0),
                    counts.getOrDefault(Kind.WORD, 0),
                    counts.getOrDefault(Kind.MISSING, 0));
        }

        int numbers() {
            return wholes + fractions;
        }

        boolean empty() {
            return numbers() + words + missing == 0;
        }

        boolean allWhole() {
            return wholes > 0 && fractions + words + missing == 0;
        }
    }
}
