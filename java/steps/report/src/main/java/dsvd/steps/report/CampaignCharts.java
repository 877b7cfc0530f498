package dsvd.steps.report;

import dsvd.matrix.runtime.ByteSize;
import dsvd.report.page.Chart;
import dsvd.report.page.Chart.Axis;
import dsvd.report.page.Chart.Mark;
import dsvd.report.page.Chart.Point;
import dsvd.report.page.Chart.Scale;
import dsvd.steps.report.Grid.Curve;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The charts of a campaign. Each method gives none where the grid has no points for them. */
record CampaignCharts(Grid grid) {
    private static final String TIME = "seconds_solve";
    private static final Axis RANKS = new Axis("Ranks", Scale.LOG2);
    private static final Axis SECONDS = new Axis("Time (s)", Scale.FROM_ZERO);
    private static final Axis LOG_SECONDS = new Axis("Time (s)", Scale.LOG2);
    private static final List<String> STOPPING = List.of("iterations", "tol", "epsilon", "max_passes");
    /** Options with these names are words, too long to stand under a bar. They get a chart each. */
    private static final List<String> WORDS = List.of("method", "batching", "device", "formats");

    /** Time, speed-up and efficiency against ranks. Each curve is measured against its own smallest job. */
    List<Chart> scaling() {
        List<Curve> curves = grid.curves(List.of("ranks", "nodes", "gpus_per_node"), Setting::ranks);
        // Where the same ranks ran on more and on fewer nodes, the nodes tell the curves apart.
        if (curves.stream()
                .anyMatch(curve -> Grid.kinds(curve.settings(), Setting::ranks)
                        < curve.settings().size())) {
            curves = grid.curves(List.of("ranks", "gpus_per_node"), Setting::ranks);
        }
        Chart time = new Chart(
                "Time against ranks",
                "The solver alone. Ideally it halves with twice the ranks, or stays level where the matrix grows with them.",
                RANKS,
                LOG_SECONDS);
        Chart speedUp = new Chart(
                "Speed-up",
                "Over the smallest job of each curve. Where the matrix grows, it is multiplied by that growth.",
                RANKS,
                new Axis("Speed-up", Scale.LOG2));
        Chart efficiency = new Chart(
                "Efficiency",
                "The speed-up as a share of the ideal one.",
                RANKS,
                new Axis("Efficiency (%)", Scale.FROM_ZERO));
        plot(time, curves, (_, job) -> job.at(job.ranks(), TIME, 1));
        plot(speedUp, curves, (curve, job) -> job.at(job.ranks(), efficiency(curve, job) * growth(curve, job)));
        plot(efficiency, curves, (curve, job) -> job.at(job.ranks(), 100 * efficiency(curve, job)));
        for (Curve curve : curves) {
            double first = curve.settings().getFirst().median(TIME);
            ideal(time, curve, growth -> weak(curve) ? first : first / growth);
            ideal(speedUp, curve, growth -> growth);
            ideal(efficiency, curve, _ -> 100);
        }
        return sweeps(curves) ? List.of(time, speedUp, efficiency) : List.of();
    }

    private static double efficiency(Curve curve, Setting job) {
        double ratio = curve.settings().getFirst().median(TIME) / job.median(TIME);
        return weak(curve) ? ratio : ratio / growth(curve, job);
    }

    private static void ideal(Chart chart, Curve curve, DoubleUnaryOperator ofGrowth) {
        Function<Setting, Point> place = job -> new Point(job.ranks(), ofGrowth.applyAsDouble(growth(curve, job)));
        chart.add("Ideal", Mark.REFERENCE, curve.settings(), place);
    }

    /** A matrix that grows with the nodes stays the same along a curve on which they do not change. */
    private static boolean weak(Curve curve) {
        List<Setting> jobs = curve.settings();
        return jobs.getLast().median("rows") > jobs.getFirst().median("rows");
    }

    private static double growth(Curve curve, Setting job) {
        return job.ranks() / curve.settings().getFirst().ranks();
    }

    /** Peak memory and time against each of the numeric {@code options} that varies. */
    List<Chart> costs(String... options) {
        List<Chart> charts = new ArrayList<>();
        for (String option : options) {
            List<Curve> curves = grid.curves(
                    List.of(option),
                    setting -> setting.values().containsKey(option) ? setting.median(option) : Double.NaN);
            if (sweeps(curves)) {
                String label =
                        option.length() == 1 ? option : Character.toUpperCase(option.charAt(0)) + option.substring(1);
                Axis x = new Axis(label, Scale.LOG2);
                charts.add(memory(option, x, curves));
                Chart time = new Chart("Time against " + option, "The solver alone.", x, SECONDS);
                charts.add(plot(time, curves, (_, setting) -> setting.at(setting.median(option), TIME, 1)));
            }
        }
        return charts;
    }

