package dsvd.solver;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.result.SearchRecord;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.plan.Method;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Spectra with no gap to speak of, on which Lanczos turns to a polynomial filter. */
class FlatSpectraTest {
    @TempDir
    Path folder;

    /** {@code outliers} values stand above the rest, and the one after them comes {@code copies} times. */
    static double[] spectrum(int count, int outliers, int copies) {
        return IntStream.range(0, count)
                .mapToDouble(i -> i < outliers
                        ? 2.5 - 0.3 * i
                        : Math.sqrt(1 - (double) Math.max(0, i - outliers - copies + 1) / count))
                .toArray();
    }

    private Job job(double[] values, Precision precision, int k, List<String> notes) {
        double[][] a = Matrices.diagonal(values.length, values.length, i -> values[(i * 7) % values.length]);
        return new Job(Sample.of(folder, a, Storage.SPARSE, precision), k).with(same -> {
            same.method = Method.LANCZOS;
            same.progress = notes::add;
        });
    }

    @ParameterizedTest
    @CsvSource({"FLOAT32, 0, 1, 1", "FLOAT32, 2, 1, 1", "FLOAT64, 1, 1, 2", "FLOAT64, 0, 9, 1", "FLOAT32, 1, 5, 1"})
    void theFilterFindsEveryValueAndEveryCopy(Precision precision, int outliers, int copies, int ranks) {
        double[] values = spectrum(1500, outliers, copies);
        List<String> notes = new ArrayList<>();

        job(values, precision, 12, notes).with(same -> same.ranks = ranks).run().assertConverged(values);

        assertThat(notes).anyMatch(note -> note.contains("filtering")).noneMatch(note -> note.contains("stricter"));
    }

    @ParameterizedTest
    @CsvSource({"FLOAT32, 1, true, false", "FLOAT64, 3, true, true", "FLOAT32, 2, false, false"})
    void lanczosOnASparseGramSumNeedsNoFurtherPass(Precision precision, int ranks, boolean center, boolean wide) {
        double[][] tall = Matrices.random(1500, 1100, 0.02, 5);
        Result result = new Job(
                        Sample.of(folder, wide ? Matrices.transposed(tall) : tall, Storage.SPARSE, precision), 6)
                .with(same -> {
                    same.method = Method.GRAM;
                    same.ranks = ranks;
                    same.center = center;
                    same.search = true;
                })
                .run()
                .assertConverged();
        assertThat(result.outcome().plan().sizes().leanGram()).isTrue();
        assertThat(result.outcome().cost().passes()).isEqualTo(center ? 3 : 2);
        assertThat(result.outcome().files()).contains(SearchRecord.FILE);
    }

    @Test
    void aRunWithFewPassesLeftKeepsItsSpace() {
        List<String> notes = new ArrayList<>();

        job(spectrum(1500, 0, 1), Precision.FLOAT32, 12, notes)
                .with(same -> same.maxPasses = 30)
                .run()
                .assertHonest();

        assertThat(notes).noneMatch(note -> note.contains("filtering"));
    }
}
