package dsvd.validate;

import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.parquet.ColumnPages;
import dsvd.matrix.parquet.ParquetFile;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Objects;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.jspecify.annotations.Nullable;

/**
 * A factor's Parquet file, with plain pages as dsvd writes them, against its NumPy file. The one goes by columns and the other by
 * rows, so each column is compared by a sum of its values' bits with odd weights that depend on the row.
 */
final class ParquetTable {
    private static final long GOLDEN_GAMMA = 0x9E3779B97F4A7C15L;

    private final Path path;
    private final Npy factor;
    private final ParquetFile file;
    private final int labelColumns;

    ParquetTable(Path path, Npy factor) throws IOException {
        this.path = path;
        this.factor = factor;
        this.file = ParquetFile.read(path, _ -> {});
        this.labelColumns = file.leaves().size() - factor.cols();
    }

    /** The ranks take the row groups in turn. */
    boolean holdsValues(Ranks ranks) throws IOException {
        boolean same = labelColumns >= 0
                && file.groups().stream()
                                .mapToLong(ParquetFile.RowGroupSpan::rows)
                                .sum()
                        == factor.rows();
        try (FileChannel channel = FileChannel.open(path)) {
            long first = 0;
            for (int index = 0;
                    same && index < file.groups().size();
                    first += file.groups().get(index++).rows()) {
                ParquetFile.RowGroupSpan group = file.groups().get(index);
                long[] sums = index % ranks.size() == ranks.rank() ? sumsOfRows(first, group.rows()) : new long[0];
                for (int col = 0; same && col < sums.length; col++) {
                    same = sums[col] == sumOfColumn(pages(channel, group, labelColumns + col));
                }
            }
        }
        return same;
    }

    private ColumnPages pages(FileChannel channel, ParquetFile.RowGroupSpan group, int leaf) {
        return new ColumnPages(channel, file.leaves().get(leaf), group.chunks().get(leaf), _ -> {});
    }

    static long weighed(long bits, long row) {
        return (bits ^ (bits >>> 32)) * ((2 * row + 1) * GOLDEN_GAMMA);
    }

    private long[] sumsOfRows(long first, long rows) {
        long[] sums = new long[factor.cols()];
        long step = Math.max(1, 256 * ByteSize.KB / factor.rowBytes());
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment block = arena.allocate(step * factor.rowBytes());
            for (long done = 0; done < rows; done += step) {
                MemorySegment some = block.asSlice(0, Math.min(step, rows - done) * factor.rowBytes());
                factor.read(first + done, some);
                rowsLoop(
                        some.asByteBuffer().order(ByteOrder.LITTLE_ENDIAN),
                        factor.precision() == Precision.FLOAT32,
                        done,
                        sums);
            }
        }
        return sums;
    }

    private static void rowsLoop(ByteBuffer values, boolean single, long firstRow, long[] sums) {
        for (long row = firstRow; values.hasRemaining(); row++) {
            for (int col = 0; col < sums.length; col++) {
                sums[col] += weighed(single ? values.getInt() : values.getLong(), row);
            }
        }
    }

    private long sumOfColumn(ColumnPages pages) throws IOException {
        long sum = 0;
        long row = 0;
        for (ColumnPages.Page page; (page = pages.next()) != null; row += page.count()) {
            sum += pageLoop(page.values(), factor.precision() == Precision.FLOAT32, row, page.count());
        }
        return sum;
    }

    private static long pageLoop(ByteBuffer values, boolean single, long firstRow, int count) {
        long sum = 0;
        for (int at = 0; at < count; at++) {
            sum += weighed(single ? values.getInt() : values.getLong(), firstRow + at);
        }
        return sum;
    }

    boolean holdsLabels(@Nullable Labels labels, Path folder) throws IOException {
        boolean same = labelColumns == (labels == null ? 0 : labels.names().size());
        for (int leaf = 0; labels != null && same && leaf < labelColumns; leaf++) {
            try (FileChannel channel = FileChannel.open(path);
                    Labels.Reader reader = labels.open(folder)) {
                for (ParquetFile.RowGroupSpan group : file.groups()) {
                    ColumnPages pages = pages(channel, group, leaf);
                    for (ColumnPages.Page page; same && (page = pages.next()) != null; ) {
                        for (int at = 0; same && at < page.count(); at++) {
                            same = isNext(
                                    reader.next().get(leaf),
                                    page.values(),
                                    file.leaves().get(leaf).element());
                        }
                    }
                }
            }
        }
        return same;
    }

    private static boolean isNext(String label, ByteBuffer values, SchemaElement column) {
        return switch (Objects.requireNonNullElse(column.getType(), Type.BYTE_ARRAY)) {
            case DOUBLE ->
                Double.compare(values.getDouble(), label.isEmpty() ? Double.NaN : Double.parseDouble(label)) == 0;
            case INT32 -> LocalDate.ofEpochDay(values.getInt()).toString().equals(label);
            case INT64 ->
                column.isSetLogicalType()
                        ? Math.abs((double) values.getLong() / 86_400e6 - Calendar.PROLEPTIC_GREGORIAN.days(label))
                                < 1e-9
                        : Long.toString(values.getLong()).equals(label);
            default -> {
                int length = values.getInt();
                ByteBuffer text = values.slice(values.position(), length);
                values.position(values.position() + length);
                yield text.equals(ByteBuffer.wrap(label.getBytes(StandardCharsets.UTF_8)));
            }
        };
    }
}
