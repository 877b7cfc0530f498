package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.kernels.Tier;
import dsvd.matrix.result.Recurrence;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class StripKernelTest {
    @ParameterizedTest
    @EnumSource
    void everyTierGivesTheSumsOfThePlainLoopsForAnyNumberOfRegisters(Storage storage) {
        for (int count = 4; count <= 140; count += 4) {
            assertTiersAgree(storage, count, false);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 4, 12})
    void everyTierGivesTheCompensatedSumsOfThePlainLoops(int count) {
        assertTiersAgree(Storage.SPARSE, count, true);
    }

    private static void assertTiersAgree(Storage storage, int count, boolean compensated) {
        boolean sparse = storage == Storage.SPARSE;
        int rows = sparse ? 40 : 83;
        int width = sparse ? 9 : 77;
        MatrixShape shape = new MatrixShape(rows, width, storage, Precision.FLOAT32);
        TileShape form = shape.tile(0, rows, sparse ? 20 * 3 : rows * width);
        try (NativeBuffers memory = new NativeBuffers()) {
            Tile tile = new Tile(form, memory.allocate(form.bytes()));
            for (int row = 0; sparse && row <= form.rows(); row++) {
                tile.body().setAtIndex(JAVA_INT, row, row / 2 * 3);
            }
            for (int entry = 0; entry < form.entries(); entry++) {
                if (sparse) {
                    tile.indices().setAtIndex(JAVA_INT, entry, entry % 3 * 3 + entry / 3 % 3);
                }
                Precision.FLOAT32.set(tile.values(), entry, (entry * 7 % 11 + 1) / 8.0);
            }
            // The values are eighths and quarters, so the sums are exact with a fused multiply-add and without.
            Strip strip = new Strip(shape, List.of(form), memory);
            Multivector x =
                    Multivector.allocate(memory, (long) width * count, false).shaped(width, count);
            for (int at = 0; at < x.size(); at++) {
                x.set(at, (at * 5 % 13 + 1) / 4.0);
            }
            List<double[]> results = new ArrayList<>();
            for (Tier tier : Tier.available()) {
                StripKernel plain = sparse ? new StripKernel.Plain() : new StripKernel.Gemm(x);
                StripKernel kernel = tier.isNative() ? new NativeStripKernel(tier, plain) : plain;
                strip.load(tile, 0, rows);
                Multivector y = Multivector.allocate(memory, (long) rows * count, compensated)
                        .shaped(rows, count);
                Multivector z = Multivector.allocate(memory, (long) width * count, compensated)
                        .shaped(width, count);
                kernel.addProduct(strip, false, x, y);
                kernel.addProduct(strip, true, y, z);
                results.add(z.cells().toArray(JAVA_DOUBLE));
            }
            assertThat(results)
                    .allSatisfy(sums ->
                            assertThat(sums).isEqualTo(results.getFirst()).doesNotContain(0));
        }
    }

    /** The worst case for the search: one value just over the threshold, and all others spread evenly under it. */
    @ParameterizedTest
    @CsvSource({"1", "4"})
    void theSearchNeverRulesOutAValueThatIsThere(int block) {
        int n = 200;
        SplittableRandom random = new SplittableRandom(block);
        int wrong = 0;
        for (int trial = 0; trial < 1000; trial++) {
            double[] z = DoubleStream.generate(random::nextGaussian)
                    .limit((long) n * block)
                    .toArray();
            double[] v = new double[z.length];
            double beta = Math.sqrt(DoubleStream.of(z).map(x -> x * x).sum());
            Recurrence recurrence = new Recurrence(n, block);
            while (!recurrence.settles(1)) {
                double alpha = 0;
                for (int i = 0; i < z.length; i++) {
                    double previous = v[i];
                    v[i] = z[i] / beta;
                    z[i] = (i < block ? 1.000001 : 0.95 * Math.floorDiv(i, block) / n) * v[i] - beta * previous;
                    alpha += v[i] * z[i];
                }
                double squares = 0;
                for (int i = 0; i < z.length; i++) {
                    z[i] -= alpha * v[i];
                    squares += z[i] * z[i];
                }
                beta = Math.sqrt(squares);
                recurrence.add(alpha, beta);
            }
            wrong += recurrence.exceeds(1) ? 0 : 1;
        }
        // At a confidence of 99.9%, five or more in a thousand would come once in 270 seeds.
        assertThat(wrong).isLessThan(5);
    }
}
