package dsvd.matrix.parquet;

import static dsvd.matrix.parquet.Thrift.stated;

import dsvd.matrix.file.FileRange;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.function.LongConsumer;
import java.util.zip.CRC32;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.PageHeader;
import org.jspecify.annotations.Nullable;

/** The pages of one column chunk in order. It holds one page, which the next one overwrites. */
public final class ColumnPages {
    private static final int USUAL_HEADER_BYTES = 512;
    private static final int MAX_HEADER_BYTES = 16 << 20;
    private static final ByteBuffer NO_LEVELS = ByteBuffer.allocate(0);

    /**
     * One page, expanded.
     *
     * @param count its values, with nulls and empty lists
     * @param values the encoded values that are not null, little-endian
     */
    public record Page(
            boolean dictionary, int count, Encoding encoding, Runs repetition, Runs definition, ByteBuffer values) {}

    private final FileChannel channel;
    private final Leaf leaf;
    private final ParquetFile.ColumnSpan chunk;
    private final LongConsumer memory;
    private byte[] stored = new byte[0];
    private byte[] expanded = new byte[0];
    private long position;
    private long valuesLeft;

    /** {@code memory} is told the bytes of each page before they are allocated. */
    public ColumnPages(FileChannel channel, Leaf leaf, ParquetFile.ColumnSpan chunk, LongConsumer memory) {
        this.channel = channel;
        this.leaf = leaf;
        this.chunk = chunk;
        this.memory = memory;
        this.position = chunk.start();
        this.valuesLeft = chunk.values();
    }

    /** The next page, or null after the last. Damage is an {@link IOException} or an unchecked one from a buffer. */
    public @Nullable Page next() throws IOException {
        while (valuesLeft > 0) {
            PageHeader header = readHeader();
            readBody(header);
            Page page =
                    switch (stated(header.getType())) {
                        case DATA_PAGE -> firstVersion(stated(header.getData_page_header()), expand(header, 0, true));
                        case DATA_PAGE_V2 -> secondVersion(header);
                        case DICTIONARY_PAGE -> {
                            int count =
                                    stated(header.getDictionary_page_header()).getNum_values();
                            Runs none = runs(NO_LEVELS, 0);
                            yield new Page(true, count, Encoding.PLAIN, none, none, expand(header, 0, true));
                        }
                        case INDEX_PAGE -> null;
                    };
            if (page != null) {
                valuesLeft -= page.dictionary() ? 0 : page.count();
                if (page.count() < 0 || valuesLeft < 0) {
                    throw new IOException("a page holds more values than its column");
                }
                return page;
            }
        }
        return null;
    }

    /** A header does not state its own length, and long statistics can make it long. */
    private PageHeader readHeader() throws IOException {
        for (int most = USUAL_HEADER_BYTES; ; most *= 32) {
            byte[] bytes = new byte[(int) Math.min(most, chunk.end() - position)];
            FileRange.read(channel, position, MemorySegment.ofArray(bytes));
            ByteArrayInputStream in = new ByteArrayInputStream(bytes);
            try {
                PageHeader header = Thrift.read(new PageHeader(), in, bytes.length, "a page header");
                position += bytes.length - in.available();
                return header;
            } catch (IOException e) {
                if (bytes.length < most || most >= MAX_HEADER_BYTES) {
                    throw e;
                }
            }
        }
    }

    private void readBody(PageHeader header) throws IOException {
        int size = header.getCompressed_page_size();
        if (size < 0 || size > chunk.end() - position || header.getUncompressed_page_size() < 0) {
            throw new IOException("a page lies outside its column");
        }
        memory.accept((long) size + header.getUncompressed_page_size());
        stored = stored.length < size ? new byte[size + size / 16] : stored;
        FileRange.read(channel, position, MemorySegment.ofArray(stored).asSlice(0, size));
        position += size;
        if (header.isSetCrc()) {
            CRC32 crc = new CRC32();
            crc.update(stored, 0, size);
            if ((int) crc.getValue() != header.getCrc()) {
                throw new IOException("a page does not match its checksum");
            }
        }
    }

    private ByteBuffer expand(PageHeader header, int from, boolean compressed) throws IOException {
        int storedBytes = header.getCompressed_page_size() - from;
        int size = header.getUncompressed_page_size() - from;
        if (!compressed || size == 0 || chunk.codec() == CompressionCodec.UNCOMPRESSED) {
            return ByteBuffer.wrap(stored, from, storedBytes).slice().order(ByteOrder.LITTLE_ENDIAN);
        }
        expanded = expanded.length < size ? new byte[size + size / 16] : expanded;
        Codecs.expand(chunk.codec(), stored, from, storedBytes, expanded, size);
        return ByteBuffer.wrap(expanded, 0, size).order(ByteOrder.LITTLE_ENDIAN);
    }

    private Page firstVersion(DataPageHeader header, ByteBuffer body) throws IOException {
        Runs repetition = levels(body, leaf.maxRepetition(), stated(header.getRepetition_level_encoding()));
        Runs definition = levels(body, leaf.maxDefinition(), stated(header.getDefinition_level_encoding()));
        ByteBuffer values = body.slice().order(ByteOrder.LITTLE_ENDIAN);
        return new Page(false, header.getNum_values(), stated(header.getEncoding()), repetition, definition, values);
    }

    private Page secondVersion(PageHeader page) throws IOException {
        DataPageHeaderV2 header = stated(page.getData_page_header_v2());
        int repetition = header.getRepetition_levels_byte_length();
        int definition = header.getDefinition_levels_byte_length();
        return new Page(
                false,
                header.getNum_values(),
                stated(header.getEncoding()),
                runs(ByteBuffer.wrap(stored, 0, repetition), leaf.maxRepetition()),
                runs(ByteBuffer.wrap(stored, repetition, definition), leaf.maxDefinition()),
                expand(page, repetition + definition, header.isIs_compressed()));
    }

    private static Runs levels(ByteBuffer body, int most, Encoding encoding) throws IOException {
        if (most == 0) {
            return runs(NO_LEVELS, 0);
        }
        if (encoding != Encoding.RLE) {
            throw new IOException("its levels have the obsolete encoding " + encoding);
        }
        int length = body.getInt();
        ByteBuffer levels = body.slice(body.position(), length);
        body.position(body.position() + length);
        return runs(levels, most);
    }

    private static Runs runs(ByteBuffer levels, int most) {
        return new Runs(levels, Integer.SIZE - Integer.numberOfLeadingZeros(most));
    }
}
