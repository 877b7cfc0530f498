package dsvd.steps.report;

import dsvd.matrix.ByteSize;
import dsvd.steps.report.Grid.Curve;
import dsvd.steps.report.page.Chart;
import dsvd.steps.report.page.Chart.Axis;
import dsvd.steps.report.page.Chart.Point;
import dsvd.steps.report.page.Chart.Scale;
import java.util.ArrayList;
import java.util.List;

/** Memory, time and error against the options that a campaign varies. */
record SweepCharts(Grid grid) {
    private static final List<String> STOPPING = List.of("iterations", "tol", "epsilon", "max_passes");

    /** Peak memory and time against each of the numeric {@code options} that varies. */
    List<Chart> costs(String... options) {
        List<Chart> charts = new ArrayList<>();
        for (String option : options) {
            List<Curve> curves = grid.curves(
                    List.of(option),
                    setting -> setting.values().containsKey(option) ? setting.median(option) : Double.NaN);
            if (Grid.sweeps(curves)) {
                Axis x = new Axis(
                        option.length() == 1 ? option : Character.toUpperCase(option.charAt(0)) + option.substring(1),
                        Scale.LOG2);
                charts.add(memory(option, x, curves));
                Chart time = new Chart(
                        "Time against " + option, "The solver alone.", x, new Axis("Time (s)", Scale.FROM_ZERO));
                charts.add(Grid.plot(
                        time, curves, (_, setting) -> setting.at(setting.median(option), "seconds_solve", 1)));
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
        return Grid.plot(
                chart, curves, (_, setting) -> setting.at(setting.median(option), column, (double) ByteSize.MB));
    }

    /** Each point is a whole solve, so that every method is judged by the same measured residual. */
    List<Chart> errors() {
        if (!grid.varying().contains("method") && STOPPING.stream().noneMatch(grid.varying()::contains)) {
            return List.of();
        }
        List<Curve> curves = grid.curves(STOPPING, setting -> setting.median("passes"));
        return curves.isEmpty()
                ? List.of()
                : List.of(
                        error("Error over passes", new Axis("Passes over the matrix", Scale.LOG2), "passes", curves),
                        error("Error over time", new Axis("Time (s)", Scale.LOG2), "seconds_solve", curves));
    }

    private static Chart error(String title, Axis x, String column, List<Curve> curves) {
        Chart chart = new Chart(
                title,
                "The worst residual of a whole solve, relative to its singular value, as validation measured it.",
                x,
                new Axis("Relative residual", Scale.LOG));
        return Grid.plot(
                chart,
                curves,
                (_, setting) ->
                        new Point(setting.median(column), setting.median("relative_residual"), setting.label()));
    }
}
