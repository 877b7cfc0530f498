package dsvd.formats.table;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dsvd.formats.MatrixSink.LabelList;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Numbers the distinct ids of one side as they first appear. An id is a whole number that is not negative, or text. The
 * table lies outside the heap and takes 16 to 32 bytes an id, and the text.
 */
public final class Ids implements AutoCloseable {
    /** The limit on the ids of one side. */
    public static final int MAX_IDS = 1 << 30;

    private static final long GOLDEN = 0x9e3779b97f4a7c15L;
    private static final int MOST_DIGITS = 18;
    private static final int MOST_COMPARED = 1 << 18;

    private final LongConsumer memory;
    /** For each id its number, or the complement of where its length, hash and bytes start in {@link #texts}. */
    private final Store keys = new Store();
    /** Open addressing; a slot holds the index of an id plus 1. */
    private final Store slots = new Store();

    private final Store texts = new Store();
    private long textBytes;
    private int slotBits = 10;
    private int size;

    /** {@code memory} is told of each change in the bytes held, before it happens. */
    public Ids(LongConsumer memory) {
        this.memory = memory;
        slots.resize(4L << slotBits, 0);
    }

    /** The number that these bytes spell in its shortest form, or -1: 007 is text, and another id than 7. */
    public static long number(byte[] bytes, int from, int to) {
        if (to == from || to - from > MOST_DIGITS || (bytes[from] == '0' && to - from > 1)) {
            return -1;
        }
        long value = 0;
        for (int at = from; at < to; at++) {
            int digit = bytes[at] - '0';
            if (digit < 0 || digit > 9) {
                return -1;
            }
            value = 10 * value + digit;
        }
        return value;
    }

    public int size() {
        return size;
    }

    public int indexOf(long number) {
        long slot = slotOf(number);
        return indexIn(slot) >= 0 ? indexIn(slot) : add(slot, number);
    }

    /** The index of ASCII text that is not a {@link #number}. */
    public int indexOf(byte[] bytes, int from, int to) {
        long slot = slotOf(bytes, from, to);
        return indexIn(slot) >= 0 ? indexIn(slot) : add(slot, ~store(hash(bytes, from, to), bytes, from, to));
    }

    public int indexOf(String id) {
        byte[] bytes = bytesOf(id);
        long number = number(bytes, 0, bytes.length);
        return number >= 0 ? indexOf(number) : indexOf(bytes, 0, bytes.length);
    }

    /** The index of an id that has been seen, or -1. */
    public int find(String id) {
        byte[] bytes = bytesOf(id);
        long number = number(bytes, 0, bytes.length);
        return indexIn(number >= 0 ? slotOf(number) : slotOf(bytes, 0, bytes.length));
    }

    /** An id is the same with an accent stored apart, as macOS does it, or with a no-break space at its end. */
    private static byte[] bytesOf(String id) {
        return Normalizer.normalize(
                        id.length() > 1 && id.endsWith("\u00a0") ? id.substring(0, id.length() - 1) : id,
                        Normalizer.Form.NFC)
                .getBytes(StandardCharsets.UTF_8);
    }

    /** The slot that holds the id, or the free one where it belongs. */
    private long slotOf(long number) {
        long slot = home(number);
        while (indexIn(slot) >= 0 && key(indexIn(slot)) != number) {
            slot = next(slot);
        }
        return slot;
    }

    private long slotOf(byte[] bytes, int from, int to) {
        int hash = hash(bytes, from, to);
        long slot = home(hash);
        for (; indexIn(slot) >= 0; slot = next(slot)) {
            long at = ~key(indexIn(slot));
            if (at >= 0 && textInt(at + 4) == hash && textInt(at) == to - from && holds(at + 8, bytes, from, to)) {
                break;
            }
        }
        return slot;
    }

    private int indexIn(long slot) {
        return slots.bytes.getAtIndex(JAVA_INT, slot) - 1;
    }

    private static int hash(byte[] bytes, int from, int to) {
        long mixed = 0;
        for (int at = from; at < to; at++) {
            mixed = (mixed + bytes[at]) * GOLDEN;
        }
        return Long.hashCode(mixed);
    }

    /**
     * Puts the ids in their final order, rising if all are numbers and otherwise as they came, and hands on their labels.
     *
     * @return the final place of each index
     */
    int[] finish(LabelList labels) {
        memory.accept(4L * size);
        int[] places = new int[size];
        if (textBytes > 0) {
            for (int index = 0; index < size; index++) {
                places[index] = index;
                labels.add(List.of(label(key(index))));
            }
            return places;
        }
        memory.accept(8L * size);
        long[] sorted = keys.bytes.asSlice(0, 8L * size).toArray(JAVA_LONG);
        Arrays.sort(sorted);
        for (int place = 0; place < size; place++) {
            places[indexOf(sorted[place])] = place;
            labels.add(List.of(label(sorted[place])));
        }
        return places;
    }

