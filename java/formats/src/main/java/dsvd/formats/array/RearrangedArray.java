package dsvd.formats.array;

import dsvd.formats.numpy.ElementType;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Storage;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An array with its dimensions in another order and flattened into two, as by NumPy's transpose and reshape. */
final class RearrangedArray implements StoredArray {
    private static final long LEAST_BUFFER_ELEMENTS = ByteSize.MB / 4;

    private final StoredArray stored;
    private final List<Integer> order;
    private final int lineAxes;
    /** These three go by the stored dimensions. */
    private final long[] sizes;

    private final long[] storedStrides;
    private final long[] strides;

    /** The first {@code lineAxes} of the stored dimensions in {@code order} become the first dimension. */
    RearrangedArray(StoredArray stored, List<Integer> order, int lineAxes) {
        this.stored = stored;
        this.order = order;
        this.lineAxes = lineAxes;
        this.sizes = stored.shape();
        this.storedStrides = new long[sizes.length];
        this.strides = new long[sizes.length];
        long[] ordered = order.stream().mapToLong(axis -> sizes[axis]).toArray();
        for (int axis = 0; axis < sizes.length; axis++) {
            storedStrides[axis] = StoredArray.product(sizes, axis + 1);
            strides[order.get(axis)] = StoredArray.product(ordered, axis + 1);
        }
    }

    @Override
    public String path() {
        return stored.path();
    }

    @Override
    public @Nullable Object attribute(String name) {
        return stored.attribute(name);
    }

    @Override
    public boolean isFloatingPoint(String attribute) {
        return stored.isFloatingPoint(attribute);
    }

    @Override
    public long[] shape() {
        long line = lineAxes == 0 ? stored.size() : strides[order.get(lineAxes - 1)];
        return new long[] {stored.size() / line, line};
    }

    @Override
    public ElementType type() {
        return stored.type();
    }

    @Override
    public boolean isNetCdf() {
        return stored.isNetCdf();
    }

    @Override
    public long storedBytes() throws IOException {
        return stored.storedBytes();
    }

    private boolean keepsOrder() {
        return IntStream.range(0, sizes.length)
                .allMatch(axis -> sizes[axis] == 1 || strides[axis] == storedStrides[axis]);
    }

    private long bufferElements(Storage storage) {
        return keepsOrder() ? 0 : Math.min(stored.size(), Math.max(LEAST_BUFFER_ELEMENTS, storage.chunkSize()));
    }

    @Override
    public Storage storage() throws IOException {
        Storage storage = stored.storage();
        long[] chunk = stored.chunkShape();
        long line = rowSize();
        long chunkRows = order.stream()
                .limit(lineAxes)
                .filter(axis -> Math.min(chunk[axis], sizes[axis]) > 1)
                .mapToLong(axis -> Math.min(chunk[axis], sizes[axis]) * strides[axis] / line)
                .findFirst()
                .orElse(1);
        return new Storage(
                keepsOrder() ? storage.offset() : -1,
                chunkRows,
                storage.chunkSize(),
                storage.sharedBytes(),
                storage.readerBytes() + Math.max(Long.BYTES, type().bytes()) * bufferElements(storage));
    }

    @Override
    public Reader open(Conversion conversion) throws IOException {
        Reader reader = stored.open(conversion);
        long width = conversion.bytes();
        if (keepsOrder()) {
            return (block, to) -> block.forEachRun(
                    (first, at) -> reader.read(block.run(first), to.asSlice(at * width, block.length() * width)));
        }
        Gatherer gatherer = new Gatherer(reader, width, bufferElements(stored.storage()));
        return (block, to) -> block.forEachRun((first, at) -> {
            for (long done = 0; done < block.length(); ) {
                done += gatherer.box(first + done, block.length() - done, to.asSlice((at + done) * width));
            }
        });
    }

    /** Reads boxes in the order of the file, and puts their elements where they belong. */
    private final class Gatherer {
        private final Reader reader;
        private final long width;
        private final long capacity;
        private final long[] extents = new long[sizes.length];
        private MemorySegment buffer = MemorySegment.NULL;

        Gatherer(Reader reader, long width, long capacity) {
            this.reader = reader;
            this.width = width;
            this.capacity = capacity;
        }

        /** Reads the largest box that starts at element {@code first} and has at most so many, and returns its size. */
        long box(long first, long most, MemorySegment to) throws IOException {
            Arrays.fill(extents, 1);
            long corner = 0;
            long count = 0;
            for (int axis : order) {
                long index = first / strides[axis] % sizes[axis];
                corner += index * storedStrides[axis];
                if (count > 0) {
                    extents[axis] = sizes[axis];
                } else if (first % strides[axis] == 0 && most >= strides[axis]) {
                    extents[axis] = Math.min(most / strides[axis], sizes[axis] - index);
                    count = extents[axis] * strides[axis];
                }
            }
            long run = adjacent(storedStrides);
            long together = Math.min(run, adjacent(strides));
            for (long done = 0; done < count; ) {
                long some = together == run ? run : Math.min(capacity, run - done % run);
                Block piece = Block.range(corner + offset(done, storedStrides), some);
                if (together == run) {
                    reader.read(piece, to.asSlice(offset(done, strides) * width, some * width));
                } else {
                    scatter(piece, done, together, to);
                }
                done += some;
            }
            return count;
        }

        private void scatter(Block piece, long first, long together, MemorySegment to) throws IOException {
            if (buffer.byteSize() == 0) {
                buffer = MemorySegment.ofArray(new byte[Math.toIntExact(capacity * width)]);
            }
            reader.read(piece, buffer.asSlice(0, piece.length() * width));
            for (long done = 0; done < piece.length(); ) {
                long some = Math.min(piece.length() - done, together - (first + done) % together);
                MemorySegment.copy(buffer, done * width, to, offset(first + done, strides) * width, some * width);
                done += some;
            }
        }

        /** How many of the box's elements, in the order of the file, are neighbours under these strides. */
        private long adjacent(long[] steps) {
            long count = 1;
            for (int axis = extents.length - 1; axis >= 0 && (extents[axis] == 1 || steps[axis] == count); axis--) {
                count *= extents[axis];
            }
            return count;
        }

        private long offset(long element, long[] steps) {
            long offset = 0;
            long rest = element;
            for (int axis = extents.length - 1; axis >= 0; axis--) {
                offset += rest % extents[axis] * steps[axis];
                rest /= extents[axis];
            }
            return offset;
        }
    }
}
