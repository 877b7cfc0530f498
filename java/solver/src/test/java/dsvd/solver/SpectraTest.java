package dsvd.solver;

import dsvd.matrix.file.Scratch;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.plan.Method;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Sample;
import java.nio.file.Path;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.Tag;

/** Random shapes and spectra, made of plateaus, slopes, cliffs and zeros. */
class SpectraTest {
    @Property(tries = 40, seed = "1", shrinking = ShrinkingMode.OFF)
    void smallSpectraAreFound(@ForAll long seed) {
        solve(new SplittableRandom(seed), 120);
    }

    @Tag("slow")
    @Property(tries = 250, seed = "2", shrinking = ShrinkingMode.OFF)
    void largerSpectraAreFound(@ForAll long seed) {
        solve(new SplittableRandom(seed), 400);
    }

    static void solve(SplittableRandom random, int mostSide) {
        int rows = random.nextInt(1, mostSide);
        int cols = random.nextInt(1, mostSide);
        double[] values = spectrum(random, Math.min(rows, cols));
        double[][] a = random.nextInt(4) == 0
                ? Matrices.diagonal(rows, cols, i -> values[i])
                : Matrices.planted(rows, cols, i -> values[i], random.nextLong());
        try (Scratch scratch = Scratch.beside(Path.of(System.getProperty("java.io.tmpdir")))) {
            Storage storage = random.nextBoolean() ? Storage.DENSE : Storage.SPARSE;
            Sample sample =
                    Sample.of(scratch.path(), a, storage, random.nextBoolean() ? Precision.FLOAT32 : Precision.FLOAT64);
            Job job = new Job(sample, random.nextInt(1, Math.min(values.length, 40) + 1));
            job.method = random.nextInt(4) == 0 ? Method.AUTO : Method.LANCZOS;
            job.batches = random.nextInt(3) == 0 ? Integer.valueOf(3) : null;
            job.ranks = random.nextInt(6) == 0 ? 2 : 1;
            job.tol = random.nextInt(6) == 0 ? Double.valueOf(0) : null;
            job.seed = random.nextLong();
            job.run().assertConverged(values);
        }
    }

    private static double[] spectrum(SplittableRandom random, int count) {
        double[] ratios = {1, 1, 1 - 1e-10, 1 - 1e-6, 0.999, 0.99, 0.9, 0.5};
        double[] cliffs = {1, 0.99, 0.9, 0.5, 0.1, 0.02, 1e-3, 1e-6, 0};
        double[] values = new double[count];
        double value = Math.pow(10, random.nextDouble(-3, 6));
        for (int i = 0; i < count; value *= cliffs[random.nextInt(cliffs.length)]) {
            double ratio = ratios[random.nextInt(ratios.length)];
            for (int run = random.nextInt(1, random.nextBoolean() ? 5 : 30); run > 0 && i < count; run--) {
                values[i++] = value;
                value *= ratio;
            }
        }
        return values;
    }
}
