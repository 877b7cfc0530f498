package dsvd.formats.partition;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dsvd.formats.CompressedMatrix;
import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.Reading;
import dsvd.formats.Trial;
import dsvd.matrix.MissingRule;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.HeldShards;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The engine under the least budget, where these matrices spill to disk, against plain arrays. */
class PartitionTest {
    @AutoClose
    private final Trial trial = new Trial();

    private Manifest run(long memory, int threads, MatrixReader reader) {
        trial.memory = memory;
        trial.threads = threads;
        return Partition.run(
                new Reading(new Input(trial.path("in")), trial.options(), Progress.SILENT),
                "test",
                reader,
                trial.out(),
                new HeldShards(0));
    }

    private void assertHolds(double[][] expected) {
        assertThat(Arrays.deepEquals(TestShards.read(trial.out()), expected)).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"3000, 700, FLOAT64", "700, 3000, FLOAT32"})
    void skewedUnorderedEntriesAreSummedInFileOrder(int rows, int cols, Precision precision) {
        double[][] a = new double[rows][cols];
        Entries entries = new Entries();
        SplittableRandom random = new SplittableRandom(1);
        for (int entry = 0; entry < 1_200_000; entry++) {
            // The first rows and columns overfill their bucket, and so does one cell alone.
            int row = entry % 10 == 0 ? 1 : (int) (rows * Math.pow(random.nextDouble(), 3));
            int col = entry % 10 == 0 ? 2 : (int) (cols * Math.pow(random.nextDouble(), 3));
            double value = entry % 3 == 0 ? random.nextGaussian() : random.nextInt(-1, 2);
            entries.add(row, col, value);
            a[row][col] += value;
        }
        entries.add(rows - 1, cols - 1, 0);
        for (double[] row : a) {
            Arrays.setAll(row, col -> precision.round(row[col]));
        }
        MatrixReader reader = (_, _, sink) -> {
            MatrixSink.Coordinates triplets = sink.triplets(rows, cols, precision);
            triplets.add(entries);
        };
        trial.shards = 7;
        Manifest spilled = run(PartitionBudget.LEAST, 1, reader);
        assertHolds(a);
        for (Shard shard : spilled.shards()) {
            assertThat(shard.entries()).isEqualTo(shard.statistics().nnz()).isCloseTo(spilled.nnz() / 7, within(701L));
        }
        assertThat(run(PartitionBudget.LEAST + 64 * ByteSize.MB, 3, reader)).isEqualTo(spilled);
        assertThat(run(4 * ByteSize.GB, 5, reader)).isEqualTo(spilled);
    }

    @ParameterizedTest
    @CsvSource({
        "none, 1, 1",
        "none, 7, 1",
        "none, 400, 1",
        "unsorted, 7, 1",
        "zero, 7, 2",
        "repeat, 7, 2",
        "underflow, 7, 2",
        "gap, 400, 2"
    })
    void compressedRowsGiveTheShardsOfTheirTriplets(String oddity, int shards, int reads) throws IOException {
        int rows = 3000;
        int cols = 2000;
        SplittableRandom random = new SplittableRandom(shards);
        long[] pointers = new long[rows + 1];
        List<Integer> indices = new ArrayList<>();
        for (int row = 0; row < rows; row++) {
            // Runs of empty rows at both ends, and full rows that hold several cuts.
            double density = row < 5 || row > rows - 9 || row % 11 < 3 ? 0 : row % 97 == 3 ? 1 : 0.03;
            IntStream.range(0, cols).filter(_ -> random.nextDouble() < density).forEach(indices::add);
            pointers[row + 1] = indices.size();
        }
        double[] values = random.doubles(indices.size(), 1, 2).toArray();
        int late = indices.size() - 2;
        switch (oddity) {
            case "unsorted" -> Collections.swap(indices, late, late - 1);
            case "repeat" -> indices.set(late, indices.get(late - 2));
            case "zero" -> values[late] = 0;
            case "underflow" -> values[late] = 1e-60;
            case "gap" -> values[late] = Double.NaN;
            default -> {}
        }
        int[] opened = {0};
        CompressedMatrix matrix = new CompressedMatrix(
                new Input(trial.path("in")), rows, cols, true, values.length, Precision.FLOAT32, () -> {
                    opened[0]++;
                    return new CompressedMatrix.Cursor() {
                        int pointer, index, value;

                        @Override
                        public long nextPointer() {
                            return pointers[pointer++];
                        }

                        @Override
                        public long nextIndex() {
                            return indices.get(index++);
                        }

                        @Override
                        public double nextValue() {
                            return values[value++];
                        }
                    };
                });
        trial.shards = shards;
        trial.missing = MissingRule.ZERO;
        Manifest direct = run(PartitionBudget.LEAST, 2, (_, _, sink) -> sink.compressed(matrix));
        assertThat(opened[0]).isEqualTo(reads);
        double[][] held = TestShards.read(trial.out());
        assertThat(run(PartitionBudget.LEAST, 1, (_, _, sink) -> matrix.readInto(sink, 1)))
                .isEqualTo(direct);
        assertHolds(held);
    }

    @ParameterizedTest
    @CsvSource({"true", "false"})
    void orderedEntriesAndRowsLongerThanAPageComeBack(boolean byRow) {
        double[][] a = new double[2500][2400];
        Entries entries = new Entries();
        for (int at = 0; at < 2500 * 2400; at++) {
            int row = byRow ? at / 2400 : at % 2500;
            int col = byRow ? at % 2400 : at / 2500;
            if (row % 9 == 4 || (row + col) % 97 == 0) {
                a[row][col] = at + 1;
                entries.add(row, col, at + 1);
            }
        }
        trial.shards = 3;
        run(PartitionBudget.LEAST, 2, (_, _, sink) -> {
            MatrixSink.Coordinates triplets = sink.triplets(2500, 2400, Precision.FLOAT64);
            triplets.add(entries);
        });
        assertHolds(a);
    }

    @ParameterizedTest
    @CsvSource({
        "3, 700001, true, true, FLOAT64",
        "1301, 1999, true, false, FLOAT32",
        "1999, 1001, false, true, FLOAT64",
        "1999, 1001, true, false, FLOAT64",
        "1001, 1999, false, true, FLOAT32",
        "1200, 1200, false, false, FLOAT64"
    })
    void denseLinesAreTurnedWhereTheyMustBe(int rows, int cols, boolean byRow, boolean counted, Precision precision) {
        double[][] a = new double[rows][cols];
        double[] values = new double[rows * cols];
        for (int at = 0; at < values.length; at++) {
            values[at] = at;
            a[byRow ? at / cols : at % rows][byRow ? at % cols : at / rows] = at;
        }
        MatrixReader reader = (_, _, sink) -> {
            MatrixSink.Values taker = byRow
                    ? sink.rows(counted ? rows : MatrixSink.UNKNOWN, cols, precision)
                    : sink.columns(rows, counted ? cols : MatrixSink.UNKNOWN, precision);
            for (int at = 0; at < values.length; at += 7777) {
                taker.add(values, at, Math.min(values.length, at + 7777));
            }
        };
        trial.shards = 3;
        Manifest spilled = run(PartitionBudget.LEAST, 2, reader);
        assertHolds(a);
        assertThat(run(4 * ByteSize.GB, 1, reader)).isEqualTo(spilled);
    }

    @Test
    void tooLittleMemoryNamesTheLeastThatWorks() {
        MatrixReader reader = (_, _, sink) -> sink.rows(1, 1, Precision.FLOAT64).add(new double[] {1}, 0, 1);
        assertThatThrownBy(() -> run(100 * ByteSize.MB, 1, reader))
                .isInstanceOfSatisfying(
                        Failure.class, e -> assertThat(e.exitCode()).isEqualTo(Failure.NO_RESOURCES))
                .hasMessageContaining("--memory 160MB");
        assertThat(run(160 * ByteSize.MB, 1, reader).nnz()).isEqualTo(1);
    }
}
