package dsvd.compute.testing;

import static dsvd.compute.testing.Operands.assertClose;
import static dsvd.compute.testing.Operands.product;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What every {@link Device} promises. A device's tests extend this class. */
public abstract class DeviceSuite {
    /** Rows, depth and columns: empty, single, off every vector width, and past the sizes at which work is cut up. */
    private static final int[][] SHAPES = {
        {0, 3, 2},
        {5, 0, 2},
        {5, 3, 0},
        {1, 1, 1},
        {17, 5, 3},
        {131, 9, 7},
        {4501, 31, 13},
        {290, 7, 270},
        {9, 2300, 60}
    };

    protected Device device;

    protected abstract Device open();

    @BeforeEach
    protected void openDevice() {
        device = open();
    }

    @AfterEach
    protected void closeDevice() {
        if (device != null) {
            device.close();
        }
    }

    @Test
    protected void blocksAreAlignedAndMayBeEmpty() {
        for (long bytes : new long[] {0, 1, 1000, 5 << 20}) {
            try (Allocation block = device.allocate(bytes);
                    Allocation host = device.allocateHost(bytes)) {
                assertThat(block.address() % 64).isZero();
                assertThat(block.bytes()).isEqualTo(bytes);
                assertThat(host.segment().fill((byte) 1).byteSize()).isEqualTo(bytes);
            }
        }
    }

    @Test
    protected void refusesMemoryThatItCannotHave() {
        assertThatThrownBy(() -> device.allocate(1L << 60))
                .isInstanceOfSatisfying(
                        Failure.class, failure -> assertThat(failure.exitCode()).isEqualTo(Failure.NO_RESOURCES));
    }

