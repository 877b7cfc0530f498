package dsvd.formats.partition;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;

import dsvd.formats.MatrixSink;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * Takes a dense matrix line by line, a line being a row or a column of the file. Lines that are known to be rows of the
 * tall form go straight to the shards. Others wait in a spool until their number is known and they can be turned.
 */
final class DenseShardBuilder implements ShardBuilder, MatrixSink.Values {
    private static final long STAGE_BYTES = 256 * ByteSize.KB;
    private static final int BATCH = 2048;

    private final PartitionContext context;
    private final boolean linesAreRows;
    private final long lines;
    private final long lineLength;
    private final Precision precision;
    private final Codes stored;
    private final double[] doubles = new double[BATCH];
    private final float[] floats = new float[BATCH];
    private final Arena arena = Arena.ofShared();
    private final Spool spool;
    private final @Nullable DenseShards direct;
    private final MemorySegment stage;
    private long staged;
    private long spooled;
    private long values;
    private long missing;

    DenseShardBuilder(
            PartitionContext context,
            boolean linesAreRows,
            long lines,
            long lineLength,
            Precision precision,
            Codes stored) {
        this.stored = stored;
        this.context = context;
        this.linesAreRows = linesAreRows;
        this.lines = lines;
        this.lineLength = lineLength;
        this.precision = precision;
        MatrixShape layout = layout(lines == MatrixSink.UNKNOWN ? 1 : lines);
        this.direct =
                lines != MatrixSink.UNKNOWN && linesAreTall(layout) ? new DenseShards(context, layout, stored) : null;
        this.stage = arena.allocate(direct == null ? STAGE_BYTES : wholeRows(direct), Long.BYTES);
        this.spool = context.spool("values");
    }

    private MatrixShape layout(long count) {
        return linesAreRows
                ? context.reading().layout(count, lineLength, Storage.DENSE, precision)
                : context.reading().layout(lineLength, count, Storage.DENSE, precision);
    }

    private boolean linesAreTall(MatrixShape layout) {
        return linesAreRows != context.reading().turns(layout);
    }

    private static long wholeRows(DenseShards shards) {
        return Math.ceilDiv(STAGE_BYTES, shards.rowBytes) * shards.rowBytes;
    }

    @Override
    public void add(MemorySegment source, Precision type) {
        long total = source.byteSize() / type.bytes();
        if (lines != MatrixSink.UNKNOWN && values + total > lines * lineLength) {
            throw context.input().bad("it holds more than the " + lines * lineLength + " values that it declares.");
        }
        for (long done = 0; done < total; ) {
            int count = (int) Math.min(Math.min(BATCH, total - done), (stage.byteSize() - staged) / precision.bytes());
            load(source, type, done, count);
            store(count);
            done += count;
            values += count;
            if (staged == stage.byteSize()) {
                flush();
            }
        }
    }

    private void load(MemorySegment source, Precision type, long from, int count) {
        if (type == Precision.FLOAT64) {
            MemorySegment.copy(source, JAVA_DOUBLE_UNALIGNED, 8 * from, doubles, 0, count);
        } else {
            MemorySegment.copy(source, JAVA_FLOAT_UNALIGNED, 4 * from, floats, 0, count);
            for (int i = 0; i < count; i++) {
                doubles[i] = floats[i];
            }
        }
    }

    private void store(int count) {
        // The bits of magnitudes sort as the magnitudes do, and put NaN last.
        long largest = 0;
        for (int i = 0; i < count; i++) {
            largest = Math.max(largest, Double.doubleToRawLongBits(doubles[i]) & Long.MAX_VALUE);
        }
        if (!Double.isFinite(precision.round(Double.longBitsToDouble(largest)))) {
            settleNonFinite(count);
        }
        if (precision == Precision.FLOAT64) {
            MemorySegment.copy(doubles, 0, stage, JAVA_DOUBLE_UNALIGNED, staged, count);
        } else {
            for (int i = 0; i < count; i++) {
                floats[i] = (float) doubles[i];
            }
            MemorySegment.copy(floats, 0, stage, JAVA_FLOAT_UNALIGNED, staged, count);
        }
        staged += (long) count * precision.bytes();
    }

    private void settleNonFinite(int count) {
        for (int i = 0; i < count; i++) {
            if (!Double.isFinite(precision.round(doubles[i]))) {
                long line = (values + i) / lineLength;
                long place = (values + i) % lineLength;
                long row = linesAreRows ? line : place;
                long col = linesAreRows ? place : line;
                if (Double.isFinite(doubles[i])) {
                    throw context.reading().overflow(row, col, doubles[i]);
                }
                doubles[i] = context.missing(row, col, doubles[i]);
                missing++;
            }
        }
    }

    private void flush() {
        if (direct != null) {
            direct.add(stage.asSlice(0, staged));
        } else {
            spool.write(spooled, stage.asSlice(0, staged));
            spooled += staged;
            context.progress()
                    .update(
                            "reading",
                            lines == MatrixSink.UNKNOWN ? Double.NaN : (double) values / (double) (lines * lineLength),
                            () -> "read " + values + " values");
        }
        staged = 0;
    }

    @Override
    public Written finish() {
        long expected = (lines == MatrixSink.UNKNOWN ? Math.ceilDiv(values, lineLength) : lines) * lineLength;
        if (values != expected) {
            throw context.input().bad("it is truncated: it holds " + values + " of " + expected + " values.");
        }
        MatrixShape layout = layout(values / lineLength);
        flush();
        try (DenseShards shards = direct != null ? direct : new DenseShards(context, layout, stored)) {
            if (!linesAreTall(layout)) {
                new Transposition(spool, layout, context.budget().buffers() / 2).writeTo(shards);
            } else if (direct == null) {
                MemorySegment rows = arena.allocate(wholeRows(shards), Long.BYTES);
                for (long done = 0; done < spooled; done += rows.byteSize()) {
                    MemorySegment some = rows.asSlice(0, Math.min(rows.byteSize(), spooled - done));
                    spool.read(done, some);
                    shards.add(some);
                }
            }
            return new Written(layout, shards.finish(), missing, 0);
        }
    }

    @Override
    public void close() {
        arena.close();
        spool.close();
        if (direct != null) {
            direct.close();
        }
    }
}
