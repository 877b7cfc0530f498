package dsvd.steps.report;

import dsvd.report.Wording;
import dsvd.report.page.Chart.Point;
import java.util.List;
import java.util.Map;

/**
 * One matrix with one set of options, and its repeats.
 *
 * @param number its place in the campaign, from 1
 * @param values those of its options in which the campaign's settings differ
 */
record Setting(int number, Map<String, String> values, List<Trial> repeats) {
    Campaign.Point point() {
        return repeats.getFirst().point();
    }

    double ranks() {
        return point().size().ranks();
    }

    /** The repeats whose figures the charts may use. */
    List<Trial> passed() {
        return repeats.stream().filter(Trial::passed).toList();
    }

    boolean oversubscribed() {
        return passed().stream().anyMatch(trial -> trial.flag("oversubscribed"));
    }

    String label() {
        return (point().matrix() + " " + Wording.options(values, List.of())).strip();
    }

    /** NaN where no repeat passed. */
    double median(String column) {
        double[] sorted = sorted(column);
        return sorted.length == 0 ? Double.NaN : (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    Point at(double x, double y) {
        return new Point(x, y, label());
    }

    /** The median of a column in units of {@code unit}, with a whisker over the repeats. */
    Point at(double x, String column, double unit) {
        double[] sorted = sorted(column);
        return sorted.length < 2 || Double.isNaN(sorted[sorted.length - 1])
                ? at(x, median(column) / unit)
                : new Point(x, median(column) / unit, label(), sorted[0] / unit, sorted[sorted.length - 1] / unit);
    }

    private double[] sorted(String column) {
        return passed().stream()
                .mapToDouble(trial -> trial.number(column))
                .sorted()
                .toArray();
    }
}
