package dsvd.report;

import dsvd.matrix.Labels;
import dsvd.matrix.Origin;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.transform.TransformStep;
import dsvd.report.page.Chart;
import dsvd.report.page.Page;
import dsvd.report.page.Page.Cell;
import dsvd.report.page.Page.KeyFigure;
import dsvd.report.page.Page.Tone;
import dsvd.report.page.Scatter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The report of results: several side by side first, and then all about each, from its verdict on. */
final class ResultPage {

    private ResultPage() {}

    static Page of(List<Result> results) {
        Allowance allowance = new Allowance(results.size());
        if (results.size() == 1) {
            Result only = results.getFirst();
            return section(new Page(only.matrixName(), only.description()), only, allowance);
        }
        Page page = new Page(results.size() + " results", "First side by side, and then one by one.");
        List<String> headings = List.of(
                "Result", "Verdict", "Method", "Device", "k", "Worst residual", "Passes", "Time", "Peak memory");
        page.table(headings, results, ResultPage::comparison);
        page.figures(new SolverCharts(allowance.series()).comparison(results));
        for (Result result : results) {
            page.part(result.folder().toString(), result.matrixName() + ": " + result.description());
            section(page, result, allowance);
        }
        return page;
    }

    private static List<Cell> comparison(Result result) {
        Summary summary = result.summary();
        Summary.Environment environment = summary.environment();
        return List.of(
                Cell.text(result.folder().toString()),
                Cell.status(result.verdict().headline(), result.verdict().tone()),
                Cell.text(summary.verdict().method()),
                Cell.text(environment.testDouble() ? "test double" : environment.device()),
                Cell.count(summary.k()),
                Cell.number(result.worstRelativeResidual(), 2),
                Cell.count((double) summary.cost().passes()),
                Cell.number(summary.cost().seconds().total(), Wording::duration),
                Cell.number((double) summary.cost().peakMemoryBytes().host(), ByteSize::format));
    }

    private static Page section(Page page, Result result, Allowance allowance) {
        Summary summary = result.summary();
        Result.Verdict verdict = result.verdict();
        page.notice(verdict.tone(), verdict.headline(), verdict.reason());
        if (summary.environment().testDouble()) {
            page.notice(
                    Tone.WARN,
                    "No GPU was used",
                    "This run went through the test double, which imitates CUDA on the CPU. Its times say nothing about a GPU.");
        }
        summary.verdict().warnings().forEach(warning -> page.notice(Tone.WARN, "Warning", warning));
        tiles(page, result);
        steps(page, summary);
        SolverCharts charts = new SolverCharts(allowance.series());
        page.figures(Stream.concat(
                        charts.values(result).stream(), new StudyCharts(result, allowance).variableColumns().stream())
                .toList());
        // The vectors of a matrix of zeros are arbitrary.
        if (result.values().getFirst() > 0) {
            components(page, result, allowance);
        }
        List<Chart> accuracy = charts.accuracy(result);
        if (!accuracy.isEmpty() || result.validation() != null) {
            page.heading("Accuracy").figures(accuracy);
        }
        if (result.validation() != null) {
            page.wholeTable(
                    List.of("Check", "Outcome", "What was found"),
                    result.validation().checks(),
                    ResultPage::check);
        }
        page.heading("The run").facts(facts(result));
        reproduction(page, summary);
        return values(page, result, Math.min(summary.k(), allowance.series()));
    }

    private static void steps(Page page, Summary summary) {
        List<String> steps = summary.transform().steps().stream()
                .map(TransformStep::description)
                .toList();
        Summary.Whole input = summary.input();
        String whole = Wording.shape(input.rows(), input.cols());
        String left = Wording.shape(summary.rows(), summary.cols());
        if (!steps.isEmpty()) {
            page.steps(
                    "Before the decomposition",
                    whole.equals(left) ? "" : "The input is " + whole + ", and these steps leave " + left + ".",
                    steps);
        }
    }

