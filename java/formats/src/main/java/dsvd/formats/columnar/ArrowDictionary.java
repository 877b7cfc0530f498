package dsvd.formats.columnar;

import dsvd.formats.columnar.ArrowBody.BufferRange;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The values that a categorical Arrow column points into. They are read when a column first needs them. */
final class ArrowDictionary {
    private static final int ENTRY_BYTES = 72;

    private final @Nullable ArrowDictionary earlier;
    private final ArrowBody body;
    private long[] raw = new long[0];
    private String[] texts = new String[0];
    private byte[] marks = new byte[0];
    private long bytes;
    private boolean loaded;

    /** The values in {@code body}, after those of {@code earlier}. */
    ArrowDictionary(@Nullable ArrowDictionary earlier, ArrowBody body) {
        this.earlier = earlier;
        this.body = body;
    }

    synchronized void load(ArrowType type, LongConsumer memory) throws IOException {
        if (loaded) {
            return;
        }
        if (earlier != null) {
            earlier.load(type, memory);
            raw = earlier.raw;
            texts = earlier.texts;
            marks = earlier.marks;
            bytes = earlier.bytes;
        }
        BufferRange place = new BufferRange(0, 0, 0);
        int size = raw.length;
        int total = Math.toIntExact(size + body.node(place).length());
        bytes += (long) ENTRY_BYTES * (total - size);
        memory.accept(bytes);
        raw = Arrays.copyOf(raw, total);
        texts = Arrays.copyOf(texts, total);
        marks = Arrays.copyOf(marks, total);
        ColumnBatch batch = new ColumnBatch();
        try (ColumnFile.Cursor cursor = new ArrowCursor(body, type, place, Map.of(), memory)) {
            for (; cursor.read(batch); size += batch.size) {
                System.arraycopy(batch.raw, 0, raw, size, batch.size);
                System.arraycopy(batch.texts, 0, texts, size, batch.size);
                System.arraycopy(batch.marks, 0, marks, size, batch.size);
                for (int i = 0; type.scalar().isText() && i < batch.size; i++) {
                    bytes += batch.label(i, type.scalar()).length();
                }
                memory.accept(bytes);
            }
        }
        loaded = true;
    }

    void copy(int index, ColumnBatch batch, int slot) {
        batch.raw[slot] = raw[index];
        batch.texts[slot] = texts[index];
        batch.marks[slot] |= marks[index];
    }
}
