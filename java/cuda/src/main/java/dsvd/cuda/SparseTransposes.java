package dsvd.cuda;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.TileShape;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The transposes of resident tiles, in one block. With them {@code Aᵀ·Y} is a plain product, which cuSPARSE does
 * without the atomic additions of a transposed one.
 */
final class SparseTransposes {
    private static final long MOST_SORTING_BYTES = 128 * ByteSize.MB;

    private final List<Batch.Placed> offered = new ArrayList<>();
    private final Map<Long, Batch.Placed> byAddress = new HashMap<>();
    private @Nullable Allocation block;

    /** Room for the tiles, for row offsets that may be longer, and for cuSPARSE to sort the last tile in. */
    static long bytes(long tileBytes) {
        return tileBytes + tileBytes / 8 + Math.min(2 * tileBytes, MOST_SORTING_BYTES);
    }

    /** The plain product visits every row of Z, which only a tile with as many entries repays. */
    static boolean repays(long entries, int width) {
        return entries >= width;
    }

    void offer(Batch a) {
        a.tiles().stream()
                .filter(tile -> repays(tile.shape().entries(), tile.shape().cols()))
                .forEach(offered::add);
    }

    /** Transposes what was offered, once. cuSPARSE sorts in the part of the block that is still free. */
    void make(CudaMemory memory, Sparse sparse) {
        if (block != null || offered.isEmpty()) {
            return;
        }
        block = memory.onDevice(
                bytes(offered.stream().mapToLong(tile -> tile.shape().bytes()).sum()));
        long next = block.address();
        long end = next + block.bytes();
        for (Batch.Placed tile : offered) {
            TileShape shape = tile.shape();
            Batch.Placed copy = new Batch.Placed(
                    new TileShape(
                            shape.storage(),
                            shape.precision(),
                            0,
                            /* rows= */ shape.cols(),
                            /* cols= */ shape.rows(),
                            shape.entries()),
                    next);
            long free = ProductsLayout.align(next + copy.shape().bytes());
            if (free < end && sparse.transpose(tile, copy, free, end - free)) {
                byAddress.put(tile.address(), copy);
                next = free;
            }
        }
    }

    Batch.@Nullable Placed of(Batch.Placed tile) {
        return byAddress.get(tile.address());
    }

    void close() {
        if (block != null) {
            block.close();
        }
    }
}
