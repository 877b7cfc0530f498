package dsvd.report;

import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.transform.TopVariable;
import dsvd.report.page.Chart;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/** The charts that only some results have: their variable genes, and their scores against time. */
record StudyCharts(Result result, Allowance allowance) {
    private static final int MOST_SERIES = 4;

    /** A sample of those that were chosen, and one of the others. */
    List<Chart> variableColumns() {
        Summary summary = result.summary();
        if (!summary.transform().has(TopVariable.class)) {
            return List.of();
        }
        long all = summary.input().cols();
        BitSet chosen = Masks.read(result.folder().resolve(TopVariable.FILE), all);
        int most = allowance.rows(1);
        long[] steps = {
            Math.ceilDiv(Math.max(1, all - chosen.cardinality()), most),
            Math.ceilDiv(Math.max(1, chosen.cardinality()), most)
        };
        long[] seen = new long[2];
        List<List<Chart.Point>> points = List.of(new ArrayList<>(), new ArrayList<>());
        Labels labels = summary.input().columnLabels();
        try (Npy table = Npy.open(result.folder().resolve(TopVariable.STATISTICS_FILE));
                Labels.Reader names = labels == null ? null : labels.open(result.folder())) {
            table.forEachRow((gene, block, first) -> {
                String name =
                        names == null ? "Column " + (gene + 1) : Wording.shortened(String.join(" ", names.next()));
                int kind = chosen.get((int) gene) ? 1 : 0;
                if (seen[kind]++ % steps[kind] == 0) {
                    double mean = table.precision().get(block, first);
                    points.get(kind)
                            .add(new Chart.Point(
                                    mean < 1e-9 ? Double.NaN : Figures.rounded(mean, 4),
                                    Figures.rounded(table.precision().get(block, first + 2), 4),
                                    name));
                }
            });
        }
        String caption = Figures.of(chosen.cardinality()) + " of " + Figures.of(all) + " were chosen. "
                + (steps[0] * steps[1] > 1 ? "This is a sample. " : "") + TopVariable.STATISTICS_FILE
                + " holds them all.";
        return List.of(new Chart(
                        "Variable genes",
                        caption,
                        new Chart.Axis("log(1 + mean)", Chart.Scale.LOG),
                        new Chart.Axis("Normalised dispersion", Chart.Scale.LINEAR))
                .add("Chosen", Chart.Mark.DOTS, points.getLast())
                .add("Others", Chart.Mark.DOTS, points.getFirst()));
    }

    /** None unless the rows have dates, each later than the last. A long record is averaged in runs. */
    List<Chart> timeSeries(Factor u) {
        Labels labels = result.summary().rowLabels();
        Npy npy = u.npy();
        if (labels == null || npy.rows() < 2) {
            return List.of();
        }
        int part;
        try (Labels.Reader reader = labels.open(result.folder())) {
            List<String> first = reader.next();
            part = IntStream.range(0, first.size())
                    .filter(at -> Calendar.isDate(first.get(at)))
                    .findFirst()
                    .orElse(-1);
        }
        if (part < 0) {
            return List.of();
        }
        long run = Math.ceilDiv(npy.rows(), allowance.rows(1) / 2);
        int runs = (int) Math.ceilDiv(npy.rows(), run);
        int components = Math.min(MOST_SERIES, npy.cols());
        // The means of each run's days, and then of its scores.
        double[][] means = new double[components + 1][runs];
        String[] dates = new String[runs];
        Calendar calendar = Calendar.of(result.summary());
        double[] latest = {Double.NEGATIVE_INFINITY};
        try (Labels.Reader reader = labels.open(result.folder())) {
            npy.forEachRow((row, block, first) -> {
                String date = reader.next().get(part);
                int at = (int) (row / run);
                double count = (double) Math.min(run, npy.rows() - at * run);
                double days = calendar.days(date);
                latest[0] = days > latest[0] ? days : Double.NaN;
                dates[at] = row % run == 0 ? date : dates[at];
                means[0][at] += days / count;
                for (int component = 0; component < components; component++) {
                    means[component + 1][at] += npy.precision().get(block, first + component)
                            * result.values().get(component)
                            / count;
                }
            });
        }
        if (Double.isNaN(latest[0])) {
            return List.of();
        }
        int year = Integer.parseInt(dates[0].substring(0, dates[0].indexOf('-', 1)));
        double length = (double) (calendar.day(year + 400, 1, 1) - calendar.day(year, 1, 1)) / 400;
        boolean years = latest[0] - means[0][0] > 2 * length;
        DoubleUnaryOperator place = days ->
                years ? year + (days - (double) calendar.day(year, 1, 1)) / length : days - calendar.days(dates[0]);
        Chart.Axis time = new Chart.Axis(years ? "Year" : "Days from " + dates[0], Chart.Scale.TIME);
        return IntStream.range(0, components)
                .mapToObj(component -> new Chart(
                                result.named("Component", component),
                                run == 1 ? "Scores, U·S." : "Scores, U·S: means of " + Figures.of(run) + " rows.",
                                time,
                                new Chart.Axis("Score", Chart.Scale.LINEAR))
                        .add(
                                "Score",
                                Chart.Mark.CURVE,
                                IntStream.range(0, runs).boxed().toList(),
                                at -> new Chart.Point(
                                        Figures.rounded(place.applyAsDouble(means[0][at]), 8),
                                        Figures.rounded(means[component + 1][at], 5),
                                        dates[at])))
                .toList();
    }
}