    private void forShapes(Precision precision, BiConsumer<Operands, HostMatrix[]> check) {
        for (int[] shape : SHAPES) {
            try (Operands on = new Operands(device, precision)) {
                check.accept(on, new HostMatrix[] {
                    on.random(shape[0], shape[1]), on.random(shape[1], shape[2]), on.random(shape[0], shape[2])
                });
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    protected void copiesAndZeroes(Precision precision) {
        forShapes(precision, (on, abc) -> {
            Panel copy = on.undefined(abc[0].rows(), abc[0].cols());
            device.copy(on.upload(abc[0]), copy);
            assertThat(on.download(copy).values()).isEqualTo(abc[0].values());
            device.zero(copy);
            on.assertHolds(copy, abc[0].scaled(0));
        });
    }

    @ParameterizedTest
    @EnumSource
    protected void formsInnerProducts(Precision precision) {
        forShapes(
                precision,
                (on, abc) -> assertClose(
                        device.innerProducts(on.upload(abc[0]), on.upload(abc[2])),
                        product(abc[0].transposed(), abc[2]),
                        precision));
    }

    @ParameterizedTest
    @EnumSource
    protected void combinesColumns(Precision precision) {
        forShapes(precision, (on, abc) -> {
            HostMatrix expected = product(abc[0], abc[1]);
            Panel a = on.upload(abc[0]);
            Panel out = on.undefined(expected.rows(), expected.cols());
            device.combine(a, abc[1], out);
            on.assertHolds(out, expected);
            Panel transposed = on.undefined(expected.cols(), expected.rows());
            device.combineTransposed(a, abc[1], transposed);
            on.assertHolds(transposed, expected.transposed());
            Panel sum = on.upload(abc[2]);
            device.addCombination(a, abc[1], sum);
            on.assertHolds(sum, expected.add(abc[2]));
        });
    }

    @ParameterizedTest
    @EnumSource
    protected void addsProductsUnderEveryTransposition(Precision precision) {
        forShapes(precision, (on, abc) -> {
            HostMatrix expected = product(abc[0], abc[1]).add(abc[2]);
            for (int flags = 0; flags < 4; flags++) {
                boolean left = flags % 2 == 1;
                boolean right = flags / 2 == 1;
                Panel out = on.upload(abc[2]);
                Panel a = on.upload(left ? abc[0].transposed() : abc[0]);
                device.addProduct(a, left, on.upload(right ? abc[1].transposed() : abc[1]), right, out);
                on.assertHolds(out, expected);
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    protected void addsGramMatricesBelowTheDiagonal(Precision precision) {
        for (int[] shape : new int[][] {{0, 4}, {4, 0}, {1, 1}, {33, 2100}, {301, 40}}) {
            try (Operands on = new Operands(device, precision)) {
                HostMatrix a = on.random(shape[0], shape[1]);
                HostMatrix before = on.random(shape[0], shape[0]);
                HostMatrix expected = product(a, a.transposed()).add(before);
                for (int col = 0; col < shape[0]; col++) {
                    expected.put(0, col, before.block(0, col, col, 1));
                }
                Panel out = on.upload(before);
                device.addGram(on.upload(a), out);
                on.assertHolds(out, expected);
            }
        }
    }

    protected static List<Arguments> workspaces() {
        List<Arguments> all = new ArrayList<>();
        for (Storage storage : Storage.values()) {
            for (Precision precision : Precision.values()) {
                all.add(Arguments.of(storage, precision, false));
                all.add(Arguments.of(storage, precision, true));
            }
        }
        return all;
    }

    @ParameterizedTest
    @MethodSource("workspaces")
    protected void multipliesTiles(Storage storage, Precision precision, boolean lean) {
        int[][] cases = {{3, 1, 500, 1}, {40, 7, 0, 3}, {4700, 50, 400, 8}, {350, 531, 300, 33}, {11, 9001, 300, 1}};
        checkCases(storage, precision, lean, cases);
    }

    /** Each case is the rows, the width, the entries in a thousand if sparse, and the columns of the workspace. */
    protected void checkCases(Storage storage, Precision precision, boolean lean, int[]... cases) {
        for (int[] shape : cases) {
            Products.Size size = new Products.Size(storage, precision, shape[1], shape[3], shape[0], lean);
            try (Operands on = new Operands(device, precision);
                    Products products = device.products(size)) {
                HostMatrix a = on.random(shape[0], shape[1], storage == Storage.DENSE ? 1 : shape[2] / 1000.0);
                int cut = shape[0] / 10 + 1;
                List<Batch> batches = List.of(
                        on.batch(a, storage, 0, cut, cut), on.batch(a, storage, cut, shape[0], shape[0] / 3 + 1));
                products.keep(batches.getLast());
                for (int cols : new int[] {shape[3], 1, (shape[3] + 1) / 2}) {
                    checkPasses(on, products, a, batches, cols);
                }
            }
        }
    }

    protected static void checkPasses(Operands on, Products products, HostMatrix a, List<Batch> batches, int cols) {
        HostMatrix x = on.random(a.cols(), cols);
        HostMatrix ax = product(a, x);
        HostMatrix normal = product(a.transposed(), ax);
        Panel y = on.undefined(a.rows(), cols);
        products.begin(on.upload(x), null);
        batches.forEach(batch -> products.multiply(batch, y.rows(batch.firstRow(), batch.rows())));
        products.finish();
        on.assertHolds(y, ax);

        Panel z = on.undefined(a.cols(), cols);
        products.begin(null, z);
        batches.forEach(batch -> products.addTransposed(batch, y.rows(batch.firstRow(), batch.rows())));
        products.finish();
        on.assertHolds(z, normal);

        for (Panel kept : Arrays.asList(null, on.undefined(a.rows(), cols))) {
            Panel fused = on.undefined(a.cols(), cols);
            products.begin(on.upload(x), fused);
            for (Batch batch : batches) {
                products.addNormal(batch, kept == null ? null : kept.rows(batch.firstRow(), batch.rows()));
            }
            products.finish();
            on.assertHolds(fused, normal);
            if (kept != null) {
                on.assertHolds(kept, ax);
            }
        }

        products.begin(on.upload(x), z);
        products.finish();
        on.assertHolds(z, x.scaled(0));
    }

    /** One float32 accumulator would be thousands of ε off: equal terms all round the same way. */
    @ParameterizedTest
    @EnumSource
    protected void longSumsStayAccurate(Storage storage) {
        int rows = 1 << 12;
        int repeats = 64;
        Precision precision = Precision.FLOAT32;
        HostMatrix a = new HostMatrix(rows, 2);
        Arrays.fill(a.values(), precision.round(0.7));
        for (boolean lean : new boolean[] {false, true}) {
            try (Operands on = new Operands(device, precision);
                    Products products = device.products(new Products.Size(storage, precision, 2, 2, rows, lean))) {
                Batch batch = on.batch(a, storage, 0, rows, rows);
                Panel z = on.undefined(2, 2);
                products.begin(on.upload(HostMatrix.identity(2)), z);
                for (int i = 0; i < repeats; i++) {
                    products.addNormal(batch, null);
                }
                products.finish();
                on.assertHolds(z, product(a.transposed(), a).scaled(repeats));
            }
        }
    }

    /** Rows that are widened whole, in pieces, and in pieces with one Z for all threads. */
    @ParameterizedTest
    @CsvSource({"1000, 37, 8, false", "530, 2500, 8, false", "70, 2500, 8, true", "30, 8001, 70, false"})
    protected void multipliesCompactTiles(int rows, int width, int cols, boolean lean) {
        for (Precision precision : Precision.values()) {
            try (Operands on = new Operands(device, precision);
                    Products products = device.products(
                            new Products.Size(Storage.DENSE, precision, width, cols, rows, lean, true, false))) {
                HostMatrix a = on.eighths(rows, width);
                checkPasses(
                        on, products, a, List.of(on.byteBatch(a, 0, 3, 3), on.byteBatch(a, 3, rows, rows / 3)), cols);
            }
        }
    }

    /** Rows that are too short for tables, and others of one piece and of several. */
    @ParameterizedTest
    @CsvSource({"50, 333, 5", "2100, 1027, 3", "41, 9001, 23"})
    protected void multipliesCodesOfTwoBits(int rows, int width, int cols) {
        for (Precision precision : Precision.values()) {
            try (Operands on = new Operands(device, precision);
                    Products products = device.products(
                            new Products.Size(Storage.DENSE, precision, width, cols, rows, false, true, true))) {
                HostMatrix a = on.fourValued(rows, width);
                checkPasses(on, products, a, List.of(on.twoBitBatch(a, 0, 1, 1), on.twoBitBatch(a, 1, rows, 7)), cols);
            }
        }
    }
}
