package dsvd.formats.array;

import dsvd.formats.codec.ChunkBytes;
import dsvd.matrix.Selection;
import dsvd.matrix.runtime.ByteSize;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** An array that is cut into equal chunks, of which those at the edges reach past it. */
public final class ChunkGrid {
    private static final long MOST_CHUNK_BYTES = 2000 * ByteSize.MB;
    /** Shorter lines are quicker to copy from a whole chunk than to read one by one. */
    private static final long LEAST_READ_BYTES = 1 << 13;

    private final long[] shape;
    private final long[] chunk;
    private final long[] strides;
    private final long[] chunkStrides;
    private final int width;

    /** Decodes chunks for one reader. */
    @FunctionalInterface
    public interface Loader {
        /** The chunk at these indices of the grid, which the next call may overwrite; null if it was never written. */
        @Nullable
        ChunkBytes load(long[] index) throws IOException;

        /** Says that this chunk is about to be loaded, and that those beside it may never be. */
        default void expect(long[] index) {}

        /** Reads elements of a chunk from where they lie unfiltered. Returns false if the chunk must be loaded. */
        default boolean readInPlace(long[] index, long first, long count, MemorySegment to, long at)
                throws IOException {
            return false;
        }
    }

    /**
     * Checks the shapes.
     *
     * @param axes the dimensions in the order in which a chunk stores them, the slowest first
     * @param width the bytes of an element
     */
    public ChunkGrid(long[] shape, long[] chunk, int[] axes, int width) throws IOException {
        this.shape = shape.clone();
        this.chunk = chunk.clone();
        this.width = width;
        if (shape.length == 0
                || width < 1
                || chunk.length != shape.length
                || LongStream.of(chunk).anyMatch(side -> side < 1)
                || !Arrays.equals(IntStream.of(axes).sorted().toArray(), inOrder(shape.length))) {
            throw new IOException("its chunks do not fit its shape");
        }
        if (StoredArray.product(chunk, 0) > MOST_CHUNK_BYTES / width) {
            throw new IOException("its chunks are past the limit of " + ByteSize.format(MOST_CHUNK_BYTES));
        }
        this.strides = new long[shape.length];
        this.chunkStrides = new long[shape.length];
        long stride = 1;
        for (int axis = shape.length - 1; axis >= 0; axis--) {
            strides[axis] = StoredArray.product(shape, axis + 1);
            chunkStrides[axes[axis]] = stride;
            stride *= chunk[axes[axis]];
        }
    }

    /** The axes of C order. */
    public static int[] inOrder(int dimensions) {
        return IntStream.range(0, dimensions).toArray();
    }

    public long chunkBytes() {
        return StoredArray.product(chunk, 0) * width;
    }

    /** A reader that keeps the last chunk. {@code fill} is the element of chunks that were never written. */
    public StoredArray.Reader reader(Loader loader, byte[] fill, Conversion conversion) {
        return new GridReader(loader, MemorySegment.ofArray(fill), conversion);
    }

    /** Steps the first {@code axes} indices through a box in C order. Returns false after the last. */
    private static boolean advance(long[] index, long[] from, long[] to, int axes) {
        for (int axis = axes - 1; axis >= 0; axis--) {
            if (++index[axis] < to[axis]) {
                return true;
            }
            index[axis] = from[axis];
        }
        return false;
    }

