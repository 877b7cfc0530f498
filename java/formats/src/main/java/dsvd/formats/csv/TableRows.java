package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.table.Columns;
import dsvd.formats.table.Columns.Role;
import dsvd.formats.table.NumberList;
import dsvd.formats.text.Chunk;
import dsvd.formats.text.Text;
import dsvd.matrix.MissingRule;
import dsvd.matrix.tile.Precision;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Text under {@code --layout table}: each record is a row of the matrix. */
final class TableRows {
    /** Sums, and the last of the counters that htseq-count puts below its genes. */
    private static final Pattern TOTAL =
            Pattern.compile("(?i)((grand|sub) ?)?(totals?|sum|summe|gesamt):?|__alignment_not_unique");

    private final Input input;
    private final Head head;
    private final Role[] roles;
    private final int[] labelColumns;
    private final int[] valueColumns;
    /** The length of the lists that are the rows, or 0 if each value has a cell. */
    private final int listLength;

    private final boolean valuesGuessed;
    private final MatrixSink.Values values;
    private final MatrixSink.LabelList labels;
    private final long[] labelNumbers;
    private final long[] labelWords;
    private long rows;
    private List<String> lastLabels = List.of();

    TableRows(Input input, Head head, MatrixSink sink) {
        Columns columns = head.columns;
        ReadOptions options = head.options;
        this.input = input;
        this.head = head;
        this.roles = columns.roles(head.content.roles, options);
        this.labelColumns = Columns.having(roles, Role.LABEL);
        this.valuesGuessed = options.columns().isEmpty();
        this.labelNumbers = new long[labelColumns.length];
        this.labelWords = new long[labelColumns.length];
        columns.describe(roles, sink);
        this.valueColumns = Columns.having(roles, Role.VALUE);
        this.listLength = valueColumns.length == 1 ? head.content.listLength(valueColumns[0]) : 0;
        if (listLength > 0) {
            sink.note("the rows are the lists in column " + columns.title(valueColumns[0]));
        }
        this.values = sink.rows(MatrixSink.UNKNOWN, Math.max(listLength, valueColumns.length), Precision.FLOAT64);
        int[] vacant = IntStream.of(valueColumns).filter(head.content::isVacant).toArray();
        if (vacant.length > 0 && options.missing() == MissingRule.ZERO && valuesGuessed) {
            sink.warn("the first lines have no number in column " + columns.titles(vacant) + ", which is read as zeros."
                    + " --columns chooses the matrix.");
        }
        this.labels = labelColumns.length == 0 ? _ -> {} : sink.rowLabels(columns.labelNames(labelColumns));
        if (columns.named() && listLength == 0) {
            MatrixSink.LabelList names = sink.columnLabels(List.of("column"));
            for (int column : valueColumns) {
                names.add(List.of(columns.name(column)));
            }
        }
    }

    Records parser(int[] order) {
        return new Parser(order);
    }

    /** The rows so far. */
    long rows() {
        return rows;
    }

    /** Checks the guesses from the first lines against the whole text. */
    void finish() {
        if (!head.options.labelColumns().isEmpty()) {
            return;
        }
        Columns columns = head.columns;
        for (int label = 0; label < labelColumns.length; label++) {
            int column = labelColumns[label];
            boolean numeric = labelNumbers[label] > 0 && labelNumbers[label] >= labelWords[label];
            if (numeric && !head.content.isCertain(column) && valuesGuessed) {
                throw input.bad("column " + columns.title(column) + " starts with text, but holds "
                        + labelNumbers[label]
                        + " numbers and " + labelWords[label] + " words. Correct the words, or name all columns of"
                        + " labels with --label-columns.");
            }
        }
        for (String label : lastLabels) {
            if (head.known == null && TOTAL.matcher(label).matches()) {
                throw input.bad("the last row is labelled " + Text.quoted(label) + ", and totals would outweigh the"
                        + " data. Remove such rows, or give --label-columns to read the table as it stands.");
            }
        }
    }

