package dsvd.formats.csv;

import dsvd.formats.table.EntryList;
import dsvd.formats.table.Ids;
import dsvd.formats.text.Chunk;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Parses text under {@code --layout triplets} or edges: each record is one entry of the matrix. */
final class EntryRows extends Records {
    private static final double EXACT_WHOLES = 0x1p53;
    /** Stands for an id whose text is not just its bytes, and is in {@link #unescaped}. */
    private static final long ESCAPED = Long.MIN_VALUE;

    private final EntryList list;
    private final int rowColumn;
    private final int colColumn;
    private final int valueColumn;
    private final int needed;
    /** Whether a column holds numbers. Among names, NA can be one too. */
    private final boolean[] numbered;

    private final List<String> unescaped = new ArrayList<>();
    /** Two for each entry: a number, or the complement of the start and end of text in the chunk. */
    private long[] ids = new long[2048];

    private double[] values = new double[1024];
    private int size;
    private int nextUnescaped;

    EntryRows(Head head, int[] order, int[] chosen, EntryList list) {
        super(head, order);
        List<Integer> cellOrder = IntStream.of(order).boxed().toList();
        this.list = list;
        this.rowColumn = cellOrder.indexOf(chosen[0]);
        this.colColumn = cellOrder.indexOf(chosen[1]);
        this.valueColumn = chosen.length > 2 ? cellOrder.indexOf(chosen[2]) : -1;
        this.needed = Math.max(valueColumn, Math.max(rowColumn, colColumn)) + 1;
        this.numbered = new boolean[needed];
        for (int column : chosen) {
            numbered[cellOrder.indexOf(column)] =
                    column == 0 ? !head.content.firstIsText : head.content.isNumeric(column);
        }
    }

    @Override
    void record(Chunk chunk, int start) {
        if (size == values.length) {
            values = Arrays.copyOf(values, 2 * size);
            ids = Arrays.copyOf(ids, 4 * size);
        }
        values[size] = 1;
        for (int column = 0; column < needed; column++) {
            if (!cells.more()) {
                throw ragged(chunk, start);
            }
            if (column == valueColumn) {
                values[size] = value(chunk, start, column);
                continue;
            }
            cells.next();
            if (column == rowColumn || column == colColumn) {
                ids[2 * size + (column == Math.min(rowColumn, colColumn) ? 0 : 1)] = id(chunk, column);
            }
        }
        // Where no column is ignored, one more cell means that the others are out of place.
        if (cells.more() && !cells.restIsEmpty() && needed == columns.count()) {
            throw ragged(chunk, start);
        }
        size++;
    }

    private long id(Chunk chunk, int column) {
        byte[] bytes = chunk.bytes();
        long number = Ids.number(bytes, cells.from(), cells.to());
        if (number >= 0) {
            return number;
        }
        if (cells.from() == cells.to()) {
            throw bad(chunk, cells.from(), column, "the id is empty. Fill it in, or remove the line.");
        }
        double value = cells.number();
        if (value >= 0 && value < EXACT_WHOLES && value == Math.rint(value) && hasDecimalMark(bytes)) {
            // NumPy and pandas write whole numbers as 7.0 once the array is of floats.
            return (long) value;
        }
        if (Double.isNaN(value) && numbered[column] && Kind.isMissing(cells, bytes)) {
            throw bad(
                    chunk,
                    cells.from(),
                    column,
                    "the id is missing (" + cells.text() + "). Fill it in, or remove the line.");
        }
        if (cells.escaped() || !isAscii(bytes)) {
            unescaped.add(text(chunk));
            return ESCAPED;
        }
        return ~(((long) cells.from() << Integer.SIZE) | cells.to());
    }

    private boolean isAscii(byte[] bytes) {
        int all = 0;
        for (int at = cells.from(); at < cells.to(); at++) {
            all |= bytes[at];
        }
        return all >= 0;
    }

    private boolean hasDecimalMark(byte[] bytes) {
        for (int at = cells.from(); at < cells.to(); at++) {
            if (bytes[at] == '.' || bytes[at] == '+') {
                return at > cells.from();
            }
        }
        return false;
    }

    @Override
    String wordCure() {
        return "Correct it, or choose the two ids and the value with --columns; with two columns each entry counts 1.";
    }

    @Override
    void handOn(Chunk chunk) {
        boolean swapped = colColumn < rowColumn;
        Ids firstIds = swapped ? list.columnIds() : list.rowIds();
        Ids secondIds = swapped ? list.rowIds() : list.columnIds();
        for (int entry = 0; entry < size; entry++) {
            int first = index(firstIds, ids[2 * entry], chunk);
            int second = index(secondIds, ids[2 * entry + 1], chunk);
            list.add(swapped ? second : first, swapped ? first : second, values[entry]);
        }
        size = 0;
        nextUnescaped = 0;
        unescaped.clear();
    }

    private int index(Ids side, long id, Chunk chunk) {
        if (id >= 0) {
            return side.indexOf(id);
        }
        return id == ESCAPED
                ? side.indexOf(unescaped.get(nextUnescaped++))
                : side.indexOf(chunk.bytes(), (int) (~id >>> Integer.SIZE), (int) ~id);
    }
}
