package dsvd.matrix.shard;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.flatbuffers.FlatBufferBuilder;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileTable;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.arrow.flatbuf.Block;
import org.apache.arrow.flatbuf.Buffer;
import org.apache.arrow.flatbuf.Endianness;
import org.apache.arrow.flatbuf.Field;
import org.apache.arrow.flatbuf.FieldNode;
import org.apache.arrow.flatbuf.FixedSizeList;
import org.apache.arrow.flatbuf.FloatingPoint;
import org.apache.arrow.flatbuf.Footer;
import org.apache.arrow.flatbuf.Int;
import org.apache.arrow.flatbuf.KeyValue;
import org.apache.arrow.flatbuf.Message;
import org.apache.arrow.flatbuf.MessageHeader;
import org.apache.arrow.flatbuf.MetadataVersion;
import org.apache.arrow.flatbuf.RecordBatch;
import org.apache.arrow.flatbuf.Schema;
import org.apache.arrow.flatbuf.Struct_;
import org.apache.arrow.flatbuf.Type;

/**
 * Writes tiles as an Arrow IPC file: one record batch a tile, each body on a 64-byte boundary.
 *
 * <p>A record is a row of the tall form: {@code values: fixed_size_list<float>} if dense, and {@code entries:
 * list<struct<index: int32, value: float>>} if sparse. The metadata is built with Arrow's own format classes. Its vector
 * classes are not used, because they align to 8 bytes only, write a validity bit for every value, and would copy each tile.
 */
final class ArrowShardWriter implements ShardFile.Writer {
    static final byte[] MAGIC = "ARROW1".getBytes(StandardCharsets.US_ASCII);
    private static final int CONTINUATION = -1;

    /** Where one record batch lies in the file. */
    private record FileBlock(long offset, int metadataBytes, long bodyBytes) {}

    private final OpenFile file;
    private final MatrixShape layout;
    private final Codes type;
    private final List<FileBlock> batches = new ArrayList<>();
    private final FlatBufferBuilder out = new FlatBufferBuilder();

    ArrowShardWriter(Path file, MatrixShape layout, Codes type) {
        this.type = type;
        this.file = OpenFile.of(file, CREATE_NEW, WRITE);
        this.layout = layout;
    }

    @Override
    public void write(Tile tile) {
        begin();
        long offset = file.cursor();
        long bodyBytes = tile.shape().bytes();
        appendMessage(MessageHeader.RecordBatch, batch(tile.shape()), bodyBytes);
        batches.add(new FileBlock(offset, (int) (file.cursor() - offset), bodyBytes));
        file.append(tile.body());
    }

    @Override
    public void finish(String tileTable) {
        begin();
        int schema = schema();
        int table = KeyValue.createKeyValue(out, out.createString(TileTable.KEY), out.createString(tileTable));
        int custom = Footer.createCustomMetadataVector(out, new int[] {table});
        Footer.startDictionariesVector(out, 0);
        int dictionaries = out.endVector();
        Footer.startRecordBatchesVector(out, batches.size());
        for (FileBlock place : batches.reversed()) {
            Block.createBlock(out, place.offset(), place.metadataBytes(), place.bodyBytes());
        }
        int blocks = out.endVector();
        byte[] footer = built(Footer.createFooter(out, MetadataVersion.V5, schema, dictionaries, blocks, custom));
        ByteBuffer tail = frame(8 + footer.length + 4 + MAGIC.length).putInt(0);
        file.append(MemorySegment.ofBuffer(
                tail.put(footer).putInt(footer.length).put(MAGIC).clear()));
    }

    private void begin() {
        if (file.cursor() == 0) {
            file.append(MemorySegment.ofArray(Arrays.copyOf(MAGIC, 8)));
            appendMessage(MessageHeader.Schema, schema(), 0);
        }
    }

    private void appendMessage(byte kind, int header, long bodyBytes) {
        byte[] message = built(Message.createMessage(out, MetadataVersion.V5, kind, header, bodyBytes, 0));
        int padded = (int) (TileShape.align(file.cursor() + 8 + message.length) - file.cursor());
        file.append(MemorySegment.ofBuffer(
                frame(padded).putInt(padded - 8).put(message).clear()));
    }

    private static ByteBuffer frame(int bytes) {
        return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN).putInt(CONTINUATION);
    }

    /** Ends the flatbuffer that has this root, and starts the next. */
    private byte[] built(int root) {
        out.finish(root);
        byte[] bytes = out.sizedByteArray();
        out.clear();
        return bytes;
    }

    private int schema() {
        short precision = type == Codes.FLOAT16
                ? org.apache.arrow.flatbuf.Precision.HALF
                : layout.precision() == Precision.FLOAT32
                        ? org.apache.arrow.flatbuf.Precision.SINGLE
                        : org.apache.arrow.flatbuf.Precision.DOUBLE;
        int value = type == Codes.REAL || type == Codes.FLOAT16
                ? field("value", Type.FloatingPoint, FloatingPoint.createFloatingPoint(out, precision))
                : field("value", Type.Int, Int.createInt(out, type.bits(), type == Codes.INT8 || type == Codes.INT16));
        int row;
        if (layout.storage() == Storage.DENSE) {
            row = field(
                    "values", Type.FixedSizeList, FixedSizeList.createFixedSizeList(out, layout.shortSide()), value);
        } else {
            int index = field("index", Type.Int, Int.createInt(out, Integer.SIZE, true));
            Struct_.startStruct_(out);
            int entry = field("entry", Type.Struct_, Struct_.endStruct_(out), index, value);
            org.apache.arrow.flatbuf.List.startList(out);
            row = field("entries", Type.List, org.apache.arrow.flatbuf.List.endList(out), entry);
        }
        return Schema.createSchema(out, Endianness.Little, Schema.createFieldsVector(out, new int[] {row}), 0, 0);
    }

    private int field(String name, byte typeKind, int details, int... children) {
        return Field.createField(
                out, out.createString(name), false, typeKind, details, 0, Field.createChildrenVector(out, children), 0);
    }

    /** Flatbuffer vectors are built back to front, so the values come first here. */
    private int batch(TileShape tile) {
        boolean sparse = tile.storage() == Storage.SPARSE;
        int entryNodes = sparse ? 3 : 1;
        RecordBatch.startNodesVector(out, entryNodes + 1);
        for (int node = 0; node < entryNodes; node++) {
            FieldNode.createFieldNode(out, tile.entries(), 0);
        }
        FieldNode.createFieldNode(out, tile.rows(), 0);
        int nodes = out.endVector();

        RecordBatch.startBuffersVector(out, sparse ? 7 : 3);
        array(tile.valuesAt(), tile.valueBytes());
        if (sparse) {
            array(tile.indicesAt(), 4 * tile.entries());
            noNulls(tile.indicesAt());
            array(0, 4L * (tile.rows() + 1));
        } else {
            noNulls(0);
        }
        int buffers = out.endVector();

        RecordBatch.startRecordBatch(out);
        RecordBatch.addLength(out, tile.rows());
        RecordBatch.addNodes(out, nodes);
        RecordBatch.addBuffers(out, buffers);
        return RecordBatch.endRecordBatch(out);
    }

    private void array(long offset, long bytes) {
        Buffer.createBuffer(out, offset, bytes);
        noNulls(offset);
    }

    /** An empty validity bitmap. */
    private void noNulls(long offset) {
        Buffer.createBuffer(out, offset, 0);
    }

    @Override
    public void close() {
        file.close();
    }
}
