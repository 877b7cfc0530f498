package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dsvd.formats.ReadOptions;
import dsvd.formats.partition.Partition;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.shard.Shards;
import dsvd.validate.Validator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A cell that is always missing and a month that is wholly missing are dropped together. */
class EmptyLinesTest {
    private static final String TABLE = "t,a,land,b\np,3,NA,0\nlost,NA,NA,NA\nq,0,NA,2\nr,4,NA,0\n";

    @TempDir
    Path folder;

    private Path shards(String table, String rule, boolean transpose) throws IOException {
        Path shards = folder.resolve("shards");
        Partition.run(
                Files.writeString(folder.resolve("a.csv"), table),
                shards,
                ReadOptions.defaults(ByteSize.GB, 1).with("missing", rule).with("transpose", transpose),
                Progress.SILENT);
        return shards;
    }

    private boolean passes(Path shards, Path result) {
        try (Shards matrix = Shards.open(shards)) {
            var setting = new SourcePasses.Setting(Ranks.ALONE, 1, ByteSize.GB, () -> folder, Progress.SILENT);
            return Validator.validate(matrix, null, result, setting, null).passed();
        }
    }

    @ParameterizedTest
    @CsvSource({"drop-columns, false", "drop-columns, true", "drop-rows, false", "drop-rows, true"})
    void bothGoUnderEitherRule(String rule, boolean transpose) throws IOException {
        Path shards = shards(TABLE, rule, transpose);
        Path result = folder.resolve("result");
        assertThat(Invocation.svd(shards, "--k=2", "--out", result).succeeded().warnedOf("without any value"))
                .isTrue();
        assertThat(Npy.readAll(result.resolve("S.npy"))).containsExactly(new double[] {5, 2}, within(1e-12));
        Invocation.project(result, shards, "--out", folder.resolve("out")).succeeded();
        assertThat(Npy.readAll(folder.resolve("out/scores.npy")))
                .containsExactly(Invocation.scoresOf(result), within(1e-12));
        assertThat(passes(shards, result)).isTrue();

        boolean ofRows = rule.equals("drop-columns");
        Path mask = result.resolve(ofRows ? "nonempty-rows.npy" : "nonempty-columns.npy");
        int length = ofRows == transpose ? 3 : 4;
        Files.delete(mask);
        Masks.write(mask, Masks.where(length, _ -> true), length);
        assertThat(passes(shards, result)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"drop-columns", "drop-rows"})
    void scatteredGapsThatLeaveNothingAreStillRefused(String rule) throws IOException {
        Invocation run =
                Invocation.svd(shards("t,a,b\np,1,NA\nq,NA,2\n", rule, false), "--k=1", "--out", folder.resolve("r"));
        assertThat(run.code()).isEqualTo(Failure.BAD_INPUT);
        assertThat(run.said()).contains("keeps none");
    }
}
