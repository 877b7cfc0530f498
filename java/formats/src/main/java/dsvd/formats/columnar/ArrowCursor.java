package dsvd.formats.columnar;

import dsvd.formats.columnar.ArrowBody.BufferRange;
import dsvd.formats.columnar.ArrowType.Form;
import dsvd.formats.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** The slots of one column of a record batch, streamed from its buffers. */
final class ArrowCursor implements ColumnFile.Cursor {
    private static final int INLINE_VIEW_BYTES = 12;
    private static final int MAX_VIEW_DATA = 1 << 30;

    private final ArrowBody body;
    private final LongConsumer memory;
    private final List<ArrowBuffer> opened = new ArrayList<>();
    private final Array values;
    private final @Nullable Array lists;
    private long itemsLeft;

    ArrowCursor(
            ArrowBody body,
            ArrowType type,
            BufferRange place,
            Map<Long, ArrowDictionary> dictionaries,
            LongConsumer memory)
            throws IOException {
        this.body = body;
        this.memory = memory;
        try {
            this.lists = type.isList() ? new Array(type, place, dictionaries) : null;
            this.values = new Array(type.item(), type.isList() ? body.firstChild(type, place) : place, dictionaries);
            if (lists != null) {
                values.skip(lists.offset);
            }
        } catch (IOException | RuntimeException e) {
            IOUtils.closeQuietly(opened.toArray(ArrowBuffer[]::new));
            throw e;
        }
    }

    @Override
    public boolean read(ColumnBatch batch) throws IOException {
        int size = 0;
        if (lists == null) {
            for (int count = (int) Math.min(ColumnBatch.CAPACITY, values.left); size < count; size++) {
                values.read(batch, size, (byte) 0);
            }
        }
        for (; lists != null && size < ColumnBatch.CAPACITY && (itemsLeft > 0 || lists.left > 0); size++) {
            if (itemsLeft > 0) {
                values.read(batch, size, ColumnBatch.SAME_ROW);
                itemsLeft--;
                continue;
            }
            boolean valid = lists.nextIsValid();
            long length = lists.type.form() == Form.LIST ? lists.nextLength() : lists.type.parameter();
            if (valid && length > 0) {
                values.read(batch, size, (byte) 0);
                itemsLeft = length - 1;
            } else {
                values.skip(length);
                batch.marks[size] = ColumnBatch.NO_ITEMS | ColumnBatch.NULL;
            }
        }
        batch.size = size;
        return size > 0;
    }

    @Override
    public void close() throws IOException {
        IOUtils.close(opened.toArray(ArrowBuffer[]::new));
    }

    /** One Arrow array: the column itself, or the items of its lists. */
    private final class Array {
        private final ArrowType type;
        private final @Nullable ArrowBuffer validity;
        /** Values, offsets, views or dictionary indices. */
        private final ArrowBuffer main;

        private final ArrowBuffer characters;
        private final @Nullable ArrowDictionary dictionary;
        private final List<byte[]> viewData = new ArrayList<>();
        private final long mask;
        private @Nullable ColumnBatch passed;
        private long left;
        private long offset;
        private int longest = 256;

        Array(ArrowType type, BufferRange place, Map<Long, ArrowDictionary> dictionaries) throws IOException {
            this.type = type;
            this.left = body.node(place).length();
            this.validity = body.node(place).nullCount() == 0 ? null : buffer(place, 0);
            this.main = buffer(place, 1 < type.buffers() ? 1 : -1);
            this.characters = type.form() == Form.STRING ? buffer(place, 2) : main;
            boolean unsigned = type.form() == Form.DICTIONARY || type.scalar().type() == Scalar.Type.UNSIGNED;
            this.mask = unsigned ? -1L >>> (Long.SIZE - Byte.SIZE * type.bytes()) : -1L;
            this.dictionary = type.form() == Form.DICTIONARY ? dictionaries.get(type.parameter()) : null;
            if (dictionary != null) {
                dictionary.load(type.children().getFirst(), memory);
            }
            if (left > 0 && (type.form() == Form.STRING || type.form() == Form.LIST)) {
                offset = main.next(type.bytes());
                characters.skip(type.form() == Form.STRING ? offset : 0);
            }
            if (type.form() == Form.VIEW) {
                loadViewData(place);
            }
        }

