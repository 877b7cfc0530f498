package dsvd.formats.columnar;

import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.table.EntryList;
import dsvd.formats.table.Ids;
import dsvd.matrix.tile.Precision;
import java.util.List;
import java.util.stream.IntStream;

/** A columnar table under {@code --layout triplets} or edges: each row is one entry of the matrix. */
final class ColumnEntries {
    private static final long MOST_NUMBER = 999_999_999_999_999_999L;
    private static final double EXACT_WHOLES = 0x1p53;

    private final ColumnTable table;
    private final int[] chosen;
    private final ReadOptions options;
    private final boolean allowsMissing;
    private final List<ColumnBatch> batches;
    private final List<Scalar> scalars;
    private int piece;
    private long row;

    /** {@code chosen} are the columns of the two ids and perhaps of the value. */
    ColumnEntries(ColumnTable table, int[] chosen, ReadOptions options) {
        this.table = table;
        this.chosen = chosen;
        this.options = options;
        this.allowsMissing = options.allowsMissing();
        this.batches = IntStream.of(chosen).mapToObj(_ -> new ColumnBatch()).toList();
        this.scalars =
                IntStream.of(chosen).mapToObj(i -> table.field(i).scalar()).toList();
        for (int i = 0; i < chosen.length; i++) {
            Scalar scalar = scalars.get(i);
            if (table.field(chosen[i]).list() || (i < 2 ? scalar.type() == Scalar.Type.OTHER : !scalar.isNumber())) {
                throw table.input.bad("column " + table.columns.title(chosen[i]) + " does not have the type of "
                        + (i < 2 ? "an id" : "a number")
                        + ". Choose the two ids and the value with --columns.");
            }
        }
    }

    void read(MatrixSink sink) {
        try (EntryList list = new EntryList(table.input, options, sink)) {
            for (piece = 0; piece < table.pieces.size(); piece++) {
                row = 0;
                table.scan(piece, chosen, batches, () -> {
                    for (int slot = 0; slot < batches.getFirst().size; slot++, row++) {
                        list.add(index(list.rowIds(), 0, slot), index(list.columnIds(), 1, slot), value(slot));
                    }
                    return true;
                });
            }
            boolean narrow = chosen.length > 2 && scalars.get(2).isNarrow();
            list.finish(table.columns, chosen, narrow ? Precision.FLOAT32 : Precision.FLOAT64);
        }
    }

    private int index(Ids ids, int side, int slot) {
        ColumnBatch batch = batches.get(side);
        Scalar scalar = scalars.get(side);
        if (batch.has(slot, ColumnBatch.NULL)) {
            throw table.bad(piece, row, chosen[side], "the id is missing (null). Fill it in, or remove the row.");
        }
        long raw = batch.raw[slot];
        if (scalar.isWhole() && raw >= 0 && raw <= MOST_NUMBER) {
            return ids.indexOf(raw);
        }
        if (scalar.isNumber() && !scalar.isWhole()) {
            double id = scalar.number(raw);
            if (!(Math.abs(id) < EXACT_WHOLES)) {
                throw table.bad(piece, row, chosen[side], id + " is no exact id. Save ids as integers or as text.");
            }
            if (id >= 0 && id == Math.rint(id)) {
                return ids.indexOf((long) id);
            }
        }
        return ids.indexOf(batch.label(slot, scalar));
    }

    private double value(int slot) {
        if (chosen.length == 2) {
            return 1;
        }
        ColumnBatch batch = batches.get(2);
        double value =
                batch.has(slot, ColumnBatch.NULL) ? Double.NaN : scalars.get(2).number(batch.raw[slot]);
        if (!Double.isFinite(value) && !allowsMissing) {
            throw table.bad(
                    piece, row, chosen[2], "the value is missing or not finite. Use --missing zero to read it as 0.");
        }
        return value;
    }
}