    private final class Parser extends Records {
        private final List<String> texts = new ArrayList<>();
        private final int[] numbers = new int[labelColumns.length];
        private final int[] words = new int[labelColumns.length];
        private double[] found = new double[1024];
        private int size;

        /** The role of each cell. A list is read where a cell would be skipped, to keep it off the path of values. */
        private final Role[] roles;
        /** Where each value and each label of a row stands in the record. */
        private final int[] valueOrder;

        private final int[] labelOrder;
        private final boolean reordered;
        private final NumberList list = new NumberList();

        Parser(int[] order) {
            super(head, order);
            this.roles = IntStream.of(order)
                    .mapToObj(column -> isList(column) ? Role.SKIPPED : TableRows.this.roles[column])
                    .toArray(Role[]::new);
            this.reordered = IntStream.range(0, order.length).anyMatch(cell -> order[cell] != cell);
            this.valueOrder = reordered ? places(Role.VALUE, valueColumns) : new int[0];
            this.labelOrder = places(Role.LABEL, labelColumns);
        }

        private int[] places(Role role, int[] tableColumns) {
            int[] own = Columns.having(roles, role);
            int[] places = new int[own.length];
            for (int at = 0; at < own.length; at++) {
                places[Arrays.binarySearch(tableColumns, order[own[at]])] = at;
            }
            return places;
        }

        private boolean isList(int column) {
            return listLength > 0 && column == valueColumns[0];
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
            texts.add(text(chunk));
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
            if (isList(order[column])) {
                readList(chunk, column);
            } else if (cells.from() < cells.to() && isPadding(column) && valuesGuessed) {
                throw bad(
                        chunk,
                        cells.from(),
                        column,
                        Text.quoted(cells.text()) + " stands in a column that has no name and was empty so far. Say"
                                + " with --columns which columns hold the matrix.");
            }
        }

        private void readList(Chunk chunk, int column) {
            if (!list.read(chunk.bytes(), cells.from(), cells.to()) || list.size() != listLength) {
                throw bad(
                        chunk,
                        cells.from(),
                        column,
                        Text.quoted(cells.text()) + " is not a list of " + listLength
                                + " numbers, as the first is. If other columns are the matrix, choose them with"
                                + " --columns.");
            }
            found = found.length - size < listLength ? Arrays.copyOf(found, 2 * (size + listLength)) : found;
            for (int at = 0; at < listLength; at++) {
                found[size++] = list.item(at);
            }
        }

        private boolean isPadding(int column) {
            return roles[column] == Role.SKIPPED && head.content.isPadding(order[column]);
        }

        @Override
        String wordCure() {
            return "Correct it, or remove the line if it holds units or a second header. Name columns of labels with"
                    + " --label-columns, or choose the numeric ones with --columns.";
        }

        @Override
        void handOn(Chunk chunk) {
            double[] row = new double[valueOrder.length];
            for (int at = 0; at < size && row.length > 0; at += row.length) {
                System.arraycopy(found, at, row, 0, row.length);
                for (int value = 0; value < row.length; value++) {
                    found[at + value] = row[valueOrder[value]];
                }
            }
            values.add(found, 0, size);
            rows += size / Math.max(listLength, valueColumns.length);
            size = 0;
            for (int at = 0; at < texts.size(); at += labelColumns.length) {
                List<String> own = List.copyOf(texts.subList(at, at + labelColumns.length));
                lastLabels =
                        reordered ? IntStream.of(labelOrder).mapToObj(own::get).toList() : own;
                labels.add(lastLabels);
            }
            texts.clear();
            for (int label = 0; label < labelColumns.length; label++) {
                labelNumbers[label] += numbers[labelOrder[label]];
                labelWords[label] += words[labelOrder[label]];
            }
            Arrays.fill(numbers, 0);
            Arrays.fill(words, 0);
        }
    }
}
