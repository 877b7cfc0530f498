package dsvd.matrix.transform;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.MissingRule;
import dsvd.matrix.file.Json;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TransformTest {
    record Holder(int formatVersion, List<TransformStep> steps) {}

    private static Filter filter(String pattern, double share, String checksum) {
        return new Filter(List.of(new Filter.Limit(Filter.MAX_SHARE, pattern, share, 3)), checksum);
    }

    private static List<TransformStep> everyStep() {
        List<TransformStep> steps = List.of(
                new FeatureType("Peaks", false, 5, "a"),
                new Keep.KeepRows("good", 5, "a"),
                new Select("lat=0:30", null, 5L, "a"),
                filter("MT-*", 0.1, "a"),
                new RowTotals(),
                new TopVariable(5, "file", null, false, 5, 2, "a"),
                new RegressOut(List.of(), "c.csv", false, "a"),
                new Missing(MissingRule.DROP_ROWS, 2),
                new Genotypes(0.01),
                new Normalize("total", 7, true),
                new Log1p(),
                new Tfidf(),
                new Keep.KeepColumns("good", 5, "a"),
                new Center(),
                new Scale(),
                new Clip(10),
                new ColumnWeights("latitude", "a"));
        assertThat(steps).hasSize(kinds(TransformStep.class));
        return steps;
    }

    private static int kinds(Class<?> type) {
        return type.isSealed()
                ? Stream.of(type.getPermittedSubclasses())
                        .mapToInt(TransformTest::kinds)
                        .sum()
                : 1;
    }

    @Test
    void anyTwoListsOfStepsHaveDifferentKeys() {
        List<String> keys = new ArrayList<>(List.of(new Transform(List.of()).key()));
        for (TransformStep first : everyStep()) {
            keys.add(new Transform(List.of(first)).key());
            for (TransformStep second : everyStep()) {
                keys.add(new Transform(List.of(first, second)).key());
            }
        }
        Stream.of(
                        new Keep.KeepRows("good", 5, "b"),
                        new Keep.KeepColumns("good", 5, "b"),
                        new ColumnWeights("latitude", "b"),
                        new Missing(MissingRule.MEAN, 2),
                        new Genotypes(0),
                        new Genotypes(0, 29, null),
                        new FeatureType("Peaks", true, 5, "a"),
                        new Normalize("total", 7, false),
                        Normalize.L2,
                        new Select("lat=0:30", null, 5L, "b"),
                        filter("MT-*", 0.2, "a"),
                        filter("MT-*", 0.1, "b"),
                        new TopVariable(5, "file", null, false, 5, 2, "b"),
                        new RegressOut(List.of(), "c.csv", true, "a"),
                        new RegressOut(List.of(), "c.csv", false, "b"),
                        new Clip(9))
                .forEach(other -> keys.add(new Transform(List.of(other)).key()));
        assertThat(keys).doesNotHaveDuplicates();
    }

    @Test
    void stepsComeBackFromJsonInOrderAndAnUnknownOneIsNamed(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("steps.json");
        Holder written = new Holder(1, everyStep().reversed());
        Json.write(file, written);
        assertThat(Json.read(file, Holder.class, 1)).isEqualTo(written);

        Files.writeString(file, Files.readString(file).replace("\"scale\"", "\"whiten\""));
        assertThatThrownBy(() -> Json.read(file, Holder.class, 1))
                .isInstanceOf(Failure.class)
                .hasMessageContaining("whiten");
    }
}
