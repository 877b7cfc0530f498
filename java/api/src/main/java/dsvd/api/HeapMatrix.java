package dsvd.api;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.ArraySource;
import dsvd.matrix.Origin;
import dsvd.matrix.Selection;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;

/** A matrix in the caller's arrays, which are never changed. */
abstract class HeapMatrix extends ArraySource {
    private final int storedBits;
    private Map<String, Object> options = Map.of();

    private HeapMatrix(MatrixShape shape, int storedBits, List<List<TileShape>> shards) {
        super(shape, shards);
        this.storedBits = storedBits;
    }

    HeapMatrix readWith(Map<String, Object> flags) {
        options = flags;
        return this;
    }

    /** The entries of a dense matrix. */
    @FunctionalInterface
    interface Cells {
        double at(int row, int col);
    }

    /** {@code lengthOf} gives the length of the array that holds a row. */
    static HeapMatrix dense(int rows, IntUnaryOperator lengthOf, Cells cells, Precision stored, Precision computed) {
        int cols = rows == 0 ? 0 : lengthOf.applyAsInt(0);
        for (int row = 1; row < rows; row++) {
            if (lengthOf.applyAsInt(row) != cols) {
                throw Failure.badInput("Row " + row + " (counting from 0) has " + lengthOf.applyAsInt(row)
                        + " values, and row 0 has " + cols + ".");
            }
        }
        MatrixShape shape = new MatrixShape(rows, cols, Storage.DENSE, computed);
        return new HeapMatrix(shape, Byte.SIZE * stored.bytes(), Tiling.dense(shape)) {
            @Override
            protected void fill(Tile tile, Selection selection) {
                MemorySegment values = tile.values();
                int width = shape.shortSide();
                int top = (int) tile.shape().firstRow();
                for (int line = 0; line < tile.shape().rows(); line++) {
                    for (int across = 0; across < width; across++) {
                        double value = shape.transposed() ? cells.at(across, top + line) : cells.at(top + line, across);
                        computed.set(values, (long) line * width + across, value);
                    }
                }
                selection.clearRest(tile);
            }
        };
    }

    static HeapMatrix sparse(CsrArrays given, Precision computed) {
        MatrixShape shape = new MatrixShape(given.rows(), given.cols(), Storage.SPARSE, computed);
        CsrArrays tall = given.checked().canonical(shape.transposed());
        int[] starts = tall.rowStarts();
        return new HeapMatrix(shape, Double.SIZE, Tiling.sparse(shape, starts[tall.rows()], row -> starts[(int) row])) {
            @Override
            protected void fill(Tile tile, Selection selection) {
                int top = (int) tile.shape().firstRow();
                int count = (int) tile.shape().entries();
                MemorySegment offsets = tile.offsets();
                MemorySegment values = tile.values();
                for (int row = 0; row <= tile.shape().rows(); row++) {
                    offsets.setAtIndex(JAVA_INT_UNALIGNED, row, starts[top + row] - starts[top]);
                }
                MemorySegment.copy(tall.columns(), starts[top], tile.indices(), JAVA_INT_UNALIGNED, 0, count);
                for (int entry = 0; entry < count; entry++) {
                    computed.set(values, entry, tall.values()[starts[top] + entry]);
                }
                selection.clearRest(tile);
            }
        };
    }

    @Override
    protected Failure notFinite(long along, long across, double value) {
        long row = shape().transposed() ? across : along;
        long col = shape().transposed() ? along : across;
        return Failure.badInput("Row " + row + ", column " + col + " (counting from 0): " + value + " is not a finite "
                + precision() + " number.");
    }

    @Override
    protected Failure changed() {
        return Failure.badInput("The arrays of the matrix were changed while they were being read.");
    }

    @Override
    public Metadata metadata() {
        return new Metadata(new Origin("api", null, options, null), null, null);
    }

    @Override
    public int storedBits() {
        return storedBits;
    }

    @Override
    public long readerBytes() {
        return 0;
    }

    @Override
    public Path labelFolder() {
        throw new IllegalStateException("arrays have no labels");
    }

    @Override
    public void close() {}
}
