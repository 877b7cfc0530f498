package dsvd.formats.columnar;

import dsvd.formats.columnar.ArrowBody.BufferRange;
import dsvd.matrix.file.FileRange;
import dsvd.matrix.runtime.ByteSize;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.arrow.flatbuf.DictionaryBatch;
import org.apache.arrow.flatbuf.Endianness;
import org.apache.arrow.flatbuf.Footer;
import org.apache.arrow.flatbuf.Message;
import org.apache.arrow.flatbuf.MessageHeader;
import org.apache.arrow.flatbuf.RecordBatch;
import org.apache.arrow.flatbuf.Schema;
import org.apache.arrow.flatbuf.Type;
import org.jspecify.annotations.Nullable;

/**
 * An Arrow IPC file or stream as a {@link ColumnFile}, read with Arrow's format classes. Its vector classes would hold a
 * whole record batch, and a Feather file is often just one.
 */
final class ArrowColumns {
    private static final String MAGIC = "ARROW1";
    private static final int CONTINUATION = -1;
    private static final long MAX_METADATA_BYTES = 512 * ByteSize.MB;
    /** The windows of the decompressors of a column's buffers. */
    private static final long CURSOR_BYTES = 12 * ByteSize.MB;

    private final Path file;
    private final FileChannel channel;
    private final LongConsumer memory;
    private final List<ArrowType> types = new ArrayList<>();
    private final List<ColumnFile.Field> fields = new ArrayList<>();
    private final List<ColumnFile.Piece> batches = new ArrayList<>();
    private Map<Long, ArrowDictionary> dictionaries = Map.of();
    private String pandas = "";
    private Set<String> categories = Set.of();
    private long held;

    private ArrowColumns(Path file, FileChannel channel, LongConsumer memory) {
        this.file = file;
        this.channel = channel;
        this.memory = memory;
    }

    static ColumnFile open(Path file, LongConsumer memory) throws IOException {
        try (FileChannel channel = FileChannel.open(file)) {
            ArrowColumns columns = new ArrowColumns(file, channel, memory);
            String start = columns.textAt(0);
            if (start.startsWith("FEA1")) {
                throw new IOException("it is Feather version 1, which a current pandas, pyarrow or R can save anew");
            }
            if (start.equals(MAGIC)) {
                columns.readFooter();
            } else {
                columns.readStream();
            }
            return new ColumnFile(columns.fields, columns.batches, columns.pandas, columns.categories);
        }
    }

    private void readFooter() throws IOException {
        long end = channel.size() - MAGIC.length() - Integer.BYTES;
        if (!textAt(end + Integer.BYTES).equals(MAGIC)) {
            throw new IOException("it is cut short");
        }
        int length = bytesAt(end, Integer.BYTES).getInt();
        Footer footer = Footer.getRootAsFooter(bytesAt(end - length, length));
        readSchema(footer.schema(), length);
        for (int i = 0; i < footer.dictionariesLength(); i++) {
            readMessage(footer.dictionaries(i).offset());
        }
        for (int i = 0; i < footer.recordBatchesLength(); i++) {
            readMessage(footer.recordBatches(i).offset());
            if (batches.size() != i + 1) {
                throw new IOException("its footer points at no record batch");
            }
        }
    }

    private void readStream() throws IOException {
        long at = 0;
        while (at >= 0 && at < channel.size()) {
            at = readMessage(at);
        }
    }