    private static void components(Page page, Result result, Allowance allowance) {
        Summary summary = result.summary();
        int components = allowance.components(summary.k());
        List<Scatter> plots = new ArrayList<>();
        List<Chart> series;
        try (Factor u = Factor.open(result, Side.ROWS)) {
            series = new StudyCharts(result, allowance).timeSeries(u);
            plots.add(ComponentChart.of(u, allowance));
        }
        try (Factor v = Factor.open(result, Side.COLUMNS)) {
            Extremes extremes = Extremes.of(v.npy(), components);
            plots.add(ComponentChart.of(v, extremes, allowance));
            page.figures(
                    plots.stream().filter(plot -> plot.numbers().size() > 1).toList());
            if (!series.isEmpty()) {
                page.heading("Scores in time").figures(series);
            }
            List<Long> grid = summary.metadata().grid();
            if (grid != null) {
                page.heading("Modes").note("The first columns of V on the grid. modes.npy holds them all.");
                page.figures(new ModeMaps(v, extremes, grid).maps(allowance.cells()));
            }
            String which =
                    components < summary.k() ? "each of the first " + components + " components" : "each component";
            page.heading("Largest loadings")
                    .note("The columns that weigh most in " + which + ", with their entries in V.");
            page.rankings(LargestLoadings.of(v, extremes));
        }
    }

    private static void tiles(Page page, Result result) {
        Summary summary = result.summary();
        Summary.Cost cost = summary.cost();
        Summary.PeakMemory peak = cost.peakMemoryBytes();
        double explained = result.shares().stream().mapToDouble(x -> x).sum();
        String tolerance = "tolerance " + Figures.of(summary.settings().tol(), 3);
        String inMethod = Wording.duration(cost.seconds().solve()) + " in "
                + summary.verdict().method();
        String where = peak.device() > 0 ? "and " + size(peak.device()) + " on the device" : "resident, for each rank";
        page.tiles(
                new KeyFigure("Explained variance", Wording.percent(explained), "with k = " + summary.k()),
                new KeyFigure("Worst relative residual", Figures.of(result.worstRelativeResidual(), 2), tolerance),
                new KeyFigure("Passes", Figures.of(cost.passes()), size(cost.bytesRead()) + " read"),
                new KeyFigure("Time", Wording.duration(cost.seconds().total()), inMethod),
                new KeyFigure("Peak memory", size(peak.host()), where));
    }

    private static List<Cell> check(Validation.Check check) {
        Cell outcome = check.passed()
                ? Cell.status("passed", Tone.GOOD)
                : check.required() ? Cell.status("failed", Tone.BAD) : Cell.status("not required", Tone.WARN);
        return List.of(Cell.text(check.name().replace('_', ' ')), outcome, Cell.text(check.detail()));
    }

    private static Map<String, String> facts(Result result) {
        Summary summary = result.summary();
        Summary.Verdict verdict = summary.verdict();
        Summary.Environment environment = summary.environment();
        Summary.Cost cost = summary.cost();
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put("Non-zeros", Figures.of(summary.matrix().nnz()));
        facts.put("Frobenius norm", Figures.of(summary.values().frobeniusNorm(), 8));
        result.measured()
                .map(Validation.Measured::relativeFrobeniusError)
                .ifPresent(error -> facts.put("Relative error", Figures.of(error, 4) + " in the Frobenius norm"));
        facts.put("Method", verdict.method() + ". " + verdict.stopReason());
        facts.put("Device", environment.device() + " (" + environment.deviceName() + ")");
        facts.put("Ranks × threads", environment.ranks() + " × " + environment.threads());
        facts.put("Batches × streams", cost.batches() + " × " + cost.streams());
        facts.put("Waiting for tiles", Wording.duration(cost.seconds().copy()));
        if (environment.ranks() > 1) {
            facts.put(
                    "Collectives", Wording.duration(cost.seconds().collectives()) + ", " + size(cost.bytesExchanged()));
        }
        facts.put("Writing", Wording.duration(cost.seconds().write()));
        if (cost.resumedFromPass() > 0) {
            facts.put("Resumed", "from the checkpoint of pass " + cost.resumedFromPass());
        }
        if (!environment.plan().isEmpty()) {
            facts.put(
                    "Memory plan",
                    environment.plan().entrySet().stream()
                            .filter(item -> !(item.getValue() instanceof Number n && n.doubleValue() == 0))
                            .map(item -> planItem(item, environment.device()))
                            .collect(Collectors.joining("; ")));
        }
        long seed = summary.settings().seed();
        facts.put("Version, seed", "dsvd " + environment.version() + ", seed " + seed);
        facts.put("Input checksum", summary.matrix().inputChecksum());
        return facts;
    }

