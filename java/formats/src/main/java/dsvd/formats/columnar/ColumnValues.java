package dsvd.formats.columnar;

import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.tile.Precision;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;

/**
 * Streams the dense matrix of a table: numeric columns one after another, or the rows of a list column. Threads decode
 * a column of a piece each, and take turns at the sink.
 */
final class ColumnValues {
    /** What a thread decodes ahead of its turn. */
    private static final int AHEAD = 1 << 19;

    private final ColumnTable table;
    private final int[] chosen;
    private final ReadOptions options;
    private final boolean allowsMissing;
    private final MatrixSink sink;
    private final boolean lists;
    private final Object turns = new Object();
    private long turn;
    private boolean failed;

    ColumnValues(ColumnTable table, int[] chosen, ReadOptions options, MatrixSink sink) {
        this.table = table;
        this.chosen = chosen;
        this.options = options;
        this.allowsMissing = options.allowsMissing();
        this.sink = sink;
        this.lists = IntStream.of(chosen).anyMatch(column -> table.field(column).list());
        for (int column : chosen) {
            if (!table.field(column).scalar().isNumber()) {
                throw table.input.bad(
                        "column " + table.columns.title(column) + " does not have a numeric type. Add it to"
                                + " --label-columns, or choose the numeric ones with --columns.");
            }
        }
        if (lists && chosen.length > 1) {
            throw table.input.bad("the matrix is either numeric columns or one column of lists, but not "
                    + table.columns.titles(chosen) + " together. Choose with --columns.");
        }
    }

    void read() {
        boolean narrow = IntStream.of(chosen)
                .allMatch(column -> table.field(column).scalar().isNarrow());
        Precision precision = narrow ? Precision.FLOAT32 : Precision.FLOAT64;
        long width = lists ? firstListLength() : chosen.length;
        table.checkSize(width);
        MatrixSink.Values values =
                lists ? sink.rows(table.rows(), width, precision) : sink.columns(table.rows(), width, precision);
        int pieces = table.pieces.size();
        long cursorBytes = table.pieces.stream()
                .flatMapToLong(piece -> IntStream.of(chosen).mapToLong(piece.cursorBytes()))
                .max()
                .orElseThrow();
        int threads = Math.clamp(sink.readerMemory() / (2 * cursorBytes + 8L * AHEAD), 1, options.threads());
        int ahead = (int) Math.min(threads == 1 ? 8 * ColumnBatch.CAPACITY : AHEAD, table.rows() * width);
        List<Decoder> decoders = IntStream.range(0, threads)
                .mapToObj(_ -> new Decoder(values, width, ahead))
                .toList();
        Parallel.run(
                threads,
                (long) chosen.length * pieces,
                (worker, job) -> decoders.get(worker).run(job, chosen[(int) (job / pieces)], (int) (job % pieces)));
    }

    private long firstListLength() {
        ColumnBatch batch = new ColumnBatch();
        long[] length = {0};
        for (int piece = 0; piece < table.pieces.size() && length[0] == 0; piece++) {
            table.scan(piece, chosen, List.of(batch), () -> {
                for (int slot = 0; slot < batch.size; slot++) {
                    if (length[0] > 0 && !batch.has(slot, ColumnBatch.SAME_ROW)) {
                        return false;
                    }
                    length[0] += batch.has(slot, ColumnBatch.NO_ITEMS) ? 0 : 1;
                }
                table.checkSize(length[0]);
                return true;
            });
        }
        if (length[0] == 0) {
            throw table.input.bad("all the lists in column " + table.columns.title(chosen[0]) + " are empty.");
        }
        return length[0];
    }

    /** Waits until the jobs before this one are done, and tells whether all of them went well. */
    private boolean awaitTurn(long job) {
        synchronized (turns) {
            while (turn < job && !failed) {
                try {
                    turns.wait();
                } catch (InterruptedException _) {
                    Thread.currentThread().interrupt();
                    throw new CancellationException();
                }
            }
            return !failed;
        }
    }

    private void endTurn(boolean done) {
        synchronized (turns) {
            turn++;
            failed |= !done;
            turns.notifyAll();
        }
    }

    /** The work of one thread. */
    private final class Decoder {
        private final MatrixSink.Values values;
        private final long width;
        private final ColumnBatch batch = new ColumnBatch();
        private final double[] held;
        private int size;
        private long job;
        private int column;
        private int piece;
        private long row;
        /** The items so far of the list in {@link #row}. */
        private long items;

        Decoder(MatrixSink.Values values, long width, int ahead) {
            this.values = values;
            this.width = width;
            this.held = new double[ahead + ColumnBatch.CAPACITY];
        }

        void run(long nextJob, int nextColumn, int nextPiece) {
            job = nextJob;
            column = nextColumn;
            piece = nextPiece;
            row = -1;
            items = width;
            boolean done = false;
            try {
                table.scan(piece, new int[] {column}, List.of(batch), () -> lists ? takeItems() : takeValues());
                checkLength();
                done = handOn();
            } catch (Failure e) {
                // The fault that is reported is the first, whichever thread finds its own sooner.
                if (awaitTurn(job)) {
                    throw e;
                }
            } finally {
                endTurn(done);
            }
        }

        private boolean takeValues() {
            Scalar scalar = table.field(column).scalar();
            for (int slot = 0; slot < batch.size; slot++) {
                row++;
                held[size++] = value(scalar, slot);
            }
            return size < held.length - ColumnBatch.CAPACITY || handOn();
        }

        private boolean takeItems() {
            Scalar scalar = table.field(column).scalar();
            for (int slot = 0; slot < batch.size; slot++) {
                if (!batch.has(slot, ColumnBatch.SAME_ROW)) {
                    checkLength();
                    row++;
                    items = 0;
                }
                double value = value(scalar, slot);
                for (long copies = batch.has(slot, ColumnBatch.NO_ITEMS) ? width : 1; copies > 0; copies--) {
                    if (size == held.length && !handOn()) {
                        return false;
                    }
                    if (++items <= width) {
                        held[size++] = value;
                    }
                }
            }
            return true;
        }

        private double value(Scalar scalar, int slot) {
            double value = batch.has(slot, ColumnBatch.NULL) ? Double.NaN : scalar.number(batch.raw[slot]);
            if (!Double.isFinite(value) && !allowsMissing) {
                String what = batch.has(slot, ColumnBatch.NO_ITEMS)
                        ? "the list is null or empty"
                        : (lists ? "item " + (items + 1) : "the value") + " is "
                                + (batch.has(slot, ColumnBatch.NULL) ? "missing (null)" : value);
                throw table.bad(piece, row, column, what + ". Use --missing zero to read it as 0.");
            }
            return value;
        }

        private void checkLength() {
            if (items != width) {
                throw table.bad(
                        piece,
                        row,
                        column,
                        "the list has length " + items + " where the first has " + width
                                + ". All must be equally long.");
            }
        }

        private boolean handOn() {
            boolean going = awaitTurn(job);
            if (going) {
                values.add(held, 0, size);
            }
            size = 0;
            return going;
        }
    }
}
