package dsvd.formats.columnar;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.columnar.ColumnFile.Cursor;
import dsvd.formats.columnar.ColumnFile.Field;
import dsvd.formats.columnar.ColumnFile.Piece;
import dsvd.formats.columnar.PandasMetadata.RangeIndex;
import dsvd.formats.table.Columns;
import dsvd.formats.table.Parts;
import dsvd.formats.text.Expansion;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import org.apache.commons.io.IOUtils;

/** The parts of a columnar input as one table. All decoding goes through here, where damage becomes a refusal. */
final class ColumnTable {
    private static final int HELD_PER_CHUNK = 64;

    final Input input;
    private final MatrixSink sink;
    final List<Piece> pieces = new ArrayList<>();
    private final List<Long> firstRows = new ArrayList<>();
    /** For each piece, the range index of its file from the piece's first row on, if the file has one. */
    private final List<RangeIndex> ranges = new ArrayList<>();

    private final List<Field> fields = new ArrayList<>();
    final Columns columns;
    private PandasMetadata pandas = new PandasMetadata("");
    private Set<String> categories = Set.of();
    private long rows;
    private long storedBytes;

    ColumnTable(Input input, ColumnFile.Opener opener, MatrixSink sink) throws IOException {
        this.input = input;
        this.sink = sink;
        for (Path part : Parts.of(input, sink)) {
            storedBytes += Files.size(part);
            if (Files.size(part) > 0) {
                add(part, guard(part, () -> opener.open(part, memory(part + ": its metadata", 1))));
            }
        }
        if (rows == 0 || fields.isEmpty()) {
            throw input.bad("the table has no " + (rows == 0 ? "rows." : "columns."));
        }
        this.columns = new Columns(input, fields.stream().map(Field::name).toList(), fields.size());
    }

    private void add(Path part, ColumnFile file) {
        if (file.pieces().stream().allMatch(piece -> piece.rows() == 0)) {
            return;
        }
        if (pieces.isEmpty()) {
            fields.addAll(file.fields());
            pandas = new PandasMetadata(file.pandas());
            categories = file.categories();
        } else if (!file.fields().equals(fields)) {
            int column = Arrays.mismatch(fields.toArray(), file.fields().toArray());
            String name = (column < fields.size() ? fields : file.fields())
                    .get(column)
                    .name();
            throw new Input(part)
                    .bad("its columns differ from those of " + pieces.getFirst().file()
                            + " in name, order or type, from " + Text.quoted(name)
                            + " on. All parts need the same columns.");
        }
        RangeIndex range =
                pieces.isEmpty() || !hasTellingRange() ? pandas.range() : new PandasMetadata(file.pandas()).range();
        boolean ranged = range != null
                && range.fits(file.pieces().stream().mapToLong(Piece::rows).sum());
        long before = rows;
        for (Piece piece : file.pieces()) {
            if (piece.rows() > 0) {
                if (range != null && ranged) {
                    ranges.add(new RangeIndex(
                            range.name(), range.start() + (rows - before) * range.step(), range.stop(), range.step()));
                }
                pieces.add(piece);
                firstRows.add(rows);
                rows += Math.min(piece.rows(), Long.MAX_VALUE - rows);
            }
        }
    }

    private boolean hasTellingRange() {
        RangeIndex range = pandas.range();
        return range != null && range.isTelling();
    }

    /** The range index of each piece, or none if it is no label. */
    List<RangeIndex> ranges() {
        if (hasTellingRange() && ranges.size() < pieces.size()) {
            sink.warn("the range index that pandas saved does not fit the rows, and is left out of their labels.");
        }
        return hasTellingRange() && ranges.size() == pieces.size() ? ranges : List.of();
    }

    PandasMetadata pandas() {
        return pandas;
    }

    /** Whether the column's type is one for labels, whatever it is stored as. */
    boolean isCategory(int column) {
        return categories.contains(field(column).name())
                || pandas.isCategoryOrPeriod(field(column).name());
    }

    /** Refuses a table that claims far more values than its bytes can hold, counting one byte for each. */
    void checkSize(long valuesPerRow) {
        new Expansion(input.path(), storedBytes).add((long) ((double) rows * valuesPerRow));
    }

    Field field(int column) {
        return fields.get(column);
    }

    /** Whether pandas had this column in its index. */
    boolean inIndex(int column) {
        return pandas.inIndex(field(column).name()) || columns.isIndex(column);
    }

    long rows() {
        return rows;
    }

    /** The refusal of one cell; {@code row} counts from 0 within the piece. */
    Failure bad(int piece, long row, int column, String cause) {
        int first = piece;
        while (first > 0
                && pieces.get(first - 1).file().equals(pieces.get(piece).file())) {
            first--;
        }
        long number = firstRows.get(piece) - firstRows.get(first) + row + 1;
        return Failure.badInput(
                pieces.get(piece).file() + ", row " + number + ", column " + columns.title(column) + ": " + cause);
    }

    /**
     * Reads some columns of a piece side by side. After each filling of {@code batches}, {@code use} says whether to go
     * on. Unless one is a list, the batches hold the same rows.
     */
    void scan(int index, int[] chosen, List<ColumnBatch> batches, BooleanSupplier use) {
        Piece piece = pieces.get(index);
        LongConsumer memory = memory(piece.file() + ": decoding a column", chosen.length);
        List<Cursor> cursors = new ArrayList<>();
        try {
            for (int column : chosen) {
                cursors.add(guard(piece.file(), () -> piece.cursors().open(column, memory)));
            }
            long seen = 0;
            while (guard(piece.file(), () -> fill(cursors, batches))) {
                seen += startedRows(batches.getFirst(), field(chosen[0]).list());
                if (seen > piece.rows() || !use.getAsBoolean()) {
                    break;
                }
            }
            if (seen > piece.rows() || (batches.getFirst().size == 0 && seen < piece.rows())) {
                throw damaged(piece.file(), "column " + columns.title(chosen[0]) + " is not as long as the table");
            }
        } finally {
            IOUtils.closeQuietly(cursors.toArray(Cursor[]::new));
        }
    }

    private static boolean fill(List<Cursor> cursors, List<ColumnBatch> batches) throws IOException {
        for (int i = 0; i < cursors.size(); i++) {
            cursors.get(i).read(batches.get(i));
            if (batches.get(i).size != batches.getFirst().size) {
                throw new IOException("its columns differ in length");
            }
        }
        return batches.getFirst().size > 0;
    }

    private static int startedRows(ColumnBatch batch, boolean list) {
        int count = batch.size;
        for (int slot = 0; list && slot < batch.size; slot++) {
            count -= batch.has(slot, ColumnBatch.SAME_ROW) ? 1 : 0;
        }
        return count;
    }

    private LongConsumer memory(String work, int times) {
        return bytes -> sink.requireMemory(work, times * bytes + (long) HELD_PER_CHUNK * pieces.size() * fields.size());
    }

    private static <T> T guard(Path file, Failure.FileCall<T> decoding) {
        try {
            return decoding.call();
        } catch (Failure e) {
            throw e;
        } catch (FileSystemException e) {
            throw Failure.of(file, e);
        } catch (IOException e) {
            throw damaged(file, String.valueOf(e.getMessage()));
        } catch (RuntimeException _) {
            throw damaged(file, "its data is damaged");
        }
    }

    private static Failure damaged(Path file, String cause) {
        return Failure.badInput(file + " cannot be read: " + cause + ".");
    }
}
