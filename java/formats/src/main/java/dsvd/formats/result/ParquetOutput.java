package dsvd.formats.result;

import dsvd.matrix.file.OpenFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.KeyValue;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Util;

/**
 * Frames uncompressed pages of plain values as a Parquet file of required columns. What the file's cursor has passed
 * between two ends of a chunk is one column chunk.
 */
final class ParquetOutput {
    private static final byte[] MAGIC = "PAR1".getBytes(StandardCharsets.US_ASCII);

    private final OpenFile file;
    private final List<RowGroup> groups = new ArrayList<>();
    private final List<SchemaElement> schema = new ArrayList<>();
    private RowGroup group = new RowGroup();
    private long chunkStart = MAGIC.length;

    ParquetOutput(OpenFile file) {
        this.file = file;
        append(MAGIC);
    }

    /** The header of a page of {@code values}, which are {@code bytes} long. */
    static byte[] pageHeader(int values, int bytes) throws IOException {
        PageHeader header = new PageHeader(PageType.DATA_PAGE, bytes, bytes);
        header.setData_page_header(new DataPageHeader(values, Encoding.PLAIN, Encoding.RLE, Encoding.RLE));
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Util.writePageHeader(header, out);
        return out.toByteArray();
    }

    void addPage(int values, byte[] content) throws IOException {
        append(pageHeader(values, content.length));
        append(content);
    }

    /** The chunks of the first row group make the schema. */
    void endChunk(SchemaElement leaf, long values) {
        if (groups.isEmpty()) {
            schema.add(leaf.setRepetition_type(FieldRepetitionType.REQUIRED));
        }
        long stored = file.cursor() - chunkStart;
        List<Encoding> encodings = List.of(Encoding.PLAIN, Encoding.RLE);
        ColumnMetaData chunk = new ColumnMetaData(
                leaf.getType(),
                encodings,
                List.of(leaf.getName()),
                CompressionCodec.UNCOMPRESSED,
                values,
                stored,
                stored,
                chunkStart);
        group.setTotal_byte_size(group.getTotal_byte_size() + stored)
                .addToColumns(new ColumnChunk(0).setMeta_data(chunk));
        chunkStart = file.cursor();
    }

    void endRowGroup(long rows) {
        groups.add(group.setNum_rows(rows));
        group = new RowGroup();
    }

    /** Writes the footer, without which no reader takes the file. */
    void finish(String name) throws IOException {
        schema.addFirst(new SchemaElement(name).setNum_children(schema.size()));
        long rows = groups.stream().mapToLong(RowGroup::getNum_rows).sum();
        FileMetaData footer = new FileMetaData(1, schema, rows, groups).setCreated_by("dsvd");
        footer.addToKey_value_metadata(new KeyValue("dsvd.format_version").setValue("1"));
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Util.writeFileMetaData(footer, out);
        append(out.toByteArray());
        ByteBuffer tail = ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN);
        append(tail.putInt(out.size()).put(MAGIC).array());
    }

    private void append(byte[] bytes) {
        file.append(MemorySegment.ofArray(bytes));
    }
}
