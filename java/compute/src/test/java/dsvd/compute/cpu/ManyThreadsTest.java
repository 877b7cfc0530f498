package dsvd.compute.cpu;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.kernels.Tier;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Counts what a node of 128 cores would do. The parts of a step run one after another, and their work is added up. */
class ManyThreadsTest {
    private static final int THREADS = 128;
    private static final Precision PRECISION = Precision.FLOAT32;

    private long barriers;
    private long work;

    /** What was done while other threads were busy too: all of a step but its longest part. */
    private long hidden;

    private final Workers workers = new Workers(THREADS) {
        @Override
        void run(int parts, IntConsumer task) {
            long start = work;
            long longest = 0;
            for (int part = 0; part < parts; part++) {
                long before = work;
                task.accept(part);
                longest = Math.max(longest, work - before);
            }
            barriers += parts > 1 ? 1 : 0;
            hidden += work - start - longest;
        }
    };

    /** Kernels that only count, so that the matrix need not exist. Moving an element is like eight multiplications. */
    private Kernels counting(Precision of) {
        return new Kernels(of) {
            @Override
            void addInner(Panel a, Panel b, Panel out) {
                work += a.elements() * b.cols();
            }

            @Override
            void addCombination(Panel a, Panel c, Panel out) {
                work += a.elements() * c.cols();
            }

            @Override
            void addNormal(Panel a, Panel x, Panel y, Panel z) {
                work += 2 * a.elements() * x.cols();
            }

            @Override
            void drain(Panel from, Panel totals) {
                work += 8 * totals.elements();
            }

            @Override
            void round(Panel totals, Panel to) {
                work += 8 * to.elements();
            }
        };
    }

    private void pass(int width, int cols, int tiles) {
        int rows = 48;
        MatrixShape shape = new MatrixShape(Integer.MAX_VALUE, width, Storage.DENSE, PRECISION);
        Batch batch = new Batch(IntStream.range(0, tiles)
                .mapToObj(tile -> new Batch.Placed(shape.tile((long) tile * rows, rows, 0), 64))
                .toList());
        barriers = work = hidden = 0;
        try (Device device = new CpuDevice(workers, Tier.JAVA, this::counting);
                Allocation memory = device.allocate(8L * width * cols);
                Products products = device.products(
                        new Products.Size(Storage.DENSE, PRECISION, width, cols, batch.rows(), false))) {
            Panel both = memory.panel(PRECISION, width, 2 * cols);
            products.begin(both.columns(0, cols), both.columns(cols, cols));
            products.addNormal(batch, null);
            products.finish();
        }
    }

    @ParameterizedTest
    @CsvSource({"25000,16", "1000,8"})
    void aDensePassHasAsManyBarriersAtAnyHeightAndKeepsAllThreadsBusy(int width, int cols) {
        pass(width, cols, 256);
        long few = barriers;
        pass(width, cols, 2048);
        assertThat(barriers).isEqualTo(few).isLessThanOrEqualTo(3);
        assertThat((double) work / (work - hidden)).isGreaterThan(0.85 * THREADS);
    }

    @Test
    void productsWithTheBasisKeepAllThreadsBusy() {
        Panel basis = new Panel(PRECISION, true, 64, 4_000_000, 160, 4_000_000);
        try (Device device = new CpuDevice(workers, Tier.JAVA, this::counting)) {
            var _ = device.innerProducts(basis, basis.columns(0, 8));
            device.addCombination(basis, new HostMatrix(160, 8), basis.columns(0, 8));
        }
        assertThat(barriers).isLessThanOrEqualTo(3);
        assertThat((double) work / (work - hidden)).isGreaterThan(0.85 * THREADS);
    }
}
