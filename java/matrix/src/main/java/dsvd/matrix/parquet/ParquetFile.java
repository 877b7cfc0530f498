package dsvd.matrix.parquet;

import static dsvd.matrix.parquet.Thrift.stated;

import dsvd.matrix.file.FileRange;
import dsvd.matrix.runtime.ByteSize;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.KeyValue;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;

/** What the footer of a Parquet file says, checked against the file. Damage is an {@link IOException}. */
public record ParquetFile(List<Leaf> leaves, List<RowGroupSpan> groups, Map<String, String> metadata) {

    private static final long MAX_FOOTER_BYTES = 512 * ByteSize.MB;

    private static final byte[] MAGIC = {'P', 'A', 'R', '1'};
    private static final String NOT_PARQUET = "it is cut short or encrypted, or is not a Parquet file";
    private static final int MAX_DEPTH = 64;
    private static final int HELD_PER_FOOTER_BYTE = 12;

    /** A row group, with a chunk for each leaf. */
    public record RowGroupSpan(long rows, List<ColumnSpan> chunks) {}

    /** The pages of one leaf in one row group; {@code values} counts nulls and empty lists too. */
    public record ColumnSpan(long start, long end, long expandedBytes, long values, CompressionCodec codec) {}

    /** Reads the footer, after telling {@code memory} how many bytes that will take. */
    public static ParquetFile read(Path file, LongConsumer memory) throws IOException {
        byte[] bytes = FileRange.footer(
                file, MAGIC, MAX_FOOTER_BYTES, NOT_PARQUET, length -> memory.accept(length * HELD_PER_FOOTER_BYTE));
        FileMetaData footer =
                Thrift.read(new FileMetaData(), new ByteArrayInputStream(bytes), bytes.length, "its footer");
        long fileBytes = Files.size(file) - Integer.BYTES - MAGIC.length;
        List<Leaf> leaves = new ArrayList<>();
        Iterator<SchemaElement> schema = stated(footer.getSchemaIterator());
        descend(schema, new Leaf(next(schema), List.of(), 0, 0, 0, 0), leaves);
        List<RowGroupSpan> groups = new ArrayList<>();
        for (RowGroup group : stated(footer.getRow_groups())) {
            if (group.getColumnsSize() != leaves.size() || group.getNum_rows() < 0) {
                throw new IOException("a row group does not match the schema");
            }
            List<ColumnSpan> chunks = new ArrayList<>(leaves.size());
            for (ColumnChunk chunk : stated(group.getColumns())) {
                chunks.add(chunk(chunk, fileBytes));
            }
            groups.add(new RowGroupSpan(group.getNum_rows(), chunks));
        }
        Map<String, String> metadata = new HashMap<>();
        if (footer.isSetKey_value_metadata()) {
            for (KeyValue entry : stated(footer.getKey_value_metadata())) {
                metadata.put(entry.getKey(), entry.isSetValue() ? entry.getValue() : "");
            }
        }
        return new ParquetFile(leaves, groups, metadata);
    }

    private static ColumnSpan chunk(ColumnChunk chunk, long fileBytes) throws IOException {
        ColumnMetaData meta = chunk.getMeta_data();
        if (meta == null || chunk.isSetFile_path()) {
            throw new IOException("a column is encrypted, or lies in another file");
        }
        long dictionary = meta.getDictionary_page_offset();
        long data = meta.getData_page_offset();
        long start = dictionary > 0 && (dictionary < data || data == 0) ? dictionary : data;
        long bytes = meta.getTotal_compressed_size();
        if (start < 0 || bytes < 0 || bytes > fileBytes - start || meta.getNum_values() < 0) {
            throw new IOException("a column lies outside the file");
        }
        return new ColumnSpan(
                start, start + bytes, meta.getTotal_uncompressed_size(), meta.getNum_values(), stated(meta.getCodec()));
    }

    private static void descend(Iterator<SchemaElement> schema, Leaf parent, List<Leaf> leaves) throws IOException {
        if (parent.path().size() > MAX_DEPTH) {
            throw new IOException("its schema is nested more than " + MAX_DEPTH + " deep");
        }
        LogicalType logical = parent.element().getLogicalType();
        boolean inList = parent.maxRepetition() > 0
                || parent.element().getConverted_type() == ConvertedType.LIST
                || (logical != null && logical.isSetLIST());
        for (int child = 0; child < parent.element().getNum_children(); child++) {
            SchemaElement element = next(schema);
            boolean repeated = element.getRepetition_type() == FieldRepetitionType.REPEATED;
            int definition =
                    parent.maxDefinition() + (element.getRepetition_type() == FieldRepetitionType.REQUIRED ? 0 : 1);
            List<String> path = new ArrayList<>(parent.path());
            path.add(element.getName());
            Leaf node = new Leaf(
                    element,
                    path,
                    inList ? parent.outerNames() : path.size(),
                    definition,
                    parent.maxRepetition() + (repeated ? 1 : 0),
                    repeated ? definition : parent.itemDefinition());
            if (element.getNum_children() == 0 && element.isSetType()) {
                leaves.add(node);
            } else {
                descend(schema, node, leaves);
            }
        }
    }

    private static SchemaElement next(Iterator<SchemaElement> schema) throws IOException {
        if (!schema.hasNext()) {
            throw new IOException("its schema is damaged");
        }
        return schema.next();
    }
}
