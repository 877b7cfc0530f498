package dsvd.compute.cpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.compute.SparseGram;
import dsvd.compute.testing.Operands;
import dsvd.kernels.Tier;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every tier that this machine has, the plain twin included, against products on the host. */
class KernelsTest {
    static Stream<Arguments> tiers() {
        return Tier.available().stream()
                .flatMap(tier -> Stream.of(Precision.values()).map(precision -> Arguments.of(tier, precision)));
    }

    @Test
    void theLibraryIsThereWhereEverySuiteIsRequired() {
        assumeTrue(Tier.available().size() > 1 || System.getenv("DSVD_REQUIRE_TESTS") != null, "no C compiler");
        assertThat(Tier.chosen().isNative()).isTrue();
        assertThat(Tier.warning()).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("tiers")
    void panelsAtAwkwardSizes(Tier tier, Precision precision) {
        try (Device device = new CpuDevice(1, tier);
                Operands on = new Operands(device, precision)) {
            for (int length : new int[] {1, 17, 128, 143, 531, 4099}) {
                for (int cols : new int[] {1, 2, 3, 4, 5, 6, 7, 8, 9, 17}) {
                    HostMatrix a = on.random(length, 1 + (length + 5 * cols) % 53);
                    HostMatrix b = on.random(length, cols);
                    HostMatrix c = on.random(a.cols(), cols);
                    Panel left = on.upload(a);
                    Panel right = on.upload(b);
                    Operands.assertClose(
                            device.innerProducts(left, right), Operands.product(a.transposed(), b), precision);
                    device.addCombination(left, c, right);
                    on.assertHolds(right, Operands.product(a, c).add(b));
                }
            }
        }
    }

    @ParameterizedTest
    @MethodSource("tiers")
    void densePasses(Tier tier, Precision precision) {
        passes(tier, precision, Storage.DENSE, Encoding.PLAIN, 515, 149, 1, 1, 5, 8, 19);
        passes(tier, precision, Storage.DENSE, Encoding.PLAIN, 29, 4111, 1, 3, 40);
    }

    /** Every size of a line, with X in the cache and fetched ahead. */
    @ParameterizedTest
    @MethodSource("tiers")
    void sparsePasses(Tier tier, Precision precision) {
        for (Encoding encoding : List.of(Encoding.PLAIN, Encoding.SHORT_INDICES)) {
            passes(tier, precision, Storage.SPARSE, encoding, 1100, 75, 0.1, 1, 2, 3, 7, 13, 32, 33, 50);
            passes(tier, precision, Storage.SPARSE, encoding, 11, Encoding.SHORT_COLUMNS, 0.001, 4, 9);
        }
    }

    /** In many pieces of rows, and in rows that are longer than a piece. */
    @ParameterizedTest
    @MethodSource("tiers")
    void sparsePassesOverCodes(Tier tier, Precision precision) {
        passes(
                tier,
                precision,
                Storage.SPARSE,
                Encoding.SHORT_INDICES.with(Encoding.Codes.INT8),
                1100,
                275,
                0.4,
                1,
                7,
                33);
        passes(
                tier,
                precision,
                Storage.SPARSE,
                Encoding.SHORT_INDICES.with(Encoding.Codes.INT16),
                11,
                Encoding.SHORT_COLUMNS,
                0.6,
                2);
    }

    private static void passes(
            Tier tier,
            Precision precision,
            Storage storage,
            Encoding encoding,
            int rows,
            int width,
            double density,
            int... columns) {
        try (Device device = new CpuDevice(2, tier);
                Operands on = new Operands(device, precision)) {
            HostMatrix a = on.random(rows, width, density);
            if (encoding.isCompact()) {
                Arrays.setAll(a.values(), at -> Math.clamp(Math.rint(40 * a.values()[at]), -128, 127));
            }
            Batch batch = on.batch(a, storage, encoding, 0, rows, rows - 7);
            for (int cols : columns) {
                HostMatrix x = encoding.isCompact() ? on.eighths(width, cols) : on.random(width, cols);
                HostMatrix product = Operands.product(a, x);
                HostMatrix sum = Operands.product(a.transposed(), product);
                for (boolean lean : List.of(false, true)) {
                    try (Products products =
                            device.products(new Products.Size(storage, precision, width, cols, rows, lean))) {
                        Panel y = on.undefined(rows, cols);
                        Panel z = on.undefined(width, cols);
                        products.begin(on.upload(x), z);
                        products.addNormal(batch, y);
                        products.finish();
                        on.assertHolds(y, product);
                        on.assertHolds(z, sum);

                        z = on.undefined(width, cols);
                        y = on.undefined(rows, cols);
                        products.begin(on.upload(x), z);
                        products.multiply(batch, y);
                        products.addTransposed(batch, y);
                        products.finish();
                        on.assertHolds(z, sum);
                    }
                }
            }
        }
    }

    @ParameterizedTest
    @MethodSource("tiers")
    void theSparseGramSum(Tier tier, Precision precision) {
        try (Device device = new CpuDevice(1, tier);
                Operands on = new Operands(device, precision);
                SparseGram gram = device.sparseGram(new Products.Size(Storage.SPARSE, precision, 75, 1, 2100, false))) {
            HostMatrix a = on.random(2100, 75, 0.1);
            gram.add(on.batch(a, Storage.SPARSE, 0, a.rows(), 2090), new double[0]);
            HostMatrix expected = Operands.product(a.transposed(), a);
            for (int col = 1; col < a.cols(); col++) {
                expected.put(0, col, new HostMatrix(col, 1));
            }
            Operands.assertClose(gram.value(), expected, precision);
        }
    }
}