    private static String planItem(Map.Entry<String, Object> item, String device) {
        String name = item.getKey().replace('_', ' ');
        if (item.getValue().equals("device") && device.equals("cpu")) {
            return name + ": memory";
        }
        return name.contains("bytes") && item.getValue() instanceof Number bytes
                ? name.replaceAll(" ?bytes", "").strip() + ": " + size(bytes.longValue())
                : name + ": " + item.getValue();
    }

    /** The command runs on any machine, so what it took of this one is given apart. */
    private static void reproduction(Page page, Summary summary) {
        List<String> portable = new ArrayList<>(summary.settings().command());
        List<String> resources = new ArrayList<>();
        for (String flag : List.of("--ranks", "--threads", "--memory", "--device-memory")) {
            int at = portable.lastIndexOf(flag);
            if (at > 1 && at + 1 < portable.size()) {
                List<String> pair = portable.subList(at, at + 2);
                resources.addAll(pair);
                pair.clear();
            }
        }
        page.heading("To reproduce it").code(commands(summary, portable));
        if (!resources.isEmpty()) {
            page.note("This run had " + String.join(" ", resources) + ". With others, the last digits may differ.");
        }
    }

    /** The run's own command, after the one that makes its shards unless it was given the file itself. */
    private static String commands(Summary summary, List<String> words) {
        Origin origin = summary.origin();
        String svd = Wording.command(words);
        String operand = words.size() > 1 ? words.get(1) : "";
        String input = origin.input();
        Labels rows = summary.rowLabels();
        // Several files are named by the command itself, unless it is that of their shards.
        boolean several = input != null
                && (input.matches("\\d+ files, .*")
                        || (rows != null && rows.names().getLast().endsWith(Labels.FILE_PART)));
        if (operand.isEmpty()
                || several
                || (input != null && (operand.equals(input) || operand.endsWith("/" + input)))) {
            return svd;
        }
        List<String> prepare = new ArrayList<>(List.of(origin.command()));
        if (input != null) {
            prepare.add(input.startsWith("-") ? "./" + input : input);
        }
        origin.options()
                .forEach((name, value) -> prepare.add("--" + name + (Boolean.TRUE.equals(value) ? "" : "=" + value)));
        prepare.addAll(List.of("--out", operand));
        return Wording.command(prepare) + "\n" + svd;
    }

    private static Page values(Page page, Result result, int listed) {
        page.heading("Singular values");
        if (listed < result.summary().k()) {
            page.note(
                    "The first " + listed + " of " + Figures.of(result.summary().k()) + ". S.npy holds them all.");
        }
        int digits = result.summary().precision().bytes() + 3;
        double[] sums = result.shares().stream().mapToDouble(x -> x).toArray();
        for (int i = 1; i < listed; i++) {
            sums[i] += sums[i - 1];
        }
        return page.table(
                List.of("Triplet", "Singular value", "Explained", "Cumulative", "Residual", "Allowed"),
                IntStream.range(0, listed).boxed().toList(),
                i -> List.of(
                        Cell.count(i + 1),
                        Cell.number(result.values().get(i), digits),
                        Cell.number(result.shares().get(i), Wording::percent),
                        Cell.number(sums[i], Wording::percent),
                        Cell.number(result.residuals().get(i), 2),
                        Cell.number(result.allowedResidual(i), 2)));
    }

    private static String size(long bytes) {
        return ByteSize.format((double) bytes);
    }
}
