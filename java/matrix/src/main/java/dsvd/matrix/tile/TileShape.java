package dsvd.matrix.tile;

import java.util.List;

/**
 * Where a tile lies in the tall form, and where its arrays lie in its body.
 *
 * <p>A body is one run of bytes, the same on disk, in memory and on a device. A dense one is {@code rows × cols} values,
 * row by row, unless its {@link Encoding} is compact. A sparse one is CSR: {@code rows + 1} int32 offsets from 0, then column indices, int32 in a plain tile, that rise within
 * each row, then the values or their codes. Each array starts at a multiple of {@link #ALIGNMENT}, and the gaps are zero.
 *
 * @param entries the stored values: {@code rows × cols} in a dense tile
 */
public record TileShape(
        Storage storage, Precision precision, long firstRow, int rows, int cols, long entries, Encoding encoding) {
    public static final int ALIGNMENT = 64;
    /** The most rows in a tile, which bounds the tile's share of a product. */
    public static final int MAX_ROWS = 1 << 14;

    public TileShape {
        if (storage != Storage.DENSE && encoding.parameters(1, 1) > 0) {
            throw new IllegalArgumentException("only dense tiles have parameters");
        }
        if (encoding.indexBytes() < Integer.BYTES && cols > Encoding.SHORT_COLUMNS) {
            throw new IllegalArgumentException(cols + " columns need indices of 32 bits");
        }
    }

    public TileShape(Storage storage, Precision precision, long firstRow, int rows, int cols, long entries) {
        this(storage, precision, firstRow, rows, cols, entries, Encoding.PLAIN);
    }

    public static long align(long bytes) {
        return (bytes + ALIGNMENT - 1) & -ALIGNMENT;
    }

    public static long largestBytes(List<TileShape> tiles) {
        return tiles.stream().mapToLong(TileShape::bytes).max().orElse(0);
    }

    /** The same tile with values of another type. */
    public TileShape in(Precision other) {
        return new TileShape(storage, other, firstRow, rows, cols, entries, encoding);
    }

    public TileShape in(Encoding other) {
        return new TileShape(storage, precision, firstRow, rows, cols, entries, other);
    }

    public long endRow() {
        return firstRow + rows;
    }

    /** The byte offset of a sparse tile's column indices. Its row offsets are at 0. */
    public long indicesAt() {
        return align(4L * (rows + 1));
    }

    /** The byte offset of the values. */
    public long valuesAt() {
        return storage == Storage.DENSE ? 0 : indicesAt() + align(encoding.indexBytes() * entries);
    }

    /** The size of the values, or of a compact tile's codes. */
    public long valueBytes() {
        return storage == Storage.DENSE && encoding.isCompact()
                ? rows * encoding.rowBytes(cols, precision)
                : encoding.rowBytes(entries, precision);
    }

    /** The byte offset of a compact tile's parameters. */
    public long parametersAt() {
        return valuesAt() + align(valueBytes());
    }

    /** The size of the body. */
    public long bytes() {
        return parametersAt() + align(encoding.parameters(rows, cols) * precision.bytes());
    }

    /** The shape of this tile and the one after it, as one. */
    public TileShape followedBy(TileShape next) {
        return new TileShape(storage, precision, firstRow, rows + next.rows, cols, entries + next.entries, encoding);
    }
}
