package dsvd.matrix.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.Labels;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonTest {
    record Sample(
            int formatVersion,
            List<Double> someValues,
            @Nullable Map<String, Object> options) {}

    @TempDir
    Path temp;

    @Test
    void keepsEveryBitOfNumbers() {
        Path file = temp.resolve("a.json");
        Sample sample = new Sample(1, List.of(0.1, 1e-300), Map.of("seed", Long.MAX_VALUE, "density", 1e-6));
        Json.write(file, sample);
        assertThat(file).content().contains("\"some_values\"");
        assertThat(Json.read(file, Sample.class, 1)).isEqualTo(sample);
    }

    @Test
    void ignoresKeysOfLaterReleases() throws IOException {
        Path file = Files.writeString(temp.resolve("a.json"), "{\"format_version\":1,\"some_values\":[],\"new\":2}");
        assertThat(Json.read(file, Sample.class, 1)).isEqualTo(new Sample(1, List.of(), null));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                                        | damaged
            [1]                                       | damaged
            {"format_version":1,"some_values":[1      | damaged
            {"some_values":[]}                        | no format_version
            {"format_version":2}                      | Upgrade dsvd
            {"format_version":1}                      | some_values is missing
            {"format_version":1,"some_values":[null]} | holds null
            {"format_version":1,"some_values":["x"]}  | damaged
            {"format_version":1,"some_values":[NaN]}  | not finite
            """)
    void namesWhatIsWrong(String text, String cause) throws IOException {
        Path file = Files.writeString(temp.resolve("a.json"), text);
        assertThatThrownBy(() -> Json.read(file, Sample.class, 1))
                .isInstanceOf(Failure.class)
                .hasMessageContainingAll("a.json", cause);
    }

    @Test
    void labelsKeepAnyText() {
        List<String> awkward = List.of("a \"b\"\n\\", "</script>\u2028é😀");
        try (Labels.Writer out = new Labels.Writer(temp.resolve(Labels.ROWS_FILE))) {
            out.add(awkward);
            out.add(List.of("", "007"));
        }
        try (Labels.Reader in = new Labels(Labels.ROWS_FILE, List.of("id", "name")).open(temp)) {
            assertThat(in.next()).isEqualTo(awkward);
            assertThat(in.next()).containsExactly("", "007");
            assertThatThrownBy(in::next).isInstanceOf(Failure.class).hasMessageContaining("line 3");
        }
    }
}