        private ArrowBuffer buffer(BufferRange place, int index) throws IOException {
            opened.add(new ArrowBuffer(index < 0 ? InputStream.nullInputStream() : body.open(place.buffer() + index)));
            return opened.getLast();
        }

        /** Views point anywhere into their data, so it has to be held. */
        private void loadViewData(BufferRange place) throws IOException {
            long held = 0;
            for (int i = 0; i < body.viewBuffers(place); i++) {
                int index = place.buffer() + type.buffers() + i;
                long size;
                try (InputStream in = body.open(index)) {
                    size = IOUtils.skip(in, MAX_VIEW_DATA);
                }
                held += size;
                memory.accept(held);
                try (InputStream in = body.open(index)) {
                    viewData.add(IOUtils.readFully(in, (int) size));
                }
            }
        }

        boolean nextIsValid() throws IOException {
            if (left-- <= 0) {
                throw new IOException("a list runs past the end of its items");
            }
            return validity == null || validity.nextBit();
        }

        long nextLength() throws IOException {
            long start = offset;
            offset = main.next(type.bytes());
            if (start < 0 || offset < start) {
                throw new IOException("the offsets of a column fall");
            }
            return offset - start;
        }

        void skip(long count) throws IOException {
            for (long i = 0; i < count; i++) {
                passed = passed == null ? new ColumnBatch() : passed;
                read(passed, 0, (byte) 0);
            }
        }

        void read(ColumnBatch batch, int slot, byte marks) throws IOException {
            boolean valid = nextIsValid();
            batch.marks[slot] = valid ? marks : (byte) (marks | ColumnBatch.NULL);
            if (type.form() == Form.FIXED) {
                batch.raw[slot] = main.next(type.bytes()) & mask;
            } else {
                readRarer(batch, slot, valid);
            }
        }

        private void readRarer(ColumnBatch batch, int slot, boolean valid) throws IOException {
            switch (type.form()) {
                case BITS -> batch.raw[slot] = main.nextBit() ? 1 : 0;
                case WIDE_DECIMAL -> batch.raw[slot] = nextWideDecimal();
                case STRING -> batch.texts[slot] = nextString();
                case VIEW -> batch.texts[slot] = nextView(valid);
                default -> {
                    long index = main.next(type.bytes()) & mask;
                    if (valid && dictionary == null) {
                        throw new IOException("the dictionary of a column is missing");
                    }
                    if (valid && dictionary != null) {
                        dictionary.copy(Math.toIntExact(index), batch, slot);
                    }
                }
            }
        }

        private long nextWideDecimal() throws IOException {
            byte[] bigEndian = new byte[type.bytes()];
            for (int at = bigEndian.length - 1; at >= 0; at--) {
                bigEndian[at] = (byte) main.next(1);
            }
            return Scalar.wideDecimal(bigEndian, (int) type.parameter());
        }

        private String nextString() throws IOException {
            int length = Math.toIntExact(nextLength());
            if (length > longest) {
                longest = length;
                memory.accept(4L * length);
            }
            return Text.decode(characters.nextBytes(length), 0, length);
        }

        private String nextView(boolean valid) throws IOException {
            int length = (int) main.next(4);
            if (!valid || length <= INLINE_VIEW_BYTES) {
                return Text.decode(main.nextBytes(INLINE_VIEW_BYTES), 0, valid ? length : 0);
            }
            main.skip(4);
            byte[] data = viewData.get((int) main.next(4));
            int start = (int) main.next(4);
            return Text.decode(data, start, start + length);
        }
    }
}
