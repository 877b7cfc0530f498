package dsvd.compute.cpu;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.Footprint;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.compute.SparseGram;
import dsvd.compute.testing.DeviceSuite;
import dsvd.compute.testing.Operands;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CpuDeviceTest extends DeviceSuite {
    @Override
    protected Device open() {
        return new CpuDevice(3);
    }

    @ParameterizedTest
    @EnumSource
    void takesSparseTilesTooWideForTheCache(Precision precision) {
        checkCases(Storage.SPARSE, precision, false, new int[] {12, 66_000, 30, 9});
    }

    @ParameterizedTest
    @EnumSource
    void sumsTheGramMatrixOfSparseTilesAtAnyHeight(Precision precision) {
        int repeats = 150;
        for (int width : new int[] {1, 64, 131}) {
            try (Operands on = new Operands(device, precision);
                    SparseGram gram =
                            device.sparseGram(new Products.Size(Storage.SPARSE, precision, width, 1, 90, false))) {
                HostMatrix a = on.random(90, width, 0.2);
                Batch batch = on.batch(a, Storage.SPARSE, 0, 90, 40);
                HostMatrix means = on.random(1, width).scaled(0.1);
                for (int i = 0; i < repeats; i++) {
                    gram.add(batch, means.values());
                }
                HostMatrix centred = a.copy();
                Arrays.setAll(centred.values(), at -> a.values()[at] - means.get(0, at / a.rows()));
                HostMatrix expected =
                        Operands.product(centred.transposed(), centred).scaled(repeats);
                for (int col = 1; col < width; col++) {
                    expected.put(0, col, new HostMatrix(col, 1));
                }
                Operands.assertClose(gram.value(), expected, precision);
            }
        }
    }

    @Test
    void longSumsOfOneSparseColumnStayAccurate() {
        Precision precision = Precision.FLOAT32;
        int rows = 64;
        int repeats = 4096;
        HostMatrix a = new HostMatrix(rows, 9000);
        for (int row = 0; row < rows; row++) {
            a.set(row, 8999, precision.round(0.7));
        }
        try (Operands on = new Operands(device, precision);
                Products products =
                        device.products(new Products.Size(Storage.SPARSE, precision, 9000, 1, rows, false))) {
            Batch batch = on.batch(a, Storage.SPARSE, 0, rows, rows);

            HostMatrix y = on.random(rows, 1).add(a.columns(8999, 1).scaled(2));
            Panel onDevice = on.upload(y);
            Panel z = on.undefined(9000, 1);
            products.begin(null, z);
            for (int i = 0; i < repeats; i++) {
                products.addTransposed(from((long) i * rows, batch), onDevice);
            }
            products.finish();
            on.assertHolds(z, Operands.product(a.transposed(), y).scaled(repeats));
        }
    }

    /** The same tile further down the matrix. */
    private static Batch from(long row, Batch batch) {
        Batch.Placed tile = batch.tiles().getFirst();
        TileShape shape = tile.shape();
        return new Batch(List.of(new Batch.Placed(
                new TileShape(shape.storage(), shape.precision(), row, shape.rows(), shape.cols(), shape.entries()),
                tile.address())));
    }

    @ParameterizedTest
    @EnumSource
    void devicesSideBySideGiveTheSameBits(Storage storage) {
        List<CompletableFuture<double[]>> runs = List.of(
                CompletableFuture.supplyAsync(() -> normal(storage)),
                CompletableFuture.supplyAsync(() -> normal(storage)));
        assertThat(runs.getFirst().join()).isEqualTo(runs.getLast().join()).isEqualTo(normal(storage));
    }

    private static double[] normal(Storage storage) {
        Precision precision = Precision.FLOAT32;
        try (Device own = new CpuDevice(4);
                Operands on = new Operands(own, precision);
                Products products = own.products(new Products.Size(storage, precision, 300, 5, 1000, false))) {
            Panel z = on.undefined(300, 5);
            Batch batch = on.batch(on.random(1000, 300, 0.4), storage, 0, 1000, 170);
            products.begin(on.upload(on.random(300, 5)), z);
            products.addNormal(batch, null);
            products.finish();
            return on.download(z).values();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aLeanWorkspaceDoesNotGrowWithTheThreads(Storage storage) {
        Footprint many = CpuDevice.footprint(64);
        int width = 30_000_000;
        long column = 4L * width;
        assertThat(many.productsBytes(new Products.Size(storage, Precision.FLOAT32, width, 8, 1 << 20, true)))
                .isLessThan(17 * column);
        assertThat(many.productsBytes(new Products.Size(storage, Precision.FLOAT32, width, 1, 1 << 20, true)))
                .isLessThan(column / 10);
    }
}
