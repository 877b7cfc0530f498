package dsvd.formats.array;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import dsvd.formats.Input;
import dsvd.formats.numpy.ElementType;
import dsvd.formats.text.Expansion;
import dsvd.matrix.Selection;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The numbers of an array in a file, counted in C order. Any number of threads can read any parts of it, each with a
 * {@link Reader} of its own. Damage is a {@link Failure} that names the array.
 */
public final class NumericArray {
    /** The type that a reader delivers, in this machine's byte order. */
    public enum Target {
        /** Packed values are unpacked, and a fill value is NaN. */
        FLOAT32('f', 4),
        FLOAT64('f', 8),
        /** For arrays of integers. One that does not fit becomes the nearest that does, so a range check finds it. */
        INT32('i', 4),
        INT64('i', 8);

        private final char kind;
        private final int bytes;

        Target(char kind, int bytes) {
            this.kind = kind;
            this.bytes = bytes;
        }

        public static Target of(Precision precision) {
            return precision == Precision.FLOAT32 ? FLOAT32 : FLOAT64;
        }

        ValueLayout layout() {
            return switch (this) {
                case FLOAT32 -> JAVA_FLOAT_UNALIGNED;
                case FLOAT64 -> JAVA_DOUBLE_UNALIGNED;
                case INT32 -> JAVA_INT_UNALIGNED;
                case INT64 -> JAVA_LONG_UNALIGNED;
            };
        }

        public ElementType type() {
            return new ElementType(kind, bytes, ByteOrder.nativeOrder());
        }
    }

    private final Input input;
    private final StoredArray array;
    private final Packing packing;
    private final StoredArray.Storage storage;
    private final long size;
    private final long lineSize;

    public NumericArray(Input input, StoredArray array) {
        this.input = input;
        this.array = array;
        this.size = array.size();
        this.lineSize = array.rowSize();
        if (!array.type().isReal()) {
            throw input.bad(array.title() + " does not hold real numbers.");
        }
        try {
            this.packing = Packing.of(array);
            // It may not claim far more values than its bytes can hold, counting one byte for each.
            new Expansion(input.path(), size < ByteSize.MB ? 0 : array.storedBytes()).add(size);
            this.storage = array.storage();
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    /** The array in a message. */
    public String title() {
        return array.title();
    }

    public long[] shape() {
        return array.shape();
    }

    public long size() {
        return size;
    }

    /** The elements of a line, which is one index of the first dimension. */
    public long lineSize() {
        return lineSize;
    }

    /** The type in the file. */
    public ElementType type() {
        return packing.type();
    }

    /** The type of 8 or 16 bits that holds every value that is not missing, or else {@code REAL}. */
    public Encoding.Codes exactCodes() {
        return packing.rescales() ? Encoding.Codes.REAL : type().codes();
    }

    /** The position of the first element in the input file, if all follow it in order and mean what they hold. */
    public OptionalLong offset() {
        return storage.offset() >= 0 && packing.isPlain() ? OptionalLong.of(storage.offset()) : OptionalLong.empty();
    }

    /** Reads that start and end at multiples of this many lines decode no chunk twice. */
    public long chunkLines() {
        return storage.chunkRows();
    }

    /** The elements that are decoded together: 1 where any can be read alone. */
    public long chunkSize() {
        return storage.chunkSize();
    }

    /** The most that is held for the array, however many read it. */
    public long sharedBytes() {
        return storage.sharedBytes();
    }

    /** The most that one reader holds. */
    public long readerBytes() {
        return storage.readerBytes() + Conversion.SCRATCH_BYTES;
    }

    Packing packing() {
        return packing;
    }

    /** A reader for one thread, which needs no closing. Without a {@code target} it delivers the stored bytes. */
    public synchronized Reader reader(@Nullable Target target) {
        try {
            int width = (target == null ? type() : target.type()).bytes();
            return new Reader(array.open(new Conversion(packing, target)), width);
        } catch (IOException | RuntimeException e) {
            throw unreadable(e);
        }
    }

    private Failure unreadable(Exception cause) {
        return input.bad(title() + " cannot be read: "
                + (cause instanceof IOException ? cause.getMessage() : "it is damaged") + ".");
    }

    /** It keeps the chunk that it decoded last. */
    public final class Reader {
        /** The elements of an array without chunks that are read or left out together. */
        private static final long PIECE = 1024;

        private final StoredArray.Reader stored;
        private final int width;
        private Selection selection = Selection.ALL;

        private Reader(StoredArray.Reader stored, int width) {
            this.stored = stored;
            this.width = width;
        }

        /** Lets the reads from now on leave out what is not selected. */
        public Reader only(Selection selected) {
            selection = selected;
            return this;
        }

        /** Fills {@code to} with the elements from {@code first} on. */
        public void read(long first, MemorySegment to) {
            long count = to.byteSize() / width;
            read(new Block(Objects.checkFromIndexSize(first, count, size), count, 1, 0, selection), to);
        }

        /** Puts elements {@code from} to {@code from + count} of each of some lines into {@code to}, line after line. */
        public void readBlock(long firstLine, long lines, long from, long count, MemorySegment to) {
            long first = Objects.checkFromIndexSize(firstLine, lines, size / lineSize) * lineSize
                    + Objects.checkFromIndexSize(from, count, lineSize);
            read(
                    count == lineSize
                            ? new Block(first, lines * count, 1, 0, selection)
                            : new Block(first, count, lines, lineSize, selection),
                    to.asSlice(0, lines * count * width));
        }

        private void read(Block block, MemorySegment to) {
            try {
                if (!selection.isAll() && storage.offset() >= 0) {
                    block.forEachRun((first, at) -> readPieces(first, block.length(), to.asSlice(at * width)));
                } else if (to.byteSize() > 0) {
                    stored.read(block, to);
                }
            } catch (IOException e) {
                throw unreadable(e);
            }
        }

        private void readPieces(long first, long length, MemorySegment to) throws IOException {
            for (long from = 0, end = 0; from < length; from = end += PIECE) {
                while (end < length && selection.touches(first + end, Math.min(PIECE, length - end))) {
                    end = Math.min(length, end + PIECE);
                }
                if (end > from) {
                    stored.read(Block.range(first + from, end - from), to.asSlice(from * width, (end - from) * width));
                }
            }
        }
    }
}
