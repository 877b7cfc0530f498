package dsvd.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.formats.partition.Partition;
import dsvd.formats.source.Sources;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.testing.Shared;
import dsvd.matrix.testing.TestShards;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Fields that tests/steps/grid_samples.py wrote, against what netCDF4, xarray and cftime read from them. */
class FieldsTest {
    private static final Path SAMPLES = Shared.root().resolve("java/formats/src/test/resources/fields");
    private static final List<String> DIMENSIONS = List.of("member", "time", "lat", "lon");
    private static final int[] SIZES = {2, 3, 4, 5};
    private static final int[] STRIDES = {60, 20, 5, 1};

    @AutoClose
    private final Trial trial = new Trial();

    private MatrixSource open(Path file) {
        return Sources.open(file, trial.options(), () -> trial.path("scratch"), Ranks.ALONE, Progress.SILENT);
    }

    @ParameterizedTest
    @CsvFileSource(resources = "/fields/values.csv")
    void attributesDecideWhatIsMissingAndWhatIsSigned(String file, String variable, String values) {
        trial.dataset = variable;
        trial.missing = MissingRule.MEAN;
        double[] read = Stream.of(trial.read(SAMPLES.resolve(file)))
                .flatMapToDouble(Arrays::stream)
                .toArray();
        assertThat(Arrays.toString(read))
                .isEqualTo(Stream.of(values.split(" "))
                        .map(Double::valueOf)
                        .toList()
                        .toString());
    }

    @Test
    void zerosThatAreMissingAreNamedWithTheCure() {
        trial.dataset = "real";
        assertThat(trial.refusal(SAMPLES.resolve("fills.zarr.zip"))).contains("drop-columns");
        assertThat(trial.warnings()).singleElement().asString().contains("fill value", "--missing zero");
    }

    @ParameterizedTest
    @CsvFileSource(resources = "/fields/dates.csv")
    void everyCalendarGivesDates(String variable, String dates) {
        trial.dataset = variable;
        trial.partition(SAMPLES.resolve("times.nc"));
        assertThat(String.join(" ", trial.rowLabels())).isEqualTo(dates);
    }

    /** The indices along some dimensions, the last fastest. */
    private static List<List<Integer>> indices(List<Integer> axes) {
        return axes.isEmpty()
                ? List.of(List.of())
                : IntStream.range(0, SIZES[axes.getFirst()])
                        .boxed()
                        .flatMap(first -> indices(axes.subList(1, axes.size())).stream()
                                .map(rest -> Stream.concat(Stream.of(first), rest.stream())
                                        .toList()))
                        .toList();
    }

    private static IntStream positions(List<Integer> axes) {
        return indices(axes).stream()
                .mapToInt(index -> IntStream.range(0, axes.size())
                        .map(place -> index.get(place) * STRIDES[axes.get(place)])
                        .sum());
    }

    private static List<String> labels(List<Integer> axes) {
        return indices(axes).stream()
                .map(index ->
                        String.join("|", index.stream().map(String::valueOf).toList()))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(strings = {"axes-classic.nc", "axes-4.nc", "axes.zarr.zip"})
    void anyDimensionsCanBeTheRows(String file) {
        for (String choice : "0 1 2 3 01 10 02 13 31 23 32 012 123 302".split(" ", -1)) {
            List<Integer> rows = choice.chars().mapToObj(digit -> digit - '0').toList();
            List<Integer> columns =
                    Stream.of(0, 1, 2, 3).filter(axis -> !rows.contains(axis)).toList();
            double[][] expected = positions(rows)
                    .mapToObj(row -> positions(columns)
                            .mapToDouble(column -> row + column)
                            .toArray())
                    .toArray(double[][]::new);
            trial.rows = String.join(",", rows.stream().map(DIMENSIONS::get).toList());
            assertThat(trial.read(SAMPLES.resolve(file))).as(trial.rows).isDeepEqualTo(expected);
            assertThat(trial.rowLabels()).isEqualTo(labels(rows));
            assertThat(trial.columnLabels()).isEqualTo(labels(columns));
            try (MatrixSource source = open(SAMPLES.resolve(file))) {
                assertThat(TestShards.read(source)).as(trial.rows).isDeepEqualTo(expected);
            }
        }
        assertThat(trial.warnings()).isEmpty();
    }

    @Test
    void timeAmongTheColumnsIsAWarningAndAnUnknownDimensionAnError() {
        Path file = SAMPLES.resolve("axes-4.nc");
        assertThat(trial.read(file)).hasDimensions(2, 60);
        assertThat(trial.warnings()).singleElement().asString().contains("--rows member,time");
        trial.rows = "month";
        assertThat(trial.refusal(file)).contains("\"month\"", "\"member\", \"time\"");
        trial.rows = "time,time";
        assertThat(trial.refusal(file)).contains("twice");
        trial.rows = String.join(",", DIMENSIONS);
        assertThat(trial.refusal(file)).contains("Leave one");
        assertThat(trial.refusal(trial.file("a.csv", "1,2\n3,4\n"))).contains("--rows does not apply");
    }

    @Test
    void aDataSetThatCannotBeReadSpoilsNoOther() {
        Path file = SAMPLES.resolve("neighbours.h5");
        assertThat(trial.refusal(file)).contains("\"/outside\"", "--dataset");
        trial.dataset = "virtual";
        assertThat(trial.refusal(file)).contains("Virtual");
        trial.dataset = "a";
        assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{0, 1}, {2, 3}, {4, 5}});
    }

    private Path unpacked() throws IOException {
        Path store = trial.path("axes.zarr");
        try (FileSystem zip = FileSystems.newFileSystem(SAMPLES.resolve("axes.zarr.zip"));
                Stream<Path> entries = Files.walk(zip.getPath("/"))) {
            for (Path entry : entries.toList()) {
                Files.copy(entry, Path.of(store + entry.toString()));
            }
        }
        return store;
    }

    private static void change(Path chunk, String how) {
        try {
            switch (how) {
                case "written" -> Files.setLastModifiedTime(chunk, FileTime.fromMillis(0));
                case "removed" -> Files.delete(chunk);
                case "added" -> Files.copy(chunk, chunk.resolveSibling("1.0.0.0"));
                default -> Files.move(chunk.resolveSibling("0.0.0.1"), chunk, StandardCopyOption.ATOMIC_MOVE);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"written", "removed", "added", "replaced"})
    void aZarrFolderThatChangesIsAnError(String how) throws IOException {
        Path store = unpacked();
        try (MatrixSource source = open(store)) {
            Files.writeString(Files.createDirectory(store.resolve("v/result")).resolve("U.npy"), "no chunk");
            source.requireUnchanged();
            change(store.resolve("v/0.0.0.0"), how);
            assertThatThrownBy(() -> {
                        var _ = TestShards.read(source);
                        source.requireUnchanged();
                    })
                    .hasMessageContaining("the folder changed");
        }
    }

    @Test
    void soIsOneThatChangesWhileItIsCopied() throws IOException {
        Path store = unpacked();
        Progress writer = line -> {
            if (line.startsWith("reading")) {
                change(store.resolve("v/0.0.0.0"), "removed");
            }
        };
        assertThatThrownBy(() -> Partition.run(store, trial.out(), trial.options(), writer))
                .hasMessageContaining("the folder changed");
        assertThat(trial.out()).doesNotExist();
    }
}