    /** Returns where the next message starts, or -1 at the mark that ends a stream. */
    private long readMessage(long at) throws IOException {
        long start = at + (bytesAt(at, Integer.BYTES).getInt() == CONTINUATION ? 8 : 4);
        int length = bytesAt(start - Integer.BYTES, Integer.BYTES).getInt();
        if (length == 0) {
            return -1;
        }
        Message message = Message.getRootAsMessage(bytesAt(start, length));
        long body = start + length;
        if (message.bodyLength() < 0 || message.bodyLength() > channel.size() - body) {
            throw new IOException("it is cut short");
        }
        switch (message.headerType()) {
            case MessageHeader.Schema -> readSchema((Schema) message.header(new Schema()), length);
            case MessageHeader.RecordBatch -> {
                RecordBatch batch = (RecordBatch) message.header(new RecordBatch());
                batches.add(piece(new ArrowBody(file, batch, body, message.bodyLength()), dictionaries));
            }
            case MessageHeader.DictionaryBatch -> {
                DictionaryBatch batch = (DictionaryBatch) message.header(new DictionaryBatch());
                ArrowBody buffers = new ArrowBody(file, batch.data(), body, message.bodyLength());
                dictionaries = new HashMap<>(dictionaries);
                dictionaries.put(
                        batch.id(),
                        new ArrowDictionary(batch.isDelta() ? dictionaries.get(batch.id()) : null, buffers));
            }
            default -> throw new IOException("it holds something other than a table");
        }
        return body + message.bodyLength();
    }

    private void readSchema(Schema schema, int bytes) throws IOException {
        if (!types.isEmpty() || schema.endianness() != Endianness.Little) {
            throw new IOException("it has a second schema, or is big-endian");
        }
        AtomicInteger allowance = new AtomicInteger(bytes / 4);
        for (int i = 0; i < schema.fieldsLength(); i++) {
            ArrowType type = ArrowType.of(schema.fields(i), allowance, 0);
            types.add(type);
            String name = text(schema.fields(i).nameAsByteBuffer());
            fields.add(new ColumnFile.Field(name, type.item().scalar(), type.isList()));
        }
        categories = categories(schema, bytes);
        for (int i = 0; i < Math.min(bytes, schema.customMetadataLength()); i++) {
            if (text(schema.customMetadata(i).keyAsByteBuffer()).equals("pandas")) {
                pandas = text(schema.customMetadata(i).valueAsByteBuffer());
            }
        }
    }

    /** The categories in the schema that Arrow's writers add to a Parquet file, as a message in base64. */
    static Set<String> categories(String encoded) {
        try {
            ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(encoded));
            bytes.position(bytes.getInt() == CONTINUATION ? 8 : 4);
            return categories((Schema) Message.getRootAsMessage(bytes.slice()).header(new Schema()), bytes.limit());
        } catch (RuntimeException _) {
            // The file can be read without it.
            return Set.of();
        }
    }

    /** A dictionary of floats is a way to save space, and any other is a factor of R or a category of Polars or pandas. */
    private static Set<String> categories(Schema schema, int bytes) {
        return IntStream.range(0, Math.min(bytes, schema.fieldsLength()))
                .mapToObj(schema::fields)
                .filter(field -> field.dictionary() != null && field.typeType() != Type.FloatingPoint)
                .map(field -> text(field.nameAsByteBuffer()))
                .collect(Collectors.toSet());
    }

    /** The buffer of a string is checked against the metadata, which the string itself is not. */
    private static String text(@Nullable ByteBuffer bytes) {
        return bytes == null ? "" : StandardCharsets.UTF_8.decode(bytes).toString();
    }

    private String textAt(long at) throws IOException {
        return StandardCharsets.ISO_8859_1.decode(bytesAt(at, MAGIC.length())).toString();
    }

    private ByteBuffer bytesAt(long at, int length) throws IOException {
        if (at < 0 || length < 0 || length > Math.min(MAX_METADATA_BYTES, channel.size() - at)) {
            throw new IOException("it is cut short, or its metadata is damaged");
        }
        held += 2L * length;
        memory.accept(held);
        byte[] bytes = new byte[length];
        FileRange.read(channel, at, MemorySegment.ofArray(bytes));
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private ColumnFile.Piece piece(ArrowBody body, Map<Long, ArrowDictionary> soFar) throws IOException {
        List<BufferRange> places = body.places(types);
        ColumnFile.Cursors cursors =
                (field, limit) -> new ArrowCursor(body, types.get(field), places.get(field), soFar, limit);
        return new ColumnFile.Piece(file, body.batch().length(), _ -> CURSOR_BYTES, cursors);
    }
}
