package dsvd.formats.columnar;

import dsvd.formats.text.Text;
import dsvd.matrix.parquet.ColumnPages.Page;
import dsvd.matrix.parquet.Runs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import java.util.UUID;
import java.util.function.LongConsumer;
import org.apache.parquet.bytes.ByteBufferInputStream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ValuesType;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Decodes the values of a column chunk's pages. Plain numbers and dictionaries, which nearly all files use, are read in
 * bulk; Parquet's own readers do the other encodings.
 */
final class ParquetValues {
    private static final int STRING_BYTES = 56;
    private static final int MOST_DELTA_BLOCK = 1 << 20;
    private static final long JULIAN_EPOCH = 2_440_588;
    private static final long MICROS_A_DAY = 86_400_000_000L;

    private final SchemaElement element;
    private final Type physical;
    private final boolean uuid;
    private final Scalar scalar;
    private final LongConsumer memory;
    private final long intMask;
    private final int[] ids = new int[ColumnBatch.CAPACITY];
    private long[] dictionary = new long[0];
    private String[] dictionaryTexts = new String[0];
    private long dictionaryBytes;

    private ByteBuffer plain = ByteBuffer.allocate(0);
    private @Nullable Runs idRuns;
    private @Nullable ValuesReader reader;

    ParquetValues(SchemaElement element, LongConsumer memory) {
        this.element = element;
        this.physical = Objects.requireNonNull(element.getType());
        this.uuid = ParquetColumns.logicalType(element).isSetUUID();
        this.scalar = ParquetColumns.scalar(element);
        this.memory = memory;
        this.intMask = scalar.type() == Scalar.Type.UNSIGNED ? 0xffffffffL : -1L;
    }

    long dictionaryBytes() {
        return dictionaryBytes;
    }

    void start(Page page) throws IOException {
        plain = page.values();
        idRuns = null;
        reader = null;
        Encoding encoding = page.encoding();
        if (!plain.hasRemaining()) {
            return;
        }
        if (encoding == Encoding.RLE_DICTIONARY || encoding == Encoding.PLAIN_DICTIONARY) {
            idRuns = new Runs(plain, plain.get());
        } else if (encoding != Encoding.PLAIN || width() == 0) {
            reader = libraryReader(page);
        }
        if (page.dictionary()) {
            readDictionary(page.count());
        }
    }

    private void readDictionary(int count) throws IOException {
        if (count > 8L * plain.remaining()) {
            throw new IOException("a dictionary holds fewer values than it states");
        }
        dictionaryBytes = 8L * count + (scalar.isText() ? (long) STRING_BYTES * count + plain.remaining() : 0);
        memory.accept(dictionaryBytes + plain.remaining());
        dictionary = new long[count];
        dictionaryTexts = new String[scalar.isText() ? count : 0];
        read(dictionary, dictionaryTexts, 0, count);
    }

    private ValuesReader libraryReader(Page page) throws IOException {
        if (page.encoding().name().startsWith("DELTA")) {
            // The library allocates whatever the header of a delta block states.
            ByteBuffer header = plain.duplicate();
            long block = Runs.varint(header);
            long miniBlocks = Runs.varint(header);
            long count = Runs.varint(header);
            if ((block | miniBlocks | count) < 0
                    || block > MOST_DELTA_BLOCK
                    || miniBlocks > block
                    || count > page.count()) {
                throw new IOException("a page of differences is damaged");
            }
            memory.accept(16 * count + plain.remaining());
        }
        String name = physical == Type.BYTE_ARRAY ? "BINARY" : physical.name();
        PrimitiveType type = new PrimitiveType(
                PrimitiveType.Repetition.REQUIRED, PrimitiveTypeName.valueOf(name), element.getType_length(), "value");
        ValuesReader opened = org.apache.parquet.column.Encoding.valueOf(
                        page.encoding().name())
                .getValuesReader(new ColumnDescriptor(new String[] {"value"}, type, 0, 0), ValuesType.VALUES);
        opened.initFromPage(page.count(), ByteBufferInputStream.wrap(plain));
        return opened;
    }

    /** The bytes of a plain value that is read in bulk, or 0. */
    private int width() {
        return switch (physical) {
            case INT32, FLOAT -> Integer.BYTES;
            case INT64, DOUBLE -> Long.BYTES;
            default -> 0;
        };
    }

    /** Puts the next {@code count} values, none of them null, at {@code at} of the array that suits their type. */
    void read(long[] raw, String[] texts, int at, int count) {
        if (idRuns != null) {
            idRuns.read(ids, count);
            for (int i = 0; i < count; i++) {
                raw[at + i] = dictionary[ids[i]];
            }
            for (int i = 0; scalar.isText() && i < count; i++) {
                texts[at + i] = dictionaryTexts[ids[i]];
            }
        } else if (reader != null) {
            for (int i = at; i < at + count; i++) {
                if (scalar.isText()) {
                    texts[i] = text(reader.readBytes().getBytes());
                } else {
                    raw[i] = readRaw(reader);
                }
            }
        } else if (width() == Long.BYTES) {
            plain.asLongBuffer().get(raw, at, count);
            plain.position(plain.position() + count * Long.BYTES);
        } else {
            for (int i = at; i < at + count; i++) {
                raw[i] = plain.getInt() & intMask;
            }
        }
    }

    private long readRaw(ValuesReader from) {
        return switch (physical) {
            case BOOLEAN -> from.readBoolean() ? 1 : 0;
            case INT32 -> from.readInteger() & intMask;
            case INT64 -> from.readLong();
            case FLOAT -> Float.floatToRawIntBits(from.readFloat());
            case DOUBLE -> Double.doubleToRawLongBits(from.readDouble());
            case INT96 -> {
                ByteBuffer time = from.readBytes().toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
                yield time.getLong() / 1000 + (time.getInt() - JULIAN_EPOCH) * MICROS_A_DAY;
            }
            case BYTE_ARRAY, FIXED_LEN_BYTE_ARRAY -> {
                byte[] bytes = from.readBytes().getBytes();
                yield scalar.type() == Scalar.Type.HALF
                        ? ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getShort()
                        : Scalar.wideDecimal(bytes, ParquetColumns.decimalPlaces(element));
            }
        };
    }

    private String text(byte[] bytes) {
        if (uuid) {
            ByteBuffer halves = ByteBuffer.wrap(bytes);
            return new UUID(halves.getLong(), halves.getLong()).toString();
        }
        return Text.decode(bytes, 0, bytes.length);
    }
}
