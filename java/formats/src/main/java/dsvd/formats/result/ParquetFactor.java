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

/** A factor as Parquet: its labels and its footer, with room for the {@link ParquetPages}. */
final class ParquetFactor {
    private static final long GROUP_BYTES = 128 << 20;
    /** Row groups grow once the footer, which is held until the end, would describe more chunks than this. */
    private static final int MOST_CHUNKS = 1 << 14;

    private static final int LABEL_PAGE_BYTES = 1 << 18;

    private final Npy values;
    private final OpenFile file;
    private final ParquetOutput out;
    private final List<String> names;
    private final int labelCount;
    private final List<LabelType> labelTypes;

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
        this.type = values.precision() == Precision.FLOAT32 ? Type.FLOAT : Type.DOUBLE;
    }

    static List<ParquetPages.Group> frame(LabelledFactor factor, boolean typedLabels, Path path) {
        List<Labels.Reader> labels = new ArrayList<>();
        try (OpenFile file = OpenFile.of(path, CREATE_NEW, WRITE)) {
            while (labels.size() < factor.labelCount()) {
                labels.add(Objects.requireNonNull(factor.openLabels()));
            }
            return Failure.onFile(path, () -> new ParquetFactor(factor, typedLabels, file).write(labels));
        } finally {
            labels.forEach(Labels.Reader::close);
        }
    }

    private List<ParquetPages.Group> write(List<Labels.Reader> labels) throws IOException {
        List<ParquetPages.Group> groups = new ArrayList<>();
        long groupRows = Math.max(
                Math.ceilDiv(GROUP_BYTES, values.rowBytes()),
                Math.ceilDiv(values.rows(), Math.max(1, MOST_CHUNKS / names.size())));
        for (long first = 0; first < values.rows(); first += groupRows) {
            long rows = Math.min(groupRows, values.rows() - first);
            for (int column = 0; column < labelCount; column++) {
                writeLabels(labels.get(column), column, rows);
            }
            groups.add(leaveRoom(rows));
            out.endRowGroup(rows);
        }
        out.finish("factor");
        return groups;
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

    private ParquetPages.Group leaveRoom(long rows) throws IOException {
        ParquetPages.Group group = new ParquetPages.Group(rows, file.cursor());
        long chunkBytes = new ParquetPages(values).chunkBytes(rows);
        for (String name : names.subList(labelCount, names.size())) {
            file.advance(chunkBytes);
            out.endChunk(new SchemaElement(name).setType(type), rows);
        }
        return group;
    }
}
