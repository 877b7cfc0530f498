package dsvd.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.formats.ReadOptions;
import dsvd.formats.partition.Partition;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.Method;
import dsvd.solver.testing.Job;
import dsvd.solver.testing.Matrices;
import dsvd.solver.testing.Result;
import dsvd.solver.testing.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Arrays are a source like shards: the same tiles, the same fingerprint, and so the same factors. */
class HeapMatrixTest {
    @TempDir
    Path folder;

    static CsrArrays compressed(double[][] a) {
        int[] starts = new int[a.length + 1];
        IntStream.Builder columns = IntStream.builder();
        DoubleStream.Builder values = DoubleStream.builder();
        for (int row = 0; row < a.length; row++) {
            starts[row + 1] = starts[row];
            for (int col = 0; col < a[row].length; col++) {
                if (a[row][col] != 0) {
                    columns.add(col);
                    values.add(a[row][col]);
                    starts[row + 1]++;
                }
            }
        }
        return new CsrArrays(
                a.length,
                a[0].length,
                starts,
                columns.build().toArray(),
                values.build().toArray());
    }

    private static MatrixSource source(double[][] a, Storage storage, Precision precision) {
        return storage == Storage.SPARSE
                ? HeapMatrix.sparse(compressed(a), precision)
                : HeapMatrix.dense(
                        a.length, row -> a[row].length, (row, col) -> a[row][col], Precision.FLOAT64, precision);
    }

    @ParameterizedTest
    @CsvSource({
        "DENSE, FLOAT64, 400, 150, 1, LANCZOS, false, 1", "DENSE, FLOAT32, 150, 400, 1e30, GRAM, false, 3",
                "SPARSE, FLOAT64, 400, 150, 1e-200, POWER, false, 2",
        "SPARSE, FLOAT32, 150, 400, 1, RANDOMIZED, true, 2", "DENSE, FLOAT64, 400, 150, 1e200, LANCZOS, true, 3",
                "SPARSE, FLOAT64, 3, 2, 1, AUTO, true, 4"
    })
    void theSurveyComesWithTheFirstPass(
            Storage storage,
            Precision precision,
            int rows,
            int cols,
            double size,
            Method method,
            boolean center,
            int ranks) {
        double[][] a = Matrices.map(
                Matrices.decaying(rows, cols, storage == Storage.DENSE || rows < 9 ? 1 : 0.3, 1),
                value -> size * value);
        Job job = new Job(Sample.of(folder, a, storage, precision, 1), 2).with(same -> same.method = method);
        job.center = center;
        job.ranks = ranks;
        job.iterations = method == Method.POWER ? Integer.valueOf(5) : null;
        Result fromShards = job.run();
        Result fromArrays = job.with(same -> same.sources = () -> source(a, storage, precision))
                .run();
        fromArrays.assertHonest();
        fromArrays.assertSameAs(fromShards, 1000 * precision.epsilon());
        assertThat(fromArrays.outcome().survey().statistics().nnz())
                .isEqualTo(fromShards.outcome().survey().statistics().nnz());
        assertThat(fromArrays.outcome().cost().passes())
                .isEqualTo(fromShards.outcome().cost().passes() + (size == 1 ? 0 : 1));
    }

    @ParameterizedTest
    @CsvSource({"DENSE, 700, 90", "DENSE, 90, 700", "SPARSE, 2000, 90", "SPARSE, 90, 2000"})
    void theFingerprintIsThatOfTheShards(Storage storage, int rows, int cols) throws IOException {
        double[][] a = Matrices.decaying(rows, cols, storage == Storage.DENSE ? 1 : 0.3, 2);
        StringBuilder text = new StringBuilder(
                "%%MatrixMarket matrix " + (storage == Storage.DENSE ? "array" : "coordinate") + " real general\n");
        text.append(rows + " " + cols
                + (storage == Storage.DENSE ? "" : " " + compressed(a).values().length) + "\n");
        for (int col = 0; col < cols; col++) {
            for (int row = 0; row < rows; row++) {
                text.append(
                        storage == Storage.DENSE
                                ? a[row][col] + "\n"
                                : a[row][col] == 0 ? "" : (row + 1) + " " + (col + 1) + " " + a[row][col] + "\n");
            }
        }
        Manifest shards = Partition.run(
                Files.writeString(folder.resolve("a.mtx"), text),
                folder.resolve("shards"),
                ReadOptions.defaults(ByteSize.GB, 1),
                Progress.SILENT);
        MatrixSource.Survey survey =
                source(a, storage, Precision.FLOAT64).share(0, 1).survey(Ranks.ALONE);
        assertThat(survey).isEqualTo(new MatrixSource.Survey(shards.statistics(), shards.checksum()));
    }

    @Test
    void aCheckpointFromTheMiddleOfTheFirstPassIsFoundAgain() {
        double[][] a = Matrices.decaying(2000, 60, 1, 3);
        Job job = new Job(Sample.of(folder, a, Storage.DENSE, Precision.FLOAT64), 3)
                .with(same -> same.method = Method.GRAM);
        job.sources = () -> source(a, Storage.DENSE, Precision.FLOAT64);
        job.batches = 6;
        job.ranks = 2;
        Result whole = job.run();
        job.saving = new Checkpoints.Settings(folder.resolve("checkpoints"), 0.0);
        job.progress = new ListenerProgress(line -> {
            if (line.startsWith("checkpoint saved")) {
                throw new CancellationException();
            }
        });
        assertThatThrownBy(job::run).isInstanceOf(CancellationException.class);
        List<String> lines = new ArrayList<>();
        job.with(same -> same.progress = lines::add).run().assertSameAs(whole, 1e-12);
        assertThat(lines).anyMatch(line -> line.startsWith("resuming"));
    }
}
