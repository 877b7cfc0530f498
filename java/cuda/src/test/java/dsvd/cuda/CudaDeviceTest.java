package dsvd.cuda;

import static dsvd.compute.testing.Operands.assertClose;
import static dsvd.compute.testing.Operands.product;
import static dsvd.matrix.tile.Precision.FLOAT32;
import static dsvd.matrix.tile.Precision.FLOAT64;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.compute.testing.DeviceSuite;
import dsvd.compute.testing.Operands;
import dsvd.kernels.Tier;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

@GpuTests
class CudaDeviceTest extends DeviceSuite {
    @Override
    protected Device open() {
        return TestGpus.open(0, true);
    }

    @Test
    void saysWhetherItIsTheDouble() {
        assertThat(device.identity().kind()).isEqualTo("gpu");
        assertThat(device.identity().testDouble()).isEqualTo(TestGpus.SIMULATED);
    }

    @ParameterizedTest
    @CsvSource({"1200000, 2", "70000, 25"})
    void copiesPanelsLargerThanItsStages(int rows, int cols) {
        try (Operands on = new Operands(device, FLOAT64);
                Allocation host = device.allocateHost(8L * (rows + 2) * cols)) {
            HostMatrix a = on.random(rows, cols);
            Panel withGaps = host.panel(FLOAT64, rows + 2, cols).rows(1, rows);
            device.copy(on.upload(a), withGaps);
            Panel back = on.undefined(rows, cols);
            device.copy(withGaps, back);
            host.segment().fill((byte) 0);
            assertThat(Arrays.mismatch(on.download(back).values(), a.values())).isEqualTo(-1);
        }
    }

    /** cuSPARSE sums a whole tile in one level. What can hold on a GPU is that more tiles add no more error. */
    @Override
    @ParameterizedTest
    @EnumSource
    protected void longSumsStayAccurate(Storage storage) {
        if (storage == Storage.DENSE) {
            super.longSumsStayAccurate(storage);
            return;
        }
        HostMatrix a = new HostMatrix(4096, 2);
        Arrays.fill(a.values(), FLOAT32.round(0.7));
        try (Operands on = new Operands(device, FLOAT32);
                Products products = device.products(new Products.Size(storage, FLOAT32, 2, 2, a.rows(), true))) {
            Batch tile = on.batch(a, storage, 0, a.rows(), a.rows());
            List<HostMatrix> sums = new ArrayList<>();
            for (int tiles : new int[] {1, 64}) {
                Panel z = on.undefined(2, 2);
                products.begin(on.upload(HostMatrix.identity(2)), z);
                Collections.nCopies(tiles, tile).forEach(batch -> products.addNormal(batch, null));
                products.finish();
                sums.add(on.download(z).scaled(1.0 / tiles));
            }
            assertClose(sums.getLast(), sums.getFirst(), FLOAT32);
        }
    }

    @Test
    void innerProductsOfLongColumnsStayAccurate() {
        try (Operands on = new Operands(device, FLOAT32)) {
            HostMatrix a = new HostMatrix(1_500_001, 1);
            Arrays.fill(a.values(), FLOAT32.round(0.7));
            Panel panel = on.upload(a);
            assertClose(device.innerProducts(panel, panel), product(a.transposed(), a), FLOAT32);
        }
    }

    @ParameterizedTest
    @MethodSource("workspaces")
    void takesWhatItsFootprintSays(Storage storage, Precision precision, boolean lean) {
        Products.Size size = new Products.Size(storage, precision, 30_000, 16, 5000, lean);
        assertThat(device.peakBytes()).isEqualTo(device.footprint().deviceBytes());
        device.products(size).close();
        long workspace = device.footprint().productsBytes(size);
        assertThat(device.peakBytes()).isEqualTo(device.footprint().deviceBytes() + workspace);
        if (lean) {
            assertThat(workspace).isLessThan(5L * 30_000 * 16 * precision.bytes() / 2);
        }
    }

    @Test
    void multipliesDenseTilesThatTouchInMemory() {
        Products.Size size = new Products.Size(Storage.DENSE, FLOAT64, 8, 3, 70_000, false);
        try (Operands on = new Operands(device, FLOAT64);
                Products products = device.products(size)) {
            HostMatrix a = on.random(70_000, 8);
            long start = on.batch(a, Storage.DENSE, 0, 70_000, 70_000)
                    .tiles()
                    .getFirst()
                    .address();
            List<Batch.Placed> tiles = new ArrayList<>();
            for (long row = 0; row < 70_000; row += 7000) {
                tiles.add(new Batch.Placed(
                        new TileShape(Storage.DENSE, FLOAT64, row, 7000, 8, 56_000), start + row * 64));
            }
            HostMatrix x = on.random(8, 3);
            Panel z = on.undefined(8, 3);
            products.begin(on.upload(x), z);
            products.addNormal(new Batch(tiles), null);
            products.finish();
            // The textbook loop is itself further off than 50 ε after 70,000 terms.
            HostMatrix expected = product(a.transposed(), product(a, x));
            assertThat(on.download(z).values()).containsExactly(expected.values(), within(1e-8));
        }
    }

