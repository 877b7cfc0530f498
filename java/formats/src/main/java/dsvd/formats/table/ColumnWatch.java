package dsvd.formats.table;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;

import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.MatrixSink.LabelList;
import dsvd.formats.MatrixSink.Values;
import dsvd.formats.ReadOptions;
import dsvd.formats.Reading;
import dsvd.formats.text.Text;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Looks at the first rows of a table on their way to the sink, for signs that the wrong columns became the matrix: one
 * that counts like an id, one that outweighs all others, or labels that are lists of numbers.
 */
public final class ColumnWatch {
    private static final int MOST_COLUMNS = 1 << 16;
    private static final int MOST_VALUES = 1 << 20;
    private static final int MOST_ROWS = 10_000;
    /** Fewer rows than these rise by chance: in steps of one, and in any steps. */
    private static final int FEWEST_COUNTING = 4;

    private static final int FEWEST_RISING = 10;
    private static final double NEARLY_ALL = 0.98;
    private static final String CURE = " If it holds ids or annotations, name it and any other labels with"
            + " --label-columns. If it is a measurement, ";

    private final Reading reading;
    private final List<String> names = new ArrayList<>();
    private List<String> labelNames = List.of();
    private List<String> firstLabels = List.of();
    private long cols;
    private int rowsSeen;
    private boolean moreRows;
    private double[] squares = new double[0];
    private double[] first = new double[0];
    /** The last value of a column of whole numbers that has only risen, and otherwise NaN. */
    private double[] last = new double[0];

    public ColumnWatch(Reading reading) {
        this.reading = reading;
    }

    /** A table is watched unless the user has said which columns are the matrix. */
    public static boolean applies(Format format, ReadOptions options) {
        return format.isTable() && !options.listsEntries() && options.columns().isEmpty();
    }

    /** Warns or refuses, once the table has been read. */
    public void judge() {
        judgeLabels(reading.input(), reading.options());
        judgeValues();
    }

    private void judgeLabels(Input input, ReadOptions options) {
        if (!options.guessesColumns()) {
            return;
        }
        for (int label = 0; label < firstLabels.size(); label++) {
            int length = NumberList.lengthOf(firstLabels.get(label));
            String found = "column " + Text.quoted(labelNames.get(label)) + " holds lists of numbers as text";
            if (length > cols) {
                throw input.bad(found + ". They are read as the matrix only from one column of a text table, whole and"
                        + " of one length. Choose the column with --columns, save the lists as such in Parquet, or"
                        + " name all columns of labels with --label-columns.");
            }
            if (length > 0) {
                warn(found + ", and is read as labels. --columns chooses the matrix.");
            }
        }
        if (cols == 1 && labelNames.size() > 1 && options.layout() == null) {
            warn("this is read as a table with one column of values." + LayoutHint.CURE);
        }
    }

    private void judgeValues() {
        if (squares.length < 2 || rowsSeen < 2) {
            return;
        }
        String where = moreRows ? "in the first " + rowsSeen + " rows, " : "";
        int[] ids = IntStream.range(0, last.length).filter(this::risesLikeIds).toArray();
        boolean counted = ids.length == 1;
        if (counted) {
            warn(where + title(ids[0]) + " rises in whole numbers as ids do, and is read as values." + CURE
                    + "naming the values with --columns ends this warning.");
        }
        double total = Arrays.stream(squares).sum();
        for (int column = 0; column < squares.length; column++) {
            if (squares[column] > NEARLY_ALL * total && !(counted && ids[0] == column)) {
                warn(where + title(column) + " alone carries nearly all of the norm, so the first component is"
                        + " little else." + CURE + "--scale gives all columns the same weight.");
            }
        }
    }

    private boolean risesLikeIds(int column) {
        double rise = last[column] - first[column];
        return rowsSeen >= FEWEST_RISING ? rise > 0 : rowsSeen >= FEWEST_COUNTING && rise == rowsSeen - 1;
    }

    private String title(int column) {
        return column < names.size() && !names.get(column).isEmpty()
                ? "column " + Text.quoted(names.get(column))
                : "column " + (column + 1) + " of the values";
    }

    private void warn(String line) {
        reading.progress().warn(line);
    }

    /** Watches the values of {@code width} columns, which come in lines that are rows or columns. */
    public Values values(Values values, long width, boolean byRows, long lineLength) {
        return new Watched(values, width, byRows, lineLength);
    }

    private final class Watched implements Values {
        private final Values values;
        private final boolean byRows;
        private final long lineLength;
        private final long mostRows;
        private long position;

        Watched(Values values, long width, boolean byRows, long lineLength) {
            this.values = values;
            this.byRows = byRows;
            this.lineLength = lineLength;
            int watched = width > 0 && width <= MOST_COLUMNS ? (int) width : 0;
            this.mostRows = watched == 0 ? 0 : Math.min(MOST_ROWS, MOST_VALUES / watched);
            cols = width;
            squares = new double[watched];
            first = new double[watched];
            last = new double[watched];
        }

        @Override
        public void add(MemorySegment source, Precision type) {
            values.add(source, type);
            long count = source.byteSize() / type.bytes();
            for (long at = 0; at < count && mostRows > 0; ) {
                long line = (position + at) / lineLength;
                long place = (position + at) % lineLength;
                long run = Math.min(count - at, lineLength - place);
                long watched = byRows ? (line < mostRows ? run : 0) : Math.clamp(mostRows - place, 0, run);
                moreRows |= watched < run;
                for (int i = 0; i < watched; i++) {
                    double value = type == Precision.FLOAT64
                            ? source.getAtIndex(JAVA_DOUBLE_UNALIGNED, at + i)
                            : source.getAtIndex(JAVA_FLOAT_UNALIGNED, at + i);
                    see((int) (byRows ? line : place + i), (int) (byRows ? place + i : line), value);
                }
                at = byRows && watched == 0 ? count : at + run;
            }
            position += count;
        }

        private void see(int row, int column, double value) {
            rowsSeen = Math.max(rowsSeen, row + 1);
            squares[column] += Double.isFinite(value) ? value * value : 0;
            first[column] = row == 0 ? value : first[column];
            last[column] = (row == 0 || value > last[column]) && value == Math.rint(value) ? value : Double.NaN;
        }
    }

    public LabelList rowLabels(List<String> columns, LabelList list) {
        labelNames = columns;
        return labels -> {
            firstLabels = firstLabels.isEmpty() ? List.copyOf(labels) : firstLabels;
            list.add(labels);
        };
    }

    public LabelList columnLabels(LabelList list) {
        return labels -> {
            if (names.size() < MOST_COLUMNS) {
                names.add(labels.getFirst());
            }
            list.add(labels);
        };
    }
}