    /** A part of the chunk at {@code index}. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Box(long[] index, long[] from, long[] end) {}

    private final class GridReader implements StoredArray.Reader {
        private final Loader loader;
        private final MemorySegment fill;
        private final Conversion conversion;
        private final boolean longLines = shape.length == 1 || chunk[shape.length - 1] * width >= LEAST_READ_BYTES;
        private long[] heldIndex = new long[0];
        private @Nullable MemorySegment held;

        GridReader(Loader loader, MemorySegment fill, Conversion conversion) {
            this.loader = loader;
            this.fill = fill;
            this.conversion = conversion;
        }

        @Override
        public void read(Block block, MemorySegment to) throws IOException {
            long first = block.first();
            long last = first + block.length() - 1;
            // The box around the first run: dimensions are whole after the first in which its two ends differ.
            int rank = shape.length;
            long[] low = new long[rank];
            long[] high = shape.clone();
            for (int axis = 0; axis < rank && (axis == 0 || high[axis - 1] - low[axis - 1] == 1); axis++) {
                low[axis] = first / strides[axis] % shape[axis];
                high[axis] = last / strides[axis] % shape[axis] + 1;
            }
            high[0] += block.runs() - 1;
            long[] firstChunk = new long[rank];
            long[] endChunk = new long[rank];
            Arrays.setAll(firstChunk, axis -> low[axis] / chunk[axis]);
            Arrays.setAll(endChunk, axis -> Math.ceilDiv(high[axis], chunk[axis]));
            long[] index = firstChunk.clone();
            List<Box> boxes = new ArrayList<>();
            do {
                Box box = new Box(index.clone(), new long[rank], new long[rank]);
                Arrays.setAll(box.from, axis -> Math.max(low[axis], index[axis] * chunk[axis]));
                Arrays.setAll(box.end, axis -> Math.min(high[axis], (index[axis] + 1) * chunk[axis]));
                if (block.selection().isAll()) {
                    copyBox(box, block, to);
                } else if (isSelected(box, block.selection())) {
                    loader.expect(box.index);
                    boxes.add(box);
                }
            } while (advance(index, firstChunk, endChunk, rank));
            for (Box box : boxes) {
                copyBox(box, block, to);
            }
        }

        private boolean isSelected(Box box, Selection selection) {
            int inner = shape.length - 1;
            long[] at = box.from.clone();
            do {
                long first = 0;
                for (int axis = 0; axis <= inner; axis++) {
                    first += at[axis] * strides[axis];
                }
                if (selection.touches(first, box.end[inner] - box.from[inner])) {
                    return true;
                }
            } while (advance(at, box.from, box.end, inner));
            return false;
        }

        /** Copies the lines of a box within one chunk, as far as they lie in the block. */
        private void copyBox(Box box, Block block, MemorySegment to) throws IOException {
            long[] index = box.index;
            long[] from = box.from;
            long[] end = box.end;
            int inner = shape.length - 1;
            int step = (int) chunkStrides[inner];
            long[] at = from.clone();
            do {
                long run = block.runs() == 1 ? 0 : at[0] - block.first() / block.stride();
                long inRun = -block.first() - run * block.stride();
                long source = 0;
                for (int axis = 0; axis <= inner; axis++) {
                    inRun += at[axis] * strides[axis];
                    source += (at[axis] - index[axis] * chunk[axis]) * chunkStrides[axis];
                }
                long skipped = Math.max(0, -inRun);
                long count = Math.min(end[inner] - from[inner], block.length() - inRun) - skipped;
                long target = run * block.length() + inRun + skipped;
                source += skipped * step;
                if (count <= 0 || (longLines && step == 1 && loader.readInPlace(index, source, count, to, target))) {
                    continue;
                }
                hold(index);
                if (held == null) {
                    conversion.apply(fill, 0, 0, (int) count, to, target);
                } else {
                    conversion.apply(held, (int) source, step, (int) count, to, target);
                }
            } while (advance(at, from, end, inner));
        }

        private void hold(long[] index) throws IOException {
            if (Arrays.equals(index, heldIndex)) {
                return;
            }
            heldIndex = new long[0];
            try {
                ChunkBytes bytes = loader.load(index);
                if (bytes != null && bytes.length() != chunkBytes()) {
                    throw new IOException("a chunk has " + bytes.length() + " bytes and not " + chunkBytes());
                }
                held = bytes == null ? null : MemorySegment.ofArray(bytes.array());
            } catch (IOException e) {
                throw new IOException(e.getMessage() + " (chunk " + Arrays.toString(index) + ")", e);
            }
            heldIndex = index.clone();
        }
    }
}
