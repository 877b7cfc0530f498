package dsvd.report;

import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.SortedSet;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** U or V of a result. Its rows stand for the rows or the columns of the input that were {@code kept}, or for all. */
record Factor(Result result, Side side, Npy npy, @Nullable BitSet kept) implements AutoCloseable {
    /**
     * What a row of the factor stands for.
     *
     * @param position in the input, from 0
     */
    record Line(long row, long position, List<String> labels) {}

    static Factor open(Result result, Side side) {
        Summary summary = result.summary();
        boolean rows = side == Side.ROWS;
        long length = rows ? summary.rows() : summary.cols();
        long whole = rows ? summary.input().rows() : summary.input().cols();
        Path mask = result.folder().resolve(side.keptFile());
        BitSet kept = whole == length ? null : Masks.read(mask, whole);
        if (kept != null && kept.cardinality() != length) {
            throw Failure.badInput(mask + " does not keep as many " + side + " as the summary gives.");
        }
        Path file = result.folder().resolve(rows ? "U.npy" : "V.npy");
        Npy npy = Npy.open(file);
        if (npy.rows() != length || npy.cols() != summary.k()) {
            npy.close();
            throw Failure.badInput(file + " does not have the shape that the summary gives.");
        }
        return new Factor(result, side, npy, kept);
    }

    /** The most that the mask of either factor takes. */
    static long maskBytes(Summary summary) {
        long rows = summary.input().rows();
        long cols = summary.input().cols();
        return Math.max(rows == summary.rows() ? 0 : rows, cols == summary.cols() ? 0 : cols) / Byte.SIZE;
    }

    String noun() {
        return side == Side.ROWS ? "Row" : "Column";
    }

    List<String> labelNames() {
        Labels labels = labels();
        return labels == null ? List.of() : labels.names();
    }

    private @Nullable Labels labels() {
        return side.labels(result.summary());
    }

    /** From a row to its position in the input. It must be given the rows in ascending order. */
    LongUnaryOperator positions() {
        BitSet mask = kept;
        if (mask == null) {
            return row -> row;
        }
        return new LongUnaryOperator() {
            private long passed;
            private int position = -1;

            @Override
            public long applyAsLong(long row) {
                for (; passed <= row; passed++) {
                    position = mask.nextSetBit(position + 1);
                }
                return position;
            }
        };
    }

    /** Shows what each of some rows stands for, in order. */
    void forEachLine(SortedSet<Long> rows, Consumer<Line> action) {
        Labels labels = labels();
        LongUnaryOperator positions = positions();
        try (Labels.Reader reader = labels == null ? null : labels.open(result.folder())) {
            long next = 0;
            for (long row : rows) {
                List<String> texts = List.of();
                for (; reader != null && next <= row; next++) {
                    texts = reader.next();
                }
                action.accept(new Line(row, positions.applyAsLong(row), texts));
            }
        }
    }

    @Override
    public void close() {
        npy.close();
    }
}
