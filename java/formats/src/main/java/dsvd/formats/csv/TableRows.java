package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.table.Columns;
import dsvd.formats.table.Columns.Role;
import dsvd.formats.text.Chunk;
import dsvd.formats.text.Text;
import dsvd.matrix.Precision;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;

/** Text under {@code --layout table}: each record is a row of the matrix. */
final class TableRows {
    private static final Pattern TOTAL = Pattern.compile("(?i)((grand|sub) ?)?(totals?|sum|summe|gesamt):?");

    private final Input input;
    private final Head head;
    private final ReadOptions options;
    private final Role[] roles;
    private final int[] labelColumns;
    private final boolean labelsGuessed;
    private final MatrixSink.Values values;
    private final MatrixSink.LabelList labels;
    private final long[] labelNumbers;
    private final long[] labelWords;
    private List<String> lastLabels = List.of();

    TableRows(Input input, Head head, ReadOptions options, MatrixSink sink) {
        Columns columns = head.columns();
        this.input = input;
        this.head = head;
        this.options = options;
        this.roles = columns.roles(head.guessed(), options);
        this.labelColumns = Columns.having(roles, Role.LABEL);
        this.labelsGuessed = options.labelColumns().isEmpty();
        this.labelNumbers = new long[labelColumns.length];
        this.labelWords = new long[labelColumns.length];
        columns.describe(roles).forEach(sink::note);
        int[] valueColumns = Columns.having(roles, Role.VALUE);
        this.values = sink.rows(MatrixSink.UNKNOWN, valueColumns.length, Precision.FLOAT64);
        this.labels = labelColumns.length == 0 ? _ -> {} : sink.rowLabels(columns.labelNames(labelColumns));
        if (columns.named()) {
            MatrixSink.LabelList names = sink.columnLabels(List.of("column"));
            for (int column : valueColumns) {
                names.add(List.of(columns.name(column)));
            }
        }
    }

    Records parser(AtomicLong skippedLines) {
        return new Parser(skippedLines);
    }

    /** Checks the guesses from the first lines against the whole text. */
    void finish() {
        if (!labelsGuessed) {
            return;
        }
        Columns columns = head.columns();
        for (int label = 0; label < labelColumns.length; label++) {
            int column = labelColumns[label];
            boolean byName = columns.isIndex(column) || Columns.isIdName(columns.name(column));
            if (!byName && options.columns().isEmpty() && labelNumbers[label] >= labelWords[label]) {
                throw input.bad("column " + columns.title(column) + " starts with text, but holds "
                        + labelNumbers[label]
                        + " numbers and " + labelWords[label] + " words. Correct the words, or name all columns of"
                        + " labels with --label-columns.");
            }
        }
        for (String label : lastLabels) {
            if (TOTAL.matcher(label).matches()) {
                throw input.bad("the last row is labelled " + Text.quoted(label) + ", and totals would outweigh the"
                        + " data. Remove the row, or give --label-columns to read the table as it stands.");
            }
        }
    }

    private final class Parser extends Records {
        private final List<String> texts = new ArrayList<>();
        private final int[] numbers = new int[labelColumns.length];
        private final int[] words = new int[labelColumns.length];
        private double[] found = new double[1024];
        private int size;

        Parser(AtomicLong skippedLines) {
            super(head, options, skippedLines);
        }

        @Override
        void record(Chunk chunk, int start) {
            if (found.length - size < roles.length) {
                found = Arrays.copyOf(found, Math.max(2 * size, size + roles.length));
            }
            int label = 0;
            for (int column = 0; column < roles.length; column++) {
                if (!cells.more()) {
                    if (column == roles.length - 1 && isPadding(column)) {
                        return;
                    }
                    throw ragged(chunk, start);
                }
                if (roles[column] == Role.VALUE) {
                    found[size++] = value(chunk, start, column);
                } else if (roles[column] == Role.LABEL) {
                    label(chunk, label++);
                } else {
                    skip(chunk, column);
                }
            }
            if (cells.more() && !cells.restIsEmpty()) {
                throw ragged(chunk, start);
            }
        }

        private void label(Chunk chunk, int label) {
            cells.next();
            texts.add(cells.text());
            if (cells.from() < cells.to()) {
                if (!Double.isNaN(cells.number())) {
                    numbers[label]++;
                } else if (cells.to() - cells.from() > 4 || !Kind.isMissing(cells, chunk.bytes())) {
                    words[label]++;
                }
            }
        }

        private void skip(Chunk chunk, int column) {
            cells.next();
            if (cells.from() < cells.to()
                    && isPadding(column)
                    && options.columns().isEmpty()) {
                throw bad(
                        chunk,
                        cells.from(),
                        column,
                        Text.quoted(cells.text()) + " stands in a column that has no name and was empty so far. Say"
                                + " with --columns which columns hold the matrix.");
            }
        }

        private boolean isPadding(int column) {
            return roles[column] == Role.SKIPPED && head.guessed()[column] == Role.SKIPPED;
        }

        @Override
        String wordCure() {
            return "Correct it, or remove the line if it holds units or a second header. Name columns of labels with"
                    + " --label-columns, or choose the numeric ones with --columns.";
        }

        @Override
        public void commit(Chunk chunk) {
            values.add(found, 0, size);
            size = 0;
            for (int at = 0; at < texts.size(); at += labelColumns.length) {
                lastLabels = List.copyOf(texts.subList(at, at + labelColumns.length));
                labels.add(lastLabels);
            }
            texts.clear();
            for (int label = 0; label < labelColumns.length; label++) {
                labelNumbers[label] += numbers[label];
                labelWords[label] += words[label];
            }
            Arrays.fill(numbers, 0);
            Arrays.fill(words, 0);
        }
    }
}
