package dsvd.compute.testing;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.fail;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.kernels.Tier;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Seeded matrices, their copies on a device, and products by the textbook loop to compare with. */
public final class Operands implements AutoCloseable {
    private final Device device;
    private final Precision precision;
    private final SplittableRandom random = new SplittableRandom(7);
    private final List<Allocation> blocks = new ArrayList<>();
    private final List<Panel> gaps = new ArrayList<>();

    public Operands(Device device, Precision precision) {
        this.device = device;
        this.precision = precision;
    }

    public HostMatrix random(int rows, int cols) {
        return random(rows, cols, 1);
    }

    /** Entries in (-1, 1) that the precision holds exactly. */
    public HostMatrix random(int rows, int cols, double density) {
        HostMatrix a = new HostMatrix(rows, cols);
        for (int i = 0; i < a.values().length; i++) {
            a.values()[i] = random.nextDouble() < density ? precision.round(random.nextDouble(-1, 1)) : 0;
        }
        return a;
    }

    /** A panel of NaN. */
    public Panel undefined(int rows, int cols) {
        return upload(new HostMatrix(rows, cols).scaled(Double.NaN));
    }

    /** A copy with gaps, which hold NaN and must still do so on {@link #close}. */
    public Panel upload(HostMatrix a) {
        HostMatrix padded =
                new HostMatrix(a.rows() + 3, a.cols()).scaled(Double.NaN).put(1, 0, a);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment host = arena.allocate((long) padded.values().length * precision.bytes(), 64);
            for (int i = 0; i < padded.values().length; i++) {
                precision.set(host, i, padded.values()[i]);
            }
            Panel whole = place(host).panel(precision, padded.rows(), padded.cols());
            gaps.add(whole.rows(0, 1));
            gaps.add(whole.rows(a.rows() + 1, 2));
            return whole.rows(1, a.rows());
        }
    }

    public HostMatrix download(Panel panel) {
        HostMatrix a = new HostMatrix((int) panel.rows(), panel.cols());
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment host = arena.allocate(panel.bytes(), 64);
            device.copy(panel, Panel.of(host, precision, panel.rows(), panel.cols()));
            for (int i = 0; i < a.values().length; i++) {
                a.values()[i] = precision.get(host, i);
            }
        }
        return a;
    }

    /** The rows {@code first} to {@code end} of A, in tiles of {@code tileRows}. */
    public Batch batch(HostMatrix a, Storage storage, int first, int end, int tileRows) {
        return batch(a, storage, Encoding.PLAIN, first, end, tileRows);
    }

    public Batch batch(HostMatrix a, Storage storage, Encoding encoding, int first, int end, int tileRows) {
        List<Batch.Placed> tiles = new ArrayList<>();
        for (int top = first; top < end; top += tileRows) {
            HostMatrix rows =
                    a.block(top, Math.min(tileRows, end - top), 0, a.cols()).transposed();
            long entries = 0;
            for (double value : rows.values()) {
                entries += storage == Storage.DENSE || value != 0 ? 1 : 0;
            }
            TileShape shape = new TileShape(storage, precision, top, rows.cols(), a.cols(), entries);
            try (Arena arena = Arena.ofConfined()) {
                Tile tile = new Tile(shape, arena.allocate(shape.bytes(), 64));
                fill(tile, rows);
                if (!encoding.equals(Encoding.PLAIN)) {
                    Tile plain = tile;
                    tile = new Tile(shape.in(encoding), arena.allocate(shape.bytes(), 64));
                    new CodeLoops(Tier.chosen(), precision).narrow(plain, tile);
                }
                tiles.add(new Batch.Placed(tile.shape(), place(tile.body()).address()));
            }
        }
        return new Batch(tiles);
    }

    /** Multiples of 1/8 from −16 to 16, which a signed byte and a gain hold exactly. */
    public HostMatrix eighths(int rows, int cols) {
        HostMatrix a = new HostMatrix(rows, cols);
        Arrays.setAll(a.values(), _ -> random.nextInt(-128, 128) / 8.0);
        return a;
    }

    /** Rows of which each has only four values. */
    public HostMatrix fourValued(int rows, int cols) {
        HostMatrix a = random(rows, cols);
        for (int at = 4 * rows; at < a.values().length; at++) {
            a.values()[at] = a.get(at % rows, random.nextInt(4));
        }
        return a;
    }

    /** The same as {@link #batch} for {@link #fourValued} rows, in codes of two bits. */
    public Batch twoBitBatch(HostMatrix a, int first, int end, int tileRows) {
        return compactBatch(Encoding.TWO_BITS, a.cols(), first, end, tileRows, tile -> {
            ByteBuffer codes = tile.values().asByteBuffer();
            for (int row = 0; row < tile.shape().rows(); row++) {
                int inA = (int) tile.shape().firstRow() + row;
                for (int col = 0; col < a.cols(); col++) {
                    int code = 0;
                    while (a.get(inA, code) != a.get(inA, col)) {
                        code++;
                    }
                    int at = row * Math.ceilDiv(a.cols(), 4) + col / 4;
                    codes.put(at, (byte) (codes.get(at) | code << (2 * (col % 4))));
                }
                for (int code = 0; code < 4; code++) {
                    precision.set(tile.parameters(), 4L * row + code, a.get(inA, code));
                }
            }
        });
    }

    /** The same as {@link #batch} for {@link #eighths}, in bytes. */
    public Batch byteBatch(HostMatrix a, int first, int end, int tileRows) {
        return compactBatch(
                new Encoding(Encoding.Codes.INT8, Encoding.Centring.BY_COLUMN),
                a.cols(),
                first,
                end,
                tileRows,
                tile -> {
                    ByteBuffer codes = tile.values().asByteBuffer();
                    for (int at = 0; at < tile.shape().entries(); at++) {
                        codes.put((byte)
                                (int) (8 * a.get((int) tile.shape().firstRow() + at / a.cols(), at % a.cols())));
                    }
                    for (int col = 0; col < a.cols(); col++) {
                        precision.set(tile.parameters(), 2L * a.cols() + col, 0.125);
                    }
                });
    }

    private Batch compactBatch(Encoding encoding, int cols, int first, int end, int tileRows, Consumer<Tile> fill) {
        List<Batch.Placed> tiles = new ArrayList<>();
        for (int top = first; top < end; top += tileRows) {
            int rows = Math.min(tileRows, end - top);
            TileShape shape = new TileShape(Storage.DENSE, precision, top, rows, cols, (long) rows * cols, encoding);
            try (Arena arena = Arena.ofConfined()) {
                Tile tile = new Tile(shape, arena.allocate(shape.bytes(), 64));
                fill.accept(tile);
                tiles.add(new Batch.Placed(shape, place(tile.body()).address()));
            }
        }
        return new Batch(tiles);
    }

    private void fill(Tile tile, HostMatrix transposed) {
        MemorySegment values = tile.values();
        boolean dense = tile.shape().storage() == Storage.DENSE;
        int entry = 0;
        for (int row = 0; row < transposed.cols(); row++) {
            for (int col = 0; col < transposed.rows(); col++) {
                if (dense) {
                    precision.set(values, entry++, transposed.get(col, row));
                } else if (transposed.get(col, row) != 0) {
                    tile.indices().setAtIndex(JAVA_INT, entry, col);
                    precision.set(values, entry++, transposed.get(col, row));
                }
            }
            if (!dense) {
                tile.offsets().setAtIndex(JAVA_INT, row + 1, entry);
            }
        }
    }

    private Allocation place(MemorySegment host) {
        Allocation block = device.allocate(host.byteSize());
        blocks.add(block);
        long count = host.byteSize() / precision.bytes();
        device.copy(Panel.of(host, precision, count, 1), block.panel(precision, count, 1));
        return block;
    }

    public static HostMatrix product(HostMatrix a, HostMatrix b) {
        HostMatrix c = new HostMatrix(a.rows(), b.cols());
        for (int col = 0; col < b.cols(); col++) {
            for (int k = 0; k < a.cols(); k++) {
                for (int row = 0; row < a.rows(); row++) {
                    c.set(row, col, c.get(row, col) + a.get(row, k) * b.get(k, col));
                }
            }
        }
        return c;
    }

    public void assertHolds(Panel actual, HostMatrix expected) {
        assertClose(download(actual), expected, precision);
    }

    /** Within 50·ε of the largest expected entry. */
    public static void assertClose(HostMatrix actual, HostMatrix expected, Precision precision) {
        if (actual.rows() != expected.rows() || actual.cols() != expected.cols()) {
            fail("the shape is %d x %d", actual.rows(), actual.cols());
        }
        double largest = 0;
        for (double value : expected.values()) {
            largest = Math.max(largest, Math.abs(value));
        }
        for (int i = 0; i < expected.values().length; i++) {
            if (!(Math.abs(actual.values()[i] - expected.values()[i]) <= 50 * precision.epsilon() * largest)) {
                fail(
                        "entry (%d, %d) of %d x %d is %s, not %s",
                        i % actual.rows(),
                        i / actual.rows(),
                        actual.rows(),
                        actual.cols(),
                        actual.values()[i],
                        expected.values()[i]);
            }
        }
    }

    @Override
    public void close() {
        for (Panel gap : gaps) {
            for (double value : download(gap).values()) {
                if (!Double.isNaN(value)) {
                    fail("%s was written between the columns of a panel", value);
                }
            }
        }
        blocks.forEach(Allocation::close);
    }
}
