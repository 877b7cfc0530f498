package dsvd.report;

import dsvd.matrix.result.Summary;
import dsvd.matrix.transform.Genotypes;
import dsvd.matrix.transform.Transform;
import dsvd.report.page.Chart;
import dsvd.report.page.Chart.Axis;
import dsvd.report.page.Chart.Mark;
import dsvd.report.page.Chart.Point;
import dsvd.report.page.Chart.Scale;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The charts of what a run found and of how it got there, with at most {@code most} points a series. */
record SolverCharts(int most) {
    private static final Axis TRIPLET = new Axis("Triplet", Scale.COUNT);

    /** None for a single value, which the table gives as well, or for a matrix of zeros. */
    List<Chart> values(Result result) {
        return result.summary().k() > 1 && result.values().getFirst() > 0
                ? List.of(spectrum(List.of(result)), explainedVariance(result))
                : List.of();
    }

    List<Chart> accuracy(Result result) {
        List<Chart> charts = new ArrayList<>();
        if (iterated(result)) {
            charts.add(convergence(List.of(result)));
        }
        if (result.summary().k() > 1 && result.residuals().stream().anyMatch(residual -> residual > 0)) {
            charts.add(residuals(result));
        }
        return charts;
    }

    List<Chart> comparison(List<Result> results) {
        return results.stream().anyMatch(SolverCharts::iterated)
                ? List.of(spectrum(results), convergence(results))
                : List.of(spectrum(results));
    }

    /** A method that is done in one step, as the Gram method mostly is, has no curve. */
    private static boolean iterated(Result result) {
        return result.summary().verdict().history().stream()
                        .filter(step -> step.residual() > 0)
                        .count()
                > 1;
    }

    private Chart spectrum(List<Result> results) {
        boolean steep = results.stream()
                .map(Result::values)
                .anyMatch(values -> values.stream().anyMatch(value -> value > 0 && value < values.getFirst() / 100));
        String caption = steep
                ? "The singular values on a logarithmic scale, which leaves out zeros."
                : "The singular values, largest first.";
        Chart chart = new Chart(
                "Spectrum", caption, TRIPLET, new Axis("Singular value", steep ? Scale.LOG : Scale.FROM_ZERO));
        for (Result result : results) {
            Summary summary = result.summary();
            chart.add(name(results, result, "Computed"), Mark.LINE, points(summary.k(), result.values()::get));
            List<Double> planted = summary.origin().plantedSpectrum();
            if (results.size() == 1 && planted != null && summary.transform().isEmpty()) {
                chart.add("Planted", Mark.REFERENCE, points(Math.min(summary.k(), planted.size()), planted::get));
            }
        }
        return chart;
    }

    private Chart explainedVariance(Result result) {
        double[] shares = result.shares().stream().mapToDouble(x -> 100 * x).toArray();
        double[] sums = shares.clone();
        Arrays.parallelPrefix(sums, Double::sum);
        Transform transform = result.summary().transform();
        String caption = transform.centers() || transform.has(Genotypes.class)
                ? "The share of the total variance, as in PCA."
                : "The share of the squared Frobenius norm. The matrix was not centred, so it includes the means.";
        Axis component = new Axis("Component", Scale.COUNT);
        return new Chart("Explained variance", caption, component, new Axis("Share (%)", Scale.FROM_ZERO))
                .add("Each", Mark.BARS, points(shares.length, i -> shares[i]))
                .add("Cumulative", Mark.LINE, points(sums.length, i -> Math.min(100, sums[i])));
    }

    private Chart convergence(List<Result> results) {
        Chart chart = new Chart(
                "Convergence",
                "The method's own estimate of its worst residual, relative to the singular value.",
                new Axis("Passes over the matrix", Scale.COUNT),
                new Axis("Relative residual", Scale.LOG));
        for (Result result : results) {
            Summary summary = result.summary();
            List<Point> steps = summary.verdict().history().stream()
                    .map(step -> new Point(
                            (double) step.pass(),
                            step.residual(),
                            step.converged() + " of " + summary.k() + " done after "
                                    + Wording.duration(step.seconds())))
                    .toList();
            chart.add(name(results, result, "Estimate"), Mark.LINE, Chart.thinned(steps, most));
            if (results.size() == 1) {
                Point end = new Point((double) summary.cost().passes(), result.worstRelativeResidual());
                double tol = summary.settings().tol();
                chart.add("Measured at the end", Mark.DIAMONDS, List.of(end));
                chart.add("Tolerance", Mark.REFERENCE, List.of(new Point(0, tol), new Point(end.x(), tol)));
            }
        }
        return chart;
    }

    private Chart residuals(Result result) {
        int k = result.summary().k();
        String source = result.validation() == null ? "the run reported it" : "validation recomputed it";
        String caption = "The larger of ‖Av − σu‖ and ‖Aᵀu − σv‖, as " + source + ". Exact zeros are left out.";
        return new Chart("Residuals", caption, TRIPLET, new Axis("Residual", Scale.LOG))
                .add("Measured", Mark.DOTS, points(k, result.residuals()::get))
                .add("Allowed", Mark.REFERENCE, points(k, result::allowedResidual));
    }

    private static String name(List<Result> results, Result result, String alone) {
        return results.size() == 1 ? alone : result.folder().toString();
    }

    private List<Point> points(int count, IntToDoubleFunction value) {
        return Chart.thinned(
                IntStream.range(0, count)
                        .mapToObj(i -> new Point(i + 1, value.applyAsDouble(i)))
                        .toList(),
                most);
    }
}
