package dsvd.formats.table;

import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.text.Text;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Shortage;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;

/**
 * The entries of {@code --layout triplets} or edges. The place of an id is known only when all have been seen, so the
 * entries wait on disk and only the ids are held.
 */
public final class EntryList implements AutoCloseable {
    private static final int ENTRY_BYTES = 16;
    private static final int BUFFER_BYTES = 1 << 18;

    private final Input input;
    private final MatrixSink sink;
    private final boolean edges;
    private final boolean guessed;
    private final OpenFile waiting;
    private final ByteBuffer buffer = ByteBuffer.allocateDirect(BUFFER_BYTES).order(ByteOrder.nativeOrder());
    private final Ids rows;
    private final Ids cols;
    private long idBytes;

    public EntryList(Input input, ReadOptions options, MatrixSink sink) {
        this.input = input;
        this.sink = sink;
        this.edges = options.layout() == Arrangement.EDGES;
        this.guessed = options.guessesColumns();
        this.rows = new Ids(this::hold);
        this.cols = edges ? rows : new Ids(this::hold);
        this.waiting = OpenFile.temporary(sink.scratch().resolve("entries"));
    }

    /** A quarter of the reader's memory is left for parsing or decoding. */
    private void hold(long bytes) {
        idBytes += bytes;
        try {
            sink.requireMemory(input + ": the table of the ids seen so far", idBytes / 3 * 4);
        } catch (Failure e) {
            throw e.restating(Shortage::growing);
        }
    }

    public Ids rowIds() {
        return rows;
    }

    public Ids columnIds() {
        return cols;
    }

    /** Adds an entry by the indices that the {@link Ids} gave. */
    public void add(int row, int col, double value) {
        if (!buffer.hasRemaining()) {
            flush();
        }
        buffer.putInt(row).putInt(col).putDouble(value);
    }

    private void flush() {
        waiting.append(MemorySegment.ofBuffer(buffer.flip()));
        buffer.clear();
    }

    /** Hands the matrix and its labels to the sink; {@code chosen} are the columns of the ids and perhaps the value. */
    public void finish(Columns columns, int[] chosen, Precision precision) {
        flush();
        long written = waiting.cursor();
        if (written == 0) {
            throw input.bad("the list has no entries.");
        }
        note(columns, chosen);
        (edges ? List.of(rows) : List.of(rows, cols)).forEach(this::warnOfIds);
        warnOfValues(columns, chosen);
        MatrixSink.LabelList rowLabels = sink.rowLabels(List.of(edges ? "node" : name(columns, chosen[0], "row")));
        MatrixSink.LabelList columnLabels =
                sink.columnLabels(List.of(edges ? "node" : name(columns, chosen[1], "column")));
        int[] rowPlaces = rows.finish(edges ? both(rowLabels, columnLabels) : rowLabels);
        int[] colPlaces = edges ? rowPlaces : cols.finish(columnLabels);
        rows.close();
        cols.close();
        MatrixSink.Coordinates triplets = sink.triplets(rowPlaces.length, colPlaces.length, precision);
        Entries entries = new Entries();
        for (long at = 0; at < written; at += BUFFER_BYTES) {
            buffer.clear().limit((int) Math.min(BUFFER_BYTES, written - at));
            waiting.read(at, MemorySegment.ofBuffer(buffer));
            entries.clear();
            while (buffer.hasRemaining()) {
                entries.add(rowPlaces[buffer.getInt()], colPlaces[buffer.getInt()], buffer.getDouble());
            }
            triplets.add(entries);
        }
    }

    private void note(Columns columns, int[] chosen) {
        String values = chosen.length == 2 ? "each counts 1" : "values from column " + columns.title(chosen[2]);
        sink.note(waiting.cursor() / ENTRY_BYTES + (edges ? " edges from column " : " entries with row ids in column ")
                + columns.title(chosen[0]) + (edges ? " to column " : " and column ids in column ")
                + columns.title(chosen[1]) + "; " + values + ", and repeats are summed");
        sink.note(
                edges
                        ? "nodes: " + order(rows) + "; an edge fills one entry, and is not mirrored"
                        : "rows: " + order(rows) + "; columns: " + order(cols));
    }

    private void warnOfIds(Ids ids) {
        String stray = ids.strayText();
        if (!stray.isEmpty()) {
            sink.warn("most ids are whole numbers, but " + Text.quoted(stray) + " is not, and is an id too");
        }
        List<String> twins = ids.twins();
        if (!twins.isEmpty()) {
            sink.warn("ids such as " + Text.quoted(twins.getFirst()) + " and " + Text.quoted(twins.getLast())
                    + " differ only in letter case or in marks that do not show, and are read as two");
        }
    }

    private void warnOfValues(Columns columns, int[] chosen) {
        if (!guessed || chosen.length < 3) {
            return;
        }
        String name = columns.name(chosen[2]);
        boolean unusualPlace = chosen[2] < chosen[1] && !ColumnNames.VALUE.matches(name);
        if (unusualPlace || columns.isEntryId(chosen[2]) || ColumnNames.TIME.matches(name)) {
            sink.warn("the values are taken from column " + columns.title(chosen[2]) + ", which could hold ids or"
                    + " times. --columns chooses the two ids and the value; with two columns each entry counts 1.");
        } else if (chosen[2] > chosen[1] + 1
                && !LayoutHint.areIdNames(columns.name(chosen[0]), columns.name(chosen[1]))) {
            sink.warn("the ids are taken from column " + columns.titles(new int[] {chosen[0], chosen[1]})
                    + ", and not from those up to the value. --columns chooses the two ids and the value.");
        }
    }

    private static String order(Ids ids) {
        return ids.size() + " distinct ids, " + (ids.allNumbers() ? "in rising order" : "in order of first appearance");
    }

    private static String name(Columns columns, int column, String otherwise) {
        return columns.name(column).isEmpty() ? otherwise : columns.name(column);
    }

    private static MatrixSink.LabelList both(MatrixSink.LabelList first, MatrixSink.LabelList second) {
        return labels -> {
            first.add(labels);
            second.add(labels);
        };
    }

    @Override
    public void close() {
        rows.close();
        cols.close();
        waiting.close();
    }
}
