package dsvd.report.page;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What a chart shows. {@code chart.js} decides how it looks. */
public record Chart(String title, String caption, Axis x, Axis y, List<Series> series) implements Figure {
    public enum Scale {
        /** Fitted to the data. */
        LINEAR,
        FROM_ZERO,
        /** From the first point to the last. */
        TIME,
        /** Whole numbers only. */
        COUNT,
        /** Points that are not positive are left out. */
        LOG,
        /** Ticks at powers of two, as for ranks or batches. */
        LOG2
    }

    public enum Mark {
        LINE,
        /** A line of many points, which are not marked. */
        CURVE,
        /** A grey dashed line, for a bound or an ideal. */
        REFERENCE,
        BARS,
        /** Bars on top of each other. */
        STACKED_BARS,
        /** Many small points. */
        DOTS,
        /** A few points that stand out. */
        DIAMONDS
    }

    /** An axis of numbers, or of {@code categories}, in which case a point gives the index of its own. */
    public record Axis(String label, Scale scale, List<String> categories) {
        public Axis(String label, Scale scale) {
            this(label, scale, List.of());
        }
    }

    /**
     * One point.
     *
     * @param label shown in its tooltip
     * @param low with {@code high}, the ends of a whisker along y
     */
    public record Point(
            double x,
            double y,
            @Nullable String label,
            @Nullable Double low,
            @Nullable Double high) {
        public Point(double x, double y) {
            this(x, y, null);
        }

        public Point(double x, double y, @Nullable String label) {
            this(x, y, label, null, null);
        }

        private boolean drawable() {
            return Math.abs(x) < Double.MAX_VALUE && Math.abs(y) < Double.MAX_VALUE;
        }
    }

    public record Series(String name, Mark mark, List<Point> points) {}

    public Chart(String title, String caption, Axis x, Axis y) {
        this(title, caption, x, y, new ArrayList<>());
    }

    /** Adds a series, without its points that are not finite. */
    public Chart add(String name, Mark mark, List<Point> points) {
        return add(name, mark, points, point -> point);
    }

    /** The same with a point for each item. */
    public <T> Chart add(String name, Mark mark, List<T> items, Function<T, Point> place) {
        series.add(new Series(
                name, mark, items.stream().map(place).filter(Point::drawable).toList()));
        return this;
    }

    /** At most {@code most} of the points: the first half of that many, and then evenly to the last. */
    public static List<Point> thinned(List<Point> points, int most) {
        if (points.size() <= most) {
            return points;
        }
        int head = most / 2;
        List<Point> kept = new ArrayList<>(points.subList(0, head));
        for (long i = 1; i <= most - head; i++) {
            kept.add(points.get((int) (head - 1 + i * (points.size() - head) / (most - head))));
        }
        return kept;
    }
}