    private static Chart memory(String option, Axis x, List<Curve> curves) {
        boolean gpu = curves.stream()
                .flatMap(curve -> curve.settings().stream())
                .allMatch(setting -> setting.median("peak_device_bytes") > 0
                        && setting.passed().getFirst().text("device").equals("gpu"));
        Chart chart = new Chart(
                "Peak memory against " + option,
                gpu ? "The most that any one GPU held." : "The largest resident set of any rank, with its JVM.",
                x,
                new Axis(gpu ? "GPU memory (MB)" : "Memory (MB)", Scale.LINEAR));
        String column = gpu ? "peak_device_bytes" : "peak_host_bytes";
        return plot(chart, curves, (_, setting) -> setting.at(setting.median(option), column, (double) ByteSize.MB));
    }

    /** Each point is a whole solve, so that every method is judged by the same measured residual. */
    List<Chart> errors() {
        List<Curve> curves = grid.curves(STOPPING, setting -> setting.median("passes"));
        boolean varied = grid.varying().contains("method") || STOPPING.stream().anyMatch(grid.varying()::contains);
        return !varied || curves.isEmpty()
                ? List.of()
                : List.of(
                        error("Error over passes", new Axis("Passes over the matrix", Scale.LOG2), "passes", curves),
                        error("Error over time", LOG_SECONDS, TIME, curves));
    }

    private static Chart error(String title, Axis x, String column, List<Curve> curves) {
        String caption =
                "The worst residual of a whole solve, relative to its singular value, as validation measured it.";
        Chart chart = new Chart(title, caption, x, new Axis("Relative residual", Scale.LOG));
        return plot(chart, curves, (_, run) -> run.at(run.median(column), run.median("relative_residual")));
    }

    /** Where the time of each setting went. */
    List<Chart> phases() {
        List<String> along = new ArrayList<>(grid.varying());
        along.removeAll(WORDS);
        return grid.curves(along, Setting::number).stream().map(this::phases).toList();
    }

    private Chart phases(Curve curve) {
        List<Setting> settings = curve.settings();
        List<String> along = new ArrayList<>(grid.varying());
        along.removeIf(option -> Grid.kinds(settings, setting -> value(setting, option)) == 1);
        List<String> names = settings.stream()
                .map(setting -> along.isEmpty()
                        ? Integer.toString(setting.number())
                        : along.stream().map(option -> value(setting, option)).collect(Collectors.joining("/")))
                .toList();
        Chart chart = new Chart(
                "Time by phase: " + curve.name(),
                "On rank 0. Copy is the wait for tiles; communication includes the wait for the other ranks.",
                new Axis(along.isEmpty() ? "Setting" : String.join(" / ", along), Scale.COUNT, names),
                SECONDS);
        for (String phase : List.of("Compute", "Copy", "Communication")) {
            String column = "seconds_" + phase.toLowerCase(Locale.ROOT);
            List<Point> bars = new ArrayList<>();
            settings.forEach(bar -> bars.add(new Point(bars.size(), bar.median(column), phase + ": " + bar.label())));
            chart.add(phase, Mark.STACKED_BARS, bars);
        }
        return chart;
    }

    private static String value(Setting setting, String option) {
        return setting.values().getOrDefault(option, "-");
    }

    /** How much the time of each setting varied over its repeats. */
    List<Chart> spread() {
        List<Point> points = new ArrayList<>();
        for (Grid.Run run : grid.runs(Trial::passed)) {
            if (run.setting().passed().size() > 1) {
                double ratio = run.trial().number(TIME) / run.setting().median(TIME);
                points.add(new Point(run.setting().number(), 100 * (ratio - 1), run.label()));
            }
        }
        Chart chart = new Chart(
                "Spread over repeats",
                "How far the time of each repeat lies from the median of its setting. The table numbers the settings.",
                new Axis("Setting", Scale.COUNT),
                new Axis("From the median (%)", Scale.FROM_ZERO));
        return points.isEmpty() ? List.of() : List.of(chart.add("Repeat", Mark.DOTS, points));
    }

    /** Whether any of the curves has more than one point. */
    private static boolean sweeps(List<Curve> curves) {
        return curves.stream().anyMatch(curve -> curve.settings().size() > 1);
    }

    /** Adds a line for each curve, and a diamond on each point that had too few cores. */
    private static Chart plot(Chart chart, List<Curve> curves, BiFunction<Curve, Setting, Point> place) {
        List<Point> crowded = new ArrayList<>();
        for (Curve curve : curves) {
            chart.add(curve.name(), Mark.LINE, curve.settings(), setting -> place.apply(curve, setting));
            for (Setting setting : curve.settings()) {
                if (setting.oversubscribed()) {
                    Point point = place.apply(curve, setting);
                    crowded.add(new Point(point.x(), point.y(), setting.label() + ": more ranks than cores"));
                }
            }
        }
        return crowded.isEmpty() ? chart : chart.add("More ranks than cores", Mark.DIAMONDS, crowded);
    }
}
