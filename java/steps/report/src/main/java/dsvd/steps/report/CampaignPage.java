package dsvd.steps.report;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Figures;
import dsvd.report.Wording;
import dsvd.report.page.Chart;
import dsvd.report.page.Page;
import dsvd.report.page.Page.Cell;
import dsvd.report.page.Page.KeyFigure;
import dsvd.report.page.Page.Tone;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The report of a campaign. It shows the figures for which the grid has points. */
record CampaignPage(Page page, List<Trial> trials, Grid grid) {
    private static final int MOST_PHASE_CHARTS = 12;

    void write(Path file) {
        notices();
        tiles();
        failures();
        charts();
        points();
        facts();
        page.write(file);
    }

    private long count(Predicate<Trial> test) {
        return trials.stream().filter(test).count();
    }

    private void notices() {
        if (trials.stream().allMatch(Trial::passed)) {
            page.notice(
                    Tone.GOOD,
                    "Every point passed validation",
                    "Lines show the median of the repeats, and whiskers their range.");
        }
        notice(Tone.BAD, trial -> !trial.passed(), "failed", "They are listed below, and left out of the charts.");
        notice(
                Tone.WARN,
                trial -> trial.flag("oversubscribed"),
                "had more ranks than cores",
                "Their threads took turns on the cores, so their times say nothing about scaling. Diamonds mark them.");
        notice(
                Tone.WARN,
                trial -> trial.number("resumed_from_pass") > 0,
                "went on from a checkpoint",
                "Their times are not those of a whole solve.");
        if (count(trial -> trial.flag("test_double")) > 0) {
            page.notice(
                    Tone.WARN,
                    "No real GPU",
                    "Points ran on the test double, which imitates CUDA on the CPU. Their times say nothing about a GPU.");
        }
    }

    /** Says how many points pass {@code test}, if any do. */
    private void notice(Tone tone, Predicate<Trial> test, String what, String text) {
        if (count(test) > 0) {
            page.notice(tone, Figures.of(count(test)) + " of " + Figures.of(trials.size()) + " points " + what, text);
        }
    }

    private void tiles() {
        int repeats = grid.settings().getFirst().repeats().size();
        long fixed = count(trial -> trial.passed() && !trial.flag("converged"));
        List<String> varying = new ArrayList<>(grid.varying());
        if (!grid.oneMatrix()) {
            varying.addFirst("matrix");
        }
        String repeated = repeats == 1 ? "no repeats" : repeats + " repeats of each setting";
        String varied = varying.isEmpty() ? "" : "by " + String.join(", ", varying);
        String stopped = fixed == 0 ? "points within the tolerance" : Figures.of(fixed) + " stopped by their own rule";
        String passes = "in " + Figures.of((long) total("passes")) + " passes";
        page.tiles(
                new KeyFigure("Points", Figures.of(trials.size()), repeated),
                new KeyFigure("Settings", Figures.of(grid.settings().size()), varied),
                new KeyFigure("Converged", Figures.of(count(trial -> trial.flag("converged"))), stopped),
                new KeyFigure("Time", Wording.duration(total("seconds_solve")), "in the solver, over all points"),
                new KeyFigure("Read", ByteSize.format(total("bytes_read")), passes));
    }

    private double total(String column) {
        return trials.stream()
                .mapToDouble(trial -> trial.number(column))
                .filter(Double::isFinite)
                .sum();
    }

    private void failures() {
        List<Grid.Run> failed = grid.runs(trial -> !trial.passed());
        if (!failed.isEmpty()) {
            page.heading("Failed points");
            page.table(
                    List.of("Point", "Repeat", "Status", "Exit", "Cause", "Task folder"),
                    failed,
                    CampaignPage::failure);
        }
    }

    private static List<Cell> failure(Grid.Run run) {
        Trial trial = run.trial();
        return List.of(
                Cell.text(run.setting().label()),
                Cell.count(trial.point().repeat()),
                status(trial),
                Cell.text(trial.text("exit_code")),
                Cell.text(trial.text("message")),
                Cell.text(trial.text("task_folder")));
    }

