package dsvd.steps.report;

import dsvd.steps.report.Grid.Curve;
import dsvd.steps.report.page.Chart;
import dsvd.steps.report.page.Chart.Axis;
import dsvd.steps.report.page.Chart.Mark;
import dsvd.steps.report.page.Chart.Point;
import dsvd.steps.report.page.Chart.Scale;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Where the time of each setting went, and how much it varied over the repeats. */
record TimeCharts(Grid grid) {
    /** Options with these names are words, too long to stand under a bar. They get a chart each. */
    private static final List<String> WORDS = List.of("method", "batching", "device", "formats");

    List<Chart> phases() {
        List<String> along = grid.varying().stream()
                .filter(option -> !WORDS.contains(option))
                .toList();
        return grid.curves(along, Setting::number).stream().map(this::phases).toList();
    }

    private Chart phases(Curve curve) {
        List<Setting> settings = curve.settings();
        List<String> along = grid.varying().stream()
                .filter(option -> settings.stream()
                                .map(setting -> value(setting, option))
                                .distinct()
                                .count()
                        > 1)
                .toList();
        List<String> names = settings.stream()
                .map(setting -> along.isEmpty()
                        ? Integer.toString(setting.number())
                        : along.stream().map(option -> value(setting, option)).collect(Collectors.joining("/")))
                .toList();
        Chart chart = new Chart(
                "Time by phase: " + curve.name(),
                "On rank 0. Copy is the wait for tiles; communication includes the wait for the other ranks.",
                new Axis(along.isEmpty() ? "Setting" : String.join(" / ", along), Scale.COUNT, names),
                new Axis("Time (s)", Scale.FROM_ZERO));
        for (String phase : List.of("Compute", "Copy", "Communication")) {
            String column = "seconds_" + phase.toLowerCase(Locale.ROOT);
            chart.add(
                    phase,
                    Mark.STACKED_BARS,
                    IntStream.range(0, settings.size())
                            .mapToObj(i -> new Point(
                                    i,
                                    settings.get(i).median(column),
                                    phase + ": " + settings.get(i).label()))
                            .toList());
        }
        return chart;
    }

    private static String value(Setting setting, String option) {
        return setting.values().getOrDefault(option, "-");
    }

    /** Nothing for a campaign without repeats. */
    List<Chart> spread() {
        List<Point> points = new ArrayList<>();
        for (Setting setting : grid.settings()) {
            double median = setting.median("seconds_solve");
            for (Trial trial : setting.passed().size() > 1 ? setting.passed() : List.<Trial>of()) {
                String label = setting.label() + ", repeat " + trial.point().repeat();
                points.add(new Point(setting.number(), 100 * (trial.number("seconds_solve") / median - 1), label));
            }
        }
        Chart chart = new Chart(
                "Spread over repeats",
                "How far the time of each repeat lies from the median of its setting. The table numbers the settings.",
                new Axis("Setting", Scale.COUNT),
                new Axis("From the median (%)", Scale.FROM_ZERO));
        return points.isEmpty() ? List.of() : List.of(chart.add("Repeat", Mark.DOTS, points));
    }
}