    @Test
    void tensorCoresTouchOnlyProductsAndOnlyWhileAllowed() {
        TestGpus.needDouble();
        try (Operands on = new Operands(device, FLOAT32)) {
            HostMatrix a = on.random(64, 64);
            HostMatrix exact = product(a.transposed(), a);
            Panel panel = on.upload(a);
            Panel rough = on.upload(new HostMatrix(64, 64));
            Panel fine = on.upload(new HostMatrix(64, 64));
            device.allowReducedPrecision(true);
            device.addProduct(panel, true, panel, false, rough);
            assertClose(device.innerProducts(panel, panel), exact, FLOAT32);
            device.allowReducedPrecision(false);
            device.addProduct(panel, true, panel, false, fine);
            on.assertHolds(fine, exact);
            assertThat(Math.abs(on.download(rough).get(0, 0) / exact.get(0, 0) - 1))
                    .isBetween(1e-5, 1e-2);
        }
    }

    @Test
    void givesCusparseALargerWorkspaceIfItAsks() {
        TestGpus.needDouble();
        TestGpus.set("SPARSE_WORKSPACE", CudaFootprint.SMALL.workspaceBytes() + 1);
        try (Operands on = new Operands(device, FLOAT32);
                Products products = device.products(new Products.Size(Storage.SPARSE, FLOAT32, 9, 2, 40, false))) {
            HostMatrix a = on.random(40, 9, 0.3);
            HostMatrix x = on.random(9, 2);
            Panel y = on.undefined(40, 2);
            products.begin(on.upload(x), null);
            products.multiply(on.batch(a, Storage.SPARSE, 0, 40, 16), y);
            products.finish();
            on.assertHolds(y, product(a, x));
        }
    }

    static Stream<Encoding> encodings() {
        return Stream.concat(
                Stream.of(Encoding.TWO_BITS),
                Stream.of(Encoding.Codes.values())
                        .filter(codes -> codes != Encoding.Codes.REAL && codes != Encoding.Codes.TWO_BITS)
                        .flatMap(codes ->
                                Stream.of(Encoding.Centring.values()).map(centring -> new Encoding(codes, centring))));
    }

    /** Three tiles that touch, in pieces that begin and end inside them. */
    @ParameterizedTest
    @MethodSource("encodings")
    void widensToTheBitsOfThePlainLoops(Encoding encoding) {
        SplittableRandom random = new SplittableRandom(1);
        for (Precision precision : Precision.values()) {
            TileShape shape = new TileShape(Storage.DENSE, precision, 0, 7, 301, 7 * 301, encoding);
            long plainBytes = shape.entries() * precision.bytes();
            try (Arena arena = Arena.ofConfined();
                    Allocation codes = device.allocate(3 * shape.bytes());
                    Products products = device.products(
                            new Products.Size(Storage.DENSE, precision, 301, 1, 9, false, true, false))) {
                MemorySegment bodies = arena.allocate(codes.bytes(), 64);
                MemorySegment expected = arena.allocate(3 * plainBytes, 64);
                MemorySegment found = arena.allocate(3 * plainBytes, 64);
                List<Batch.Placed> tiles = new ArrayList<>();
                for (int at = 0; at < 3; at++) {
                    Tile tile = new Tile(shape, bodies.asSlice(at * shape.bytes(), shape.bytes()));
                    for (long index = 0; index < shape.valueBytes(); index++) {
                        int bits = random.nextInt(256);
                        boolean infinite = encoding.codes() == Encoding.Codes.FLOAT16 && (bits & 0x7C) == 0x7C;
                        tile.values().set(JAVA_BYTE, index, (byte) (infinite ? 0 : bits));
                    }
                    for (long index = 0; index < tile.parameters().byteSize() / precision.bytes(); index++) {
                        precision.set(tile.parameters(), index, random.nextGaussian());
                    }
                    new CodeLoops(Tier.JAVA, precision).widen(tile, 0, 7, 0, 301, expected.asSlice(at * plainBytes));
                    tiles.add(new Batch.Placed(
                            new TileShape(Storage.DENSE, precision, 7L * at, 7, 301, 7 * 301, encoding),
                            codes.address() + at * shape.bytes()));
                }
                long words = codes.bytes() / precision.bytes();
                device.copy(Panel.of(bodies, precision, words, 1), codes.panel(precision, words, 1));
                List<Integer> heights = new ArrayList<>();
                products.inPieces(new Batch(tiles), piece -> {
                    long count = piece.shape().entries();
                    MemorySegment place = found.asSlice(piece.shape().firstRow() * 301 * precision.bytes());
                    device.copy(
                            new Panel(precision, false, piece.address(), count, 1, count),
                            Panel.of(place, precision, count, 1));
                    heights.add(piece.shape().rows());
                });
                assertThat(heights).containsExactly(9, 9, 3);
                assertThat(found.mismatch(expected)).isEqualTo(-1);
            }
        }
    }
}
