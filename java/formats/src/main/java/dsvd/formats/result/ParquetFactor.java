package dsvd.formats.result;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.MicroSeconds;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.format.TimestampType;
import org.apache.parquet.format.Type;

/**
 * A factor as Parquet. Singular vectors do not compress, so pages are plain and their sizes are known ahead. Each block
 * of rows thus goes straight to its place in every column, and a row group of any size needs the memory of one block.
 */
final class ParquetFactor {
    private static final long BLOCK_BYTES = 4 << 20;
    private static final long GROUP_BYTES = 128 << 20;
    /** Row groups grow once the footer, which is held until the end, would describe more chunks than this. */
    private static final int MOST_CHUNKS = 1 << 14;

    private static final int LABEL_PAGE_BYTES = 1 << 18;
    /** Columns that are gathered together, so that a cache line of the block is read once. */
    private static final int STRIP = 16;

    private final Npy values;
    private final OpenFile file;
    private final ParquetOutput out;
    private final List<String> names;
    private final int labelCount;
    private final List<LabelType> labelTypes;
    private final int blockRows;
    private final int valueBytes;
    private final Type type;

    private ParquetFactor(LabelledFactor factor, boolean typedLabels, OpenFile file) {
        Labels labels = factor.labels();
        this.labelTypes = typedLabels && labels != null
                ? LabelType.of(labels, factor.folder(), factor.values().rows(), Calendar.PROLEPTIC_GREGORIAN)
                : Collections.nCopies(factor.labelCount(), LabelType.TEXT);
        this.values = factor.values();
        this.file = file;
        this.out = new ParquetOutput(file);
        this.names = factor.columnNames();
        this.labelCount = factor.labelCount();
        this.blockRows = Math.clamp(BLOCK_BYTES / values.rowBytes(), 1, Math.clamp(values.rows(), 1, 1 << 16));
        this.valueBytes = values.precision().bytes();
        this.type = values.precision() == Precision.FLOAT32 ? Type.FLOAT : Type.DOUBLE;
    }

    static void write(LabelledFactor factor, boolean typedLabels, Path path) {
        List<Labels.Reader> labels = new ArrayList<>();
        try (OpenFile file = OpenFile.of(path, CREATE_NEW, WRITE)) {
            while (labels.size() < factor.labelCount()) {
                labels.add(Objects.requireNonNull(factor.openLabels()));
            }
            Failure.onFile(path, () -> new ParquetFactor(factor, typedLabels, file).write(labels));
        } finally {
            labels.forEach(Labels.Reader::close);
        }
    }

    private void write(List<Labels.Reader> labels) throws IOException {
        long groupRows = Math.max(
                Math.ceilDiv(GROUP_BYTES, values.rowBytes()),
                Math.ceilDiv(values.rows(), Math.max(1, MOST_CHUNKS / names.size())));
        for (long first = 0; first < values.rows(); first += groupRows) {
            long rows = Math.min(groupRows, values.rows() - first);
            for (int column = 0; column < labelCount; column++) {
                writeLabels(labels.get(column), column, rows);
            }
            writeValues(first, rows);
            out.endRowGroup(rows);
        }
        out.finish("factor");
    }

