package dsvd.formats.hdf5;

import dsvd.formats.text.Text;
import io.jhdf.Utils;
import io.jhdf.storage.HdfBackingStorage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Texts of variable length, from the collections of a file's global heap (HDF5 file format, section III.E). It holds one collection, where
 * jHDF makes several objects for each text, and parses a collection again for each piece of an array.
 */
final class GlobalHeap {
    /** "GCOL". */
    private static final int SIGNATURE = 0x4c4f4347;

    /** The bytes before the size, in the header of a collection and in that of an object. */
    private static final int BEFORE_SIZE = 8;

    private final HdfBackingStorage file;
    private final int header;
    private long address = -1;
    private ByteBuffer collection = ByteBuffer.allocate(0);

    /** Where each object starts, by its index. */
    private int[] starts = {};

    GlobalHeap(HdfBackingStorage file) {
        this.file = file;
        this.header = padded(BEFORE_SIZE + file.getSizeOfLengths());
    }

    /** The text that the next element refers to, by its length, its collection and its index. */
    String next(ByteBuffer elements) throws IOException {
        int length = elements.getInt();
        long at = Utils.readBytesAsUnsignedLong(elements, file.getSizeOfOffsets());
        int index = elements.getInt();
        if (length == 0 || index == 0) {
            return "";
        }
        if (at != address) {
            load(at);
        }
        if (index < 0 || index >= starts.length || starts[index] == 0 || length < 0 || length > size(starts[index])) {
            throw damaged();
        }
        int first = starts[index] + header;
        return Text.decode(collection.array(), first, first + length);
    }

    private void load(long at) throws IOException {
        address = -1;
        read(at, header);
        if (collection.getInt(0) != SIGNATURE) {
            throw damaged();
        }
        read(at, size(0));
        starts = new int[Math.min(1 << Character.SIZE, collection.limit() / header)];
        // The object with index 0 is the free space at the end.
        for (int start = header; start + header <= collection.limit() && collection.getChar(start) != 0; ) {
            int index = collection.getChar(start);
            int size = size(start);
            if (size > collection.limit() - start - header) {
                throw damaged();
            }
            starts = index < starts.length ? starts : Arrays.copyOf(starts, 1 << Character.SIZE);
            starts[index] = start;
            start += header + padded(size);
        }
        address = at;
    }

    private void read(long at, int bytes) throws IOException {
        if (bytes < header || at < 0 || at > file.size() - bytes) {
            throw damaged();
        }
        collection = file.readBufferFromAddress(at, bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private int size(int start) {
        return Utils.readBytesAsUnsignedInt(collection.position(start + BEFORE_SIZE), file.getSizeOfLengths());
    }

    private static int padded(int bytes) {
        return (bytes + Long.BYTES - 1) & -Long.BYTES;
    }

    private static IOException damaged() {
        return new IOException("they are damaged");
    }
}