    private void charts() {
        CampaignCharts charts = new CampaignCharts(grid);
        section("Scaling", charts.scaling());
        section("Batches and streams", charts.costs("batches", "streams"));
        section("Other options", charts.costs("k", "threads"));
        section("Accuracy", charts.errors());
        List<Chart> phases = charts.phases();
        List<Chart> shown = new ArrayList<>(phases.subList(0, Math.min(phases.size(), MOST_PHASE_CHARTS)));
        shown.addAll(charts.spread());
        section("Where the time went", shown);
        if (phases.size() > MOST_PHASE_CHARTS) {
            page.note("These are the first " + MOST_PHASE_CHARTS + " of " + phases.size()
                    + " groups. The table has the phases of every point.");
        }
    }

    private void section(String heading, List<Chart> charts) {
        if (!charts.isEmpty()) {
            page.heading(heading).figures(charts);
        }
    }

    private void points() {
        List<String> headings = new ArrayList<>(List.of("Setting", "Matrix"));
        headings.addAll(grid.varying());
        headings.addAll(
                List.of("Repeat", "Status", "Time", "Compute", "Copy", "Comm.", "Passes", "Memory", "Residual"));
        page.heading("All points").note("Click a heading to sort. campaign.csv has these rows, with more columns.");
        page.table(headings, grid.runs(_ -> true), run -> point(run.setting(), run.trial()));
    }

    private List<Cell> point(Setting setting, Trial trial) {
        List<Cell> cells = new ArrayList<>(List.of(Cell.count(setting.number()), Cell.text(trial.text("matrix"))));
        grid.varying().forEach(name -> cells.add(option(setting.values().getOrDefault(name, ""))));
        cells.add(Cell.count(trial.point().repeat()));
        cells.add(status(trial));
        for (String phase : List.of("solve", "compute", "copy", "communication")) {
            cells.add(Cell.number(trial.number("seconds_" + phase), Wording::duration));
        }
        cells.add(Cell.count(trial.number("passes")));
        cells.add(Cell.number(trial.number("peak_host_bytes"), ByteSize::format));
        cells.add(Cell.number(trial.number("relative_residual"), residual -> Figures.of(residual, 2)));
        return cells;
    }

    private static Cell option(String text) {
        if (text.matches("\\d+(\\.\\d+)? ?[MGT]B")) {
            return Cell.number((double) ByteSize.parse(text), _ -> text);
        }
        return text.matches("-?\\d+(\\.\\d+)?([eE][+-]?\\d+)?")
                ? Cell.number(Double.parseDouble(text), _ -> text)
                : Cell.text(text);
    }

    private static Cell status(Trial trial) {
        if (!trial.passed()) {
            return Cell.status(trial.text("status").replace('_', ' '), Tone.BAD);
        }
        return trial.flag("oversubscribed") ? Cell.status("passed ◆", Tone.WARN) : Cell.status("passed", Tone.GOOD);
    }

    private void facts() {
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put(
                "Matrices",
                distinct(trial -> trial.text("matrix") + ": "
                        + Wording.shape((long) trial.number("rows"), (long) trial.number("cols")) + " "
                        + trial.text("storage") + " " + trial.text("precision")));
        facts.put("Fixed options", Wording.options(trials.getFirst().point().options(), grid.varying()));
        facts.put("Processor", distinct(trial -> trial.text("processor")));
        facts.put("Cores of a job", distinct(trial -> trial.text("cores")));
        facts.put("GPU", distinct(trial -> trial.text("device").equals("gpu") ? trial.text("device_name") : ""));
        facts.put("dsvd", distinct(trial -> trial.text("version")));
        facts.values().removeIf(String::isEmpty);
        page.heading("What ran").facts(facts);
    }

    private String distinct(Function<Trial, String> fact) {
        return trials.stream()
                .filter(trial -> trial.point().failure() == null)
                .map(fact)
                .filter(text -> !text.isEmpty())
                .distinct()
                .collect(Collectors.joining("; "));
    }
}