    private void writeLabels(Labels.Reader labels, int column, long rows) throws IOException {
        ByteArrayOutputStream page = new ByteArrayOutputStream();
        int count = 0;
        for (long row = 0; row < rows; row++) {
            String label = labels.next().get(column);
            switch (labelTypes.get(column)) {
                case INTEGER -> put(page, Long.parseLong(label), Long.BYTES);
                case NUMBER -> put(page, Double.doubleToLongBits(LabelType.number(label)), Long.BYTES);
                case DATE -> put(page, (long) Calendar.PROLEPTIC_GREGORIAN.days(label), Integer.BYTES);
                case TIME -> put(page, LabelType.micros(label, Calendar.PROLEPTIC_GREGORIAN), Long.BYTES);
                case TEXT -> {
                    byte[] bytes = label.getBytes(StandardCharsets.UTF_8);
                    put(page, bytes.length, Integer.BYTES);
                    page.writeBytes(bytes);
                }
            }
            count++;
            if (page.size() >= LABEL_PAGE_BYTES || row == rows - 1) {
                out.addPage(count, page.toByteArray());
                page.reset();
                count = 0;
            }
        }
        SchemaElement leaf = new SchemaElement(names.get(column));
        out.endChunk(
                switch (labelTypes.get(column)) {
                    case INTEGER -> leaf.setType(Type.INT64);
                    case NUMBER -> leaf.setType(Type.DOUBLE);
                    case DATE -> leaf.setType(Type.INT32).setConverted_type(ConvertedType.DATE);
                    case TIME ->
                        leaf.setType(Type.INT64)
                                .setLogicalType(LogicalType.TIMESTAMP(
                                        new TimestampType(false, TimeUnit.MICROS(new MicroSeconds()))));
                    case TEXT -> leaf.setType(Type.BYTE_ARRAY).setConverted_type(ConvertedType.UTF8);
                },
                rows);
    }

    private static void put(ByteArrayOutputStream page, long value, int bytes) {
        for (int at = 0; at < bytes; at++) {
            page.write((int) (value >>> (Byte.SIZE * at)));
        }
    }

    private void writeValues(long first, long rows) throws IOException {
        int rest = (int) (rows % blockRows);
        long chunkBytes = rows / blockRows * pageBytes(blockRows) + (rest == 0 ? 0 : pageBytes(rest));
        long at = file.cursor();
        for (String name : names.subList(labelCount, names.size())) {
            file.advance(chunkBytes);
            out.endChunk(new SchemaElement(name).setType(type), rows);
        }
        int cols = values.cols();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment block = arena.allocate(blockRows * values.rowBytes());
            MemorySegment pages = arena.allocate(Math.min(cols, STRIP) * pageBytes(blockRows));
            for (long done = 0; done < rows; done += blockRows) {
                int count = (int) Math.min(blockRows, rows - done);
                values.read(first + done, block.asSlice(0, count * values.rowBytes()));
                byte[] header = header(count);
                long pageBytes = header.length + (long) count * valueBytes;
                for (int from = 0; from < cols; from += STRIP) {
                    int strip = Math.min(STRIP, cols - from);
                    MemorySegment source = block.asSlice((long) from * valueBytes);
                    for (int row = 0; row < count; row += 64) {
                        gather(source, row, Math.min(count, row + 64), strip, pages.asSlice(header.length), pageBytes);
                    }
                    for (int col = 0; col < strip; col++) {
                        MemorySegment page = pages.asSlice(col * pageBytes, pageBytes);
                        file.write(at + (from + col) * chunkBytes, page.copyFrom(MemorySegment.ofArray(header)));
                    }
                }
                at += pageBytes;
            }
        }
    }

    private void gather(MemorySegment block, int fromRow, int toRow, int cols, MemorySegment pages, long pageBytes) {
        long rowBytes = values.rowBytes();
        for (long col = 0; col < cols; col++) {
            for (long row = fromRow; row < toRow; row++) {
                long from = row * rowBytes + col * valueBytes;
                long to = col * pageBytes + row * valueBytes;
                if (valueBytes == Integer.BYTES) {
                    pages.set(ValueLayout.JAVA_INT_UNALIGNED, to, block.get(ValueLayout.JAVA_INT_UNALIGNED, from));
                } else {
                    pages.set(ValueLayout.JAVA_LONG_UNALIGNED, to, block.get(ValueLayout.JAVA_LONG_UNALIGNED, from));
                }
            }
        }
    }

    private byte[] header(int count) throws IOException {
        return ParquetOutput.pageHeader(count, count * valueBytes);
    }

    private long pageBytes(int count) throws IOException {
        return header(count).length + (long) count * valueBytes;
    }
}
