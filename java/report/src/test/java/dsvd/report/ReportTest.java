package dsvd.report;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.Npy;
import dsvd.matrix.file.Json;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.testing.TestResult;
import dsvd.matrix.tile.Precision;
import dsvd.report.page.Chart;
import dsvd.report.page.FieldMap;
import dsvd.report.page.Scatter;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportTest {
    @TempDir
    Path temp;

    private static TestResult result(int rows) {
        double[][] u = new double[2][rows];
        u[0][rows / 3] = 1;
        u[1][0] = 1;
        return new TestResult(u, new double[] {4, 3}, new double[][] {{1, 0}, {0, 1}}, 5);
    }

    /** The page without its scripts. */
    private String report(Path folder) throws IOException {
        ResultReport.write(folder, temp.resolve("report.html"));
        String page = Files.readString(temp.resolve("report.html"));
        return page.substring(page.indexOf("<main>"), page.indexOf("</main>"));
    }

    private static void edit(Path folder, String from, String to) throws IOException {
        Path file = folder.resolve(Summary.FILE);
        Files.writeString(file, Files.readString(file).replace(from, to));
    }

    @ParameterizedTest
    @CsvSource({
        "true,false,passed,Converged and validated",
        "true,false,conclusive,Converged and validated",
        "true,false,inconclusive,'Converged, search inconclusive'",
        "true,false,failed,Validation failed",
        "true,false,none,Not validated",
        "true,false,stale,Not validated",
        "false,false,failed,Not converged",
        "false,true,passed,Approximate",
        "false,true,failed,Validation failed",
        "false,true,none,'Approximate, not validated'"
    })
    void givesTheVerdict(boolean converged, boolean ownRule, String validation, String verdict) throws IOException {
        TestResult result = result(5);
        result.converged = converged;
        result.ownStoppingRule = ownRule;
        Path folder = result.write(temp.resolve("result"));
        if (!validation.equals("none")) {
            String checksum = validation.equals("stale") ? "other" : Validation.checksumOf(folder);
            Validation.Probe probe = validation.endsWith("conclusive")
                    ? new Validation.Probe(3, 2, 4, 0.999, validation.equals("conclusive"), 60, null)
                    : null;
            Json.write(
                    folder.resolve(Summary.VALIDATION_FILE),
                    new Validation(
                            1,
                            !validation.equals("failed"),
                            List.of(new Validation.Check("missed_value", true, true, "What is left open.")),
                            null,
                            probe,
                            new Validation.Effort(1, 1, 1, 1, ""),
                            "",
                            checksum));
        }
        String page = report(folder);
        assertThat(page).contains("<strong>" + verdict + "</strong>");
        assertThat(page.contains("was inconclusive. What is left open.</span>"))
                .isEqualTo(validation.equals("inconclusive"));
    }

    @Test
    void saysWhenTheGpuWasTheTestDouble() throws IOException {
        Path folder = result(5).write(temp.resolve("result"));
        assertThat(report(folder)).doesNotContain("No GPU was used");
        edit(folder, "\"test_double\": false", "\"test_double\": true");
        assertThat(report(folder)).contains("No GPU was used");
    }

    @Test
    void aSampleKeepsTheExtremeRowsAndTheirLabels() throws IOException {
        TestResult result = result(30_000);
        result.rowLabels = IntStream.range(0, 30_000).mapToObj(i -> "r" + i).toList();
        Path folder = result.write(temp.resolve("result"));
        assertThat(report(folder)).contains("of 30,000").hasSizeLessThan(150_000);
        try (Factor u = Factor.open(Result.read(folder, null), Side.ROWS)) {
            Scatter plot = ComponentChart.of(u, new Allowance(1));
            int point = plot.numbers().indexOf(10_001L);
            Scatter.Label label = plot.labels().getFirst();
            assertThat(label.texts().get(label.codes().get(point))).isEqualTo("r10000");
            assertThat(plot.components())
                    .extracting(each -> each.values().multiples().get(point)
                            * Math.pow(10, each.values().power()))
                    .containsExactly(4.0, 0.0);
        }
    }

    @Test
    void staysSmallAtThreeBillionRows() throws IOException {
        Path folder = result(7).write(temp.resolve("result"));
        edit(folder, "\"rows\": 7", "\"rows\": 3000000000");
        Files.delete(folder.resolve("U.npy"));
        // Only the last row is written, so the file is one hole and takes no space.
        try (Npy u = Npy.create(folder.resolve("U.npy"), Precision.FLOAT32, 3_000_000_000L, 2)) {
            u.write(2_999_999_999L, MemorySegment.ofArray(new byte[8]));
        }
        assertThat(report(folder))
                .contains("a sample of 2,000 of 3,000,000,000")
                .containsPattern(",299\\d{7}]")
                .hasSizeLessThan(150_000);
    }

    @Test
    void staysSmallAtALargeKAndStillFindsEachLargestLoading() throws IOException {
        Random random = new Random(0);
        double[][] vectors = Stream.generate(() -> random.doubles(1200, -1, 1).toArray())
                .limit(300)
                .toArray(double[][]::new);
        vectors[199][1111] = -7;
        Path folder = new TestResult(
                        vectors, DoubleStream.generate(() -> 1).limit(300).toArray(), vectors, 100)
                .write(temp.resolve("result"));
        assertThat(report(folder))
                .contains("the first 200 of 300 components", "<span>Column 1112</span><b>-7</b>")
                .doesNotContain("Component 201")
                .hasSizeLessThan(1_500_000);
    }

    @Test
    void givesUpTheWordiestLabelsButNeverTheFirst() {
        SampleLabels labels = new SampleLabels(List.of("id", "remark", "kind"), 3000);
        IntStream.range(0, 50).forEach(i -> labels.add(List.of(i + "x".repeat(40), i + "y".repeat(30), "k" + i % 2)));
        assertThat(labels.labels()).extracting(Scatter.Label::name).containsExactly("id", "kind");
    }

    /** The places are those of the cells as they are stored, counted along the drawn axis. */
    @ParameterizedTest
    @CsvSource({
        "lat,90 0 -90,2 1 0,-90 -45 45 90,false",
        "lat,10 30 20,0 2 1,5 15 25 35,false",
        "lon,350 0 10,0 1 2,-15 -5 5 15,false",
        "longitude,170 -180 -170,0 1 2,165 175 185 195,false",
        "y,0 1 2,0 1 2,-0.5 0.5 1.5 2.5,false",
        "dim_1,0 1 2,0 1 2,-0.5 0.5 1.5 2.5,true",
        "station,b a 7,0 1 2,-0.5 0.5 1.5 2.5,true"
    })
    void ordersAnAxisByItsCoordinates(String name, String labels, String places, String edges, boolean inverse) {
        GridAxis axis = new GridAxis(name, 3, _ -> true, 1, true);
        IntStream.range(0, 3).forEach(cell -> axis.label(cell, labels.split(" ", -1)[cell]));
        axis.order();
        assertThat(IntStream.range(0, 3).mapToObj(cell -> "" + axis.blockOf(cell, 1)))
                .containsExactly(places.split(" "));
        assertThat(axis.drawn(1, true))
                .isEqualTo(new FieldMap.Axis(
                        name, Stream.of(edges.split(" ")).map(Double::valueOf).toList(), inverse));
    }

    @Test
    void labelsStayText() throws IOException {
        TestResult result = result(5);
        result.rowLabels = Collections.nCopies(5, "</script><img src=x>" + "x".repeat(100_000));
        Path folder = result.write(temp.resolve("result"));
        edit(folder, "\"input\": \"test\"", "\"input\": \"<img src=y>\"");
        assertThat(report(folder))
                .doesNotContain("<img")
                .contains("&lt;img src=y&gt;")
                .hasSizeLessThan(20_000);
    }

    @Test
    void quotesCommandsForTheShell() {
        assertThat(Wording.command(List.of("svd", "it's $a b", "", "--k=3")))
                .isEqualTo("dsvd svd 'it'\\''s $a b' '' --k=3");
    }

    @Test
    void thinningKeepsBothEnds() {
        List<Chart.Point> points =
                IntStream.range(0, 1000).mapToObj(i -> new Chart.Point(i, i)).toList();
        assertThat(Chart.thinned(points, 11))
                .hasSize(11)
                .doesNotHaveDuplicates()
                .startsWith(points.getFirst())
                .endsWith(points.getLast());
    }
}
