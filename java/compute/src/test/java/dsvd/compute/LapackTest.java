package dsvd.compute;

import static dsvd.compute.testing.Operands.assertClose;
import static dsvd.compute.testing.Operands.product;
import static dsvd.matrix.tile.Precision.FLOAT64;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dsvd.compute.cpu.CpuDevice;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LapackTest {
    private static final double[] SPECTRUM = {9, 4, 4, 4, 1, 1e-9, 0};

    /** The first columns of a random reflection. */
    private static HostMatrix orthonormal(int rows, int cols) {
        HostMatrix v = new HostMatrix(rows, 1);
        Random random = new Random(rows);
        Arrays.setAll(v.values(), _ -> random.nextGaussian());
        double factor = -2 / Math.pow(v.columnNorm(0), 2);
        return product(v, v.transposed())
                .scaled(factor)
                .add(HostMatrix.identity(rows))
                .columns(0, cols);
    }

    private static HostMatrix planted(int rows, int cols) {
        return product(
                orthonormal(rows, 7).scaleColumns(SPECTRUM),
                orthonormal(cols, 7).transposed());
    }

    @ParameterizedTest
    @EnumSource
    void everyEigenDriverFindsTheLargestPairsFromTheLowerTriangle(Lapack.EigenDriver driver) {
        HostMatrix a = planted(40, 40);
        HostMatrix lower = a.copy();
        lower.set(0, 5, 1e6);
        Lapack.Eigen eigen = Lapack.eigen(lower, 5, driver, ForkJoin.ALONE);
        assertThat(eigen.values()).containsExactly(Arrays.copyOf(SPECTRUM, 5), within(1e-13));
        assertClose(product(a, eigen.vectors()), eigen.vectors().copy().scaleColumns(eigen.values()), FLOAT64);
        assertClose(product(eigen.vectors().transposed(), eigen.vectors()), HostMatrix.identity(5), FLOAT64);
    }

    /** The matrix min(i, j) is full, and its eigenvalues are known. */
    @ParameterizedTest
    @CsvSource({"257,1,1", "901,20,3", "777,200,7"})
    void threadsFindTheSamePairsEachTimeAlsoInTwoSolvesAtOnce(int order, int count, int threads) {
        HostMatrix a = new HostMatrix(order, order);
        Arrays.setAll(a.values(), at -> 1 + Math.min(at % order, at / order));
        HostMatrix lower = a.copy();
        lower.set(3, 40, Double.NaN);
        Supplier<Lapack.Eigen> solve = () -> {
            try (Device device = new CpuDevice(threads)) {
                return device.eigen(lower, count);
            }
        };
        CompletableFuture<Lapack.Eigen> other = CompletableFuture.supplyAsync(solve);
        Lapack.Eigen eigen = solve.get();
        assertThat(eigen.vectors().values()).isEqualTo(other.join().vectors().values());

        double[] known = new double[count];
        Arrays.setAll(known, i -> 0.25 / Math.pow(Math.sin((2 * i + 1) * Math.PI / (4 * order + 2)), 2));
        assertThat(eigen.values()).containsExactly(known, within(1e-14 * known[0]));
        assertThat(a.times(eigen.vectors()).values())
                .containsExactly(eigen.vectors().copy().scaleColumns(known).values(), within(1e-14 * known[0]));
        assertThat(eigen.vectors().transposed().times(eigen.vectors()).distanceFromIdentity())
                .isLessThan(1e-13);
    }

    @Test
    void aLargeMatrixOfLowRankWithRepeatedValuesGivesOrthonormalVectors() {
        HostMatrix a = planted(700, 700);
        try (Device device = new CpuDevice(2)) {
            Lapack.Eigen eigen = device.eigen(a, 30);
            assertThat(eigen.values()).containsExactly(Arrays.copyOf(SPECTRUM, 30), within(1e-13));
            assertThat(eigen.vectors().transposed().times(eigen.vectors()).distanceFromIdentity())
                    .isLessThan(1e-13);
            assertThat(device.eigen(new HostMatrix(300, 300), 3).values())
                    .containsExactly(new double[3], within(1e-300));
        }
    }

    @ParameterizedTest
    @CsvSource({"30,7,true", "7,30,true", "30,7,false", "7,30,false"})
    void bothSvdDriversFindThePlantedValues(int rows, int cols, boolean divide) {
        HostMatrix a = planted(rows, cols);
        Lapack.ThinSvd svd = Lapack.svd(a, divide);
        assertThat(svd.values()).containsExactly(SPECTRUM, within(1e-13));
        assertClose(
                svd.left().copy().scaleColumns(svd.values()).times(svd.right().transposed()), a, FLOAT64);
    }

    @Test
    void takesEmptyMatrices() {
        assertThat(Lapack.eigen(new HostMatrix(0, 0), 0).values()).isEmpty();
        assertThat(Lapack.svd(new HostMatrix(3, 0)).left().rows()).isEqualTo(3);
        assertThat(new HostMatrix(2, 0).times(new HostMatrix(0, 2)).values()).containsExactly(0, 0, 0, 0);
    }

    @Test
    void refusesNumbersThatAreNotFinite() {
        HostMatrix a = HostMatrix.diagonal(1, Double.NaN);
        assertThatThrownBy(() -> Lapack.eigen(a, 1)).isInstanceOf(ArithmeticException.class);
        assertThatThrownBy(() -> Lapack.svd(a)).isInstanceOf(ArithmeticException.class);
    }
}
