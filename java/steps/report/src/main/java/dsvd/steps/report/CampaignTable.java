package dsvd.steps.report;

import dsvd.matrix.parquet.ParquetOutput;
import dsvd.steps.report.Trial.Field;
import dsvd.steps.report.Trial.Kind;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.parquet.bytes.BytesUtils;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.jspecify.annotations.Nullable;

/** The rows of a campaign as CSV and as Parquet. */
record CampaignTable(List<Trial> trials) {
    void writeCsv(Path file) throws IOException {
        CSVFormat format = CSVFormat.RFC4180.builder().setRecordSeparator('\n').get();
        try (CSVPrinter printer = new CSVPrinter(Files.newBufferedWriter(file), format)) {
            printer.printRecord(trials.getFirst().row().keySet());
            for (Trial trial : trials) {
                for (Field field : trial.row().values()) {
                    printer.print(inert(field.value()));
                }
                printer.println();
            }
        }
    }

    /** Text that a spreadsheet would run as a formula gets an apostrophe. */
    private static @Nullable Object inert(@Nullable Object value) {
        return value instanceof String text && text.matches("(?s)\\s*[=+@-].*") ? "'" + text : value;
    }

    /** One row group, with one page a column. */
    void writeParquet(Path file) throws IOException {
        Map<String, Field> first = trials.getFirst().row();
        List<SchemaElement> schema =
                new ArrayList<>(List.of(new SchemaElement("campaign").setNum_children(first.size())));
        try (ParquetOutput out = new ParquetOutput(file, CompressionCodec.UNCOMPRESSED)) {
            for (Map.Entry<String, Field> column : first.entrySet()) {
                SchemaElement element =
                        element(column.getKey(), column.getValue().kind());
                byte[] page = page(column.getKey());
                out.addPage(trials.size(), page.length, page);
                out.endChunk(Objects.requireNonNull(element.getType()), List.of(column.getKey()), trials.size());
                schema.add(element);
            }
            out.endRowGroup(trials.size());
            out.finish(schema, Map.of("dsvd.format_version", Integer.toString(TrialRow.VERSION)));
        }
    }

    private static SchemaElement element(String name, Kind kind) {
        SchemaElement element = new SchemaElement(name).setRepetition_type(FieldRepetitionType.OPTIONAL);
        return switch (kind) {
            case TEXT -> element.setType(Type.BYTE_ARRAY).setConverted_type(ConvertedType.UTF8);
            case INTEGER -> element.setType(Type.INT64);
            case REAL -> element.setType(Type.DOUBLE);
            case FLAG -> element.setType(Type.BOOLEAN);
        };
    }

    /** Which rows have a value, as one bit-packed run, and then those values. */
    private byte[] page(String column) throws IOException {
        BitSet present = new BitSet();
        BitSet flags = new BitSet();
        int flagCount = 0;
        ByteArrayOutputStream values = new ByteArrayOutputStream();
        for (int row = 0; row < trials.size(); row++) {
            Trial trial = trials.get(row);
            Field field = Objects.requireNonNull(trial.row().get(column));
            if (field.value() == null) {
                continue;
            }
            present.set(row);
            switch (field.kind()) {
                case TEXT -> values.writeBytes(sized(trial.text(column).getBytes(StandardCharsets.UTF_8)));
                case INTEGER ->
                    values.writeBytes(bytes(8).putLong(((Number) field.value()).longValue())
                            .array());
                case REAL ->
                    values.writeBytes(bytes(8).putDouble(trial.number(column)).array());
                case FLAG -> flags.set(flagCount++, trial.flag(column));
            }
        }
        ByteArrayOutputStream levels = new ByteArrayOutputStream();
        BytesUtils.writeUnsignedVarInt(2 * Math.ceilDiv(trials.size(), 8) + 1, levels);
        levels.writeBytes(packed(present, trials.size()));
        ByteArrayOutputStream page = new ByteArrayOutputStream();
        page.writeBytes(sized(levels.toByteArray()));
        page.writeBytes(packed(flags, flagCount));
        values.writeTo(page);
        return page.toByteArray();
    }

    private static byte[] packed(BitSet bits, int count) {
        return Arrays.copyOf(bits.toByteArray(), Math.ceilDiv(count, 8));
    }

    private static byte[] sized(byte[] content) {
        return bytes(4 + content.length).putInt(content.length).put(content).array();
    }

    private static ByteBuffer bytes(int count) {
        return ByteBuffer.allocate(count).order(ByteOrder.LITTLE_ENDIAN);
    }
}