    /** The first id that is text, where few are: such an id is more often a mistake than a name. Otherwise nothing. */
    String strayText() {
        int count = 0;
        long first = 0;
        for (int index = size - 1; index >= 0; index--) {
            count += key(index) < 0 ? 1 : 0;
            first = key(index) < 0 ? key(index) : first;
        }
        return count > 0 && count <= size / 4 ? label(first) : "";
    }

    /** Two of the first ids that differ only in letter case or in marks that do not show, or none. */
    List<String> twins() {
        if (allNumbers()) {
            return List.of();
        }
        // Each holds the hash of an id above its index, so that sorting brings twins together.
        long[] hashes = new long[Math.min(size, MOST_COMPARED)];
        Arrays.setAll(hashes, index -> (folded(index).hashCode() * GOLDEN & -MAX_IDS) | index);
        Arrays.sort(hashes);
        for (int at = 1; at < hashes.length; at++) {
            int first = (int) hashes[at - 1] & (MAX_IDS - 1);
            int second = (int) hashes[at] & (MAX_IDS - 1);
            if (hashes[at] - second == hashes[at - 1] - first && folded(first).equals(folded(second))) {
                return List.of(label(key(first)), label(key(second)));
            }
        }
        return List.of();
    }

    private String folded(int index) {
        StringBuilder folded = new StringBuilder();
        for (char letter : label(key(index)).toCharArray()) {
            if (!Character.isIdentifierIgnorable(letter) && letter != '\ufffd') {
                folded.append(Character.toLowerCase(letter));
            }
        }
        return folded.toString();
    }

    boolean allNumbers() {
        return textBytes == 0;
    }

    private String label(long key) {
        if (key >= 0) {
            return Long.toString(key);
        }
        byte[] bytes = texts.bytes.asSlice(~key + 8, textInt(~key)).toArray(JAVA_BYTE);
        return Text.decode(bytes, 0, bytes.length);
    }

    private boolean holds(long at, byte[] bytes, int from, int to) {
        for (int i = from; i < to; i++) {
            if (texts.bytes.get(JAVA_BYTE, at + i - from) != bytes[i]) {
                return false;
            }
        }
        return true;
    }

    private long store(int hash, byte[] bytes, int from, int to) {
        long at = textBytes;
        textBytes += 8L + to - from;
        texts.makeRoom(textBytes);
        texts.bytes.set(JAVA_INT_UNALIGNED, at, to - from);
        texts.bytes.set(JAVA_INT_UNALIGNED, at + 4, hash);
        MemorySegment.copy(bytes, from, texts.bytes, JAVA_BYTE, at + 8, to - from);
        return at;
    }

    private int add(long slot, long key) {
        if (size == MAX_IDS) {
            throw Failure.badInput("The list has more distinct ids than the limit of " + MAX_IDS + ".");
        }
        keys.makeRoom(8L * (size + 1));
        keys.bytes.setAtIndex(JAVA_LONG, size, key);
        slots.bytes.setAtIndex(JAVA_INT, slot, ++size);
        if (size > 1L << (slotBits - 1)) {
            rehash();
        }
        return size - 1;
    }

    private void rehash() {
        slots.close();
        slots.resize(4L << ++slotBits, 0);
        for (int index = 0; index < size; index++) {
            long key = key(index);
            long slot = home(key >= 0 ? key : textInt(~key + 4));
            while (indexIn(slot) >= 0) {
                slot = next(slot);
            }
            slots.bytes.setAtIndex(JAVA_INT, slot, index + 1);
        }
    }

    private long home(long hash) {
        long mixed = hash * GOLDEN;
        return ((mixed ^ (mixed >>> 32)) * GOLDEN) >>> (Long.SIZE - slotBits);
    }

    private long next(long slot) {
        return (slot + 1) & ((1L << slotBits) - 1);
    }

    private long key(int index) {
        return keys.bytes.getAtIndex(JAVA_LONG, index);
    }

    private int textInt(long at) {
        return texts.bytes.get(JAVA_INT_UNALIGNED, at);
    }

    @Override
    public void close() {
        keys.close();
        slots.close();
        texts.close();
    }

    /** Native memory that grows, and that gives its old bytes back at once. */
    private final class Store {
        private Arena arena = Arena.ofShared();
        private MemorySegment bytes = MemorySegment.NULL;

        void makeRoom(long wanted) {
            if (wanted > bytes.byteSize()) {
                resize(wanted + wanted / 2 + 4096, bytes.byteSize());
            }
        }

        void resize(long size, long kept) {
            memory.accept(size);
            Arena larger = Arena.ofShared();
            MemorySegment moved = larger.allocate(size, Long.BYTES);
            MemorySegment.copy(bytes, 0, moved, 0, kept);
            close();
            arena = larger;
            bytes = moved;
        }

        void close() {
            if (bytes.byteSize() > 0) {
                memory.accept(-bytes.byteSize());
                arena.close();
                bytes = MemorySegment.NULL;
            }
        }
    }
}
