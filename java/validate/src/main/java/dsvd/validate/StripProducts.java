package dsvd.validate;

import dsvd.kernels.Tier;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import java.util.Arrays;
import java.util.List;

/** In one pass, Y = T X and then Z += Tᵀ W, where the caller turns each strip of Y into that of W. */
final class StripProducts {

    /** The terms of a sum in gemm, where its rounding must stay far below 100 ε of float64. */
    static final int CAREFUL_TERMS = 64;

    /** The dense values of a strip that stays in a core's cache between the two products. */
    private static final int CACHED_VALUES = 1 << 15;

    /** Between the two products. */
    @FunctionalInterface
    interface Between {
        void weigh(int worker, Strip strip, Multivector y);
    }

    private final StripPasses sweep;
    private final StoredTransform transform;
    private final Ranks ranks;
    private final boolean dense;
    private final boolean implicit;
    private final int width;
    private final StripKernel[] kernels;
    private final Multivector[] y;
    private final Multivector[] z;
    private Multivector x;

    StripProducts(
            MatrixShape shape,
            StripPasses sweep,
            StoredTransform transform,
            ValidationPlan plan,
            NativeBuffers memory,
            Ranks ranks) {
        this.sweep = sweep;
        this.transform = transform;
        this.ranks = ranks;
        this.dense = shape.storage() == Storage.DENSE;
        this.implicit = transform.centers() && !dense && transform.fit == null;
        this.width = shape.shortSide();
        long capacity = plan.capacity();
        this.x = Multivector.allocate(memory, width * capacity, false);
        this.z = new Multivector[plan.workers()];
        this.y = new Multivector[plan.workers()];
        this.kernels = new StripKernel[plan.workers()];
        Arrays.setAll(z, _ -> Multivector.allocate(memory, width * capacity, plan.compensated()));
        Arrays.setAll(y, _ -> Multivector.allocate(memory, Strip.MAX_ROWS * capacity, plan.compensated()));
        for (int worker = 0; worker < kernels.length; worker++) {
            StripKernel plain = dense
                    ? new StripKernel.Gemm(Multivector.allocate(memory, StripKernel.Gemm.COLUMNS * capacity, false))
                    : new StripKernel.Plain();
            kernels[worker] = Tier.chosen().isNative() ? new NativeStripKernel(Tier.chosen(), plain) : plain;
        }
    }

    /** Makes X and Z {@code count} vectors, of whatever their memory holds. */
    void reshape(int count) {
        x = x.shaped(width, count);
        Arrays.setAll(z, worker -> z[worker].shaped(width, count));
    }

    /** Keeps only the last {@code count} vectors of X and Z. */
    void keepLast(int count) {
        for (Multivector all : List.of(x, z[0])) {
            for (long at = 0; all.count() > count && at < (long) width * count; at++) {
                all.set(at, all.get(at / count, all.count() - count + (int) (at % count)));
            }
        }
        reshape(count);
    }

    Multivector x() {
        return x;
    }

    Multivector z() {
        return z[0];
    }

    /** What Z holds beforehand counts on rank 0 alone. The {@code checks} see each row on its way. */
    void pass(String purpose, StoredTransform.Checks checks, Between between) {
        int count = x.count();
        z[0].lost().fill((byte) 0);
        Arrays.stream(z, ranks.rank() == 0 ? 1 : 0, z.length).forEach(Multivector::zeroed);
        double[] meanTimesX = meanTimesX();
        CompensatedSums[] weightSums = CompensatedSums.each(z.length, count);
        ImplicitFit fit = transform.fit;
        double[][][] tables = new double[fit == null ? 0 : z.length + 1][][];
        if (fit != null) {
            // One for each worker's sums, and the last for those of X.
            Arrays.setAll(tables, _ -> fit.table(count));
            fit.gather(false, 0, x, tables[z.length]);
        }
        // X and Z come into the cache once for each strip, so the more vectors, the more rows it takes to repay that.
        int rows = !dense
                ? Strip.MAX_ROWS
                : Math.clamp(
                        Math.max(count <= 4 ? 8 : 2 * count, CACHED_VALUES / width & -4),
                        1,
                        z[0].compensated() ? CAREFUL_TERMS : Strip.MAX_ROWS);
        sweep.run(purpose, z.length, rows, (worker, strip) -> {
            transform.apply(worker, strip, checks);
            Multivector product = y[worker].shaped(strip.rows, count).zeroed();
            kernels[worker].addProduct(strip, false, x, product);
            if (implicit) {
                correct(product, strip.implicit, meanTimesX);
            }
            if (fit != null) {
                fit.subtract(true, strip.firstRow, tables[z.length], product);
            }
            between.weigh(worker, strip, product);
            if (fit != null) {
                fit.gather(true, strip.firstRow, product, tables[worker]);
            }
            kernels[worker].addProduct(strip, true, product, z[worker]);
            if (implicit) {
                weigh(product, strip.implicit, weightSums[worker]);
            }
        });
        merge(CompensatedSums.total(weightSums, Ranks.ALONE));
        for (int worker = 0; fit != null && worker < z.length; worker++) {
            fit.subtract(false, 0, tables[worker], z[0]);
        }
        ranks.sum(z[0].cells().asSlice(0, z[0].bytes()));
    }

    private static void correct(Multivector y, double[] weights, double[] meanTimesX) {
        double[] row = new double[y.count()];
        for (int r = 0; r < y.rows(); r++) {
            y.write(r, addLoop(y.read(r, row), -weights[r], meanTimesX));
        }
    }

    private static void weigh(Multivector w, double[] weights, CompensatedSums sums) {
        double[] row = new double[w.count()];
        for (int r = 0; r < w.rows(); r++) {
            sums.addAll(weights[r], w.read(r, row));
        }
    }

    /** Returns {@code sums}. */
    static double[] addLoop(double[] sums, double weight, double[] terms) {
        for (int c = 0; c < sums.length; c++) {
            sums[c] += weight * terms[c];
        }
        return sums;
    }

    private void merge(double[] weightSums) {
        Parallel.run(z.length, Math.ceilDiv(width, CACHED_VALUES), (_, index) -> {
            double[] sum = new double[weightSums.length];
            double[] row = new double[weightSums.length];
            for (int j = (int) index * CACHED_VALUES; j < Math.min(width, (index + 1) * CACHED_VALUES); j++) {
                Arrays.fill(sum, 0);
                if (implicit) {
                    addLoop(sum, -transform.implicit(j), weightSums);
                }
                for (Multivector part : z) {
                    addLoop(sum, 1, part.read(j, row));
                }
                z[0].write(j, sum);
            }
        });
    }

    /** bᵀ X, for the implicit term a bᵀ. */
    private double[] meanTimesX() {
        CompensatedSums[] total = CompensatedSums.each(1, x.count());
        for (int j = 0; implicit && j < width; j++) {
            double weight = transform.implicit(j);
            for (int c = 0; c < x.count(); c++) {
                total[0].add(c, weight * x.get(j, c));
            }
        }
        return CompensatedSums.total(total, Ranks.ALONE);
    }
}
