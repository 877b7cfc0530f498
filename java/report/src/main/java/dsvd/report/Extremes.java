package dsvd.report;

import dsvd.matrix.Npy;
import dsvd.matrix.tile.ValueBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.stream.Stream;

/** For each of the first components of a factor, its entries of the largest magnitude, largest first and without zeros. */
record Extremes(List<List<Entry>> components) {
    /** Enough for the loadings that are listed, and for the outliers of a plot. */
    private static final int KEPT = 50;

    private static final Comparator<Entry> WEAKEST_FIRST =
            Comparator.comparingDouble(Entry::size).thenComparingLong(entry -> -entry.row());

    record Entry(long row, double value) {
        double size() {
            return Math.abs(value);
        }
    }

    /** Reads the factor once. */
    static Extremes of(Npy npy, int components) {
        List<PriorityQueue<Entry>> kept = Stream.generate(() -> new PriorityQueue<>(WEAKEST_FIRST))
                .limit(components)
                .toList();
        double[] toBeat = new double[components];
        ValueBuffer line = new ValueBuffer(npy.precision(), components);
        npy.forEachRow((row, block, first) -> {
            line.load(block, first, components);
            for (int component = beatenLoop(line.values, toBeat, 0);
                    component < components;
                    component = beatenLoop(line.values, toBeat, component + 1)) {
                PriorityQueue<Entry> queue = kept.get(component);
                queue.add(new Entry(row, line.values[component]));
                if (queue.size() > KEPT) {
                    queue.remove();
                    toBeat[component] = queue.element().size();
                }
            }
        });
        return new Extremes(kept.stream()
                .map(queue -> queue.stream().sorted(WEAKEST_FIRST.reversed()).toList())
                .toList());
    }

    /** The next value that is finite and larger than its bound. */
    private static int beatenLoop(double[] values, double[] bounds, int from) {
        int at = from;
        while (at < bounds.length && !(Math.abs(values[at]) > bounds[at] && Double.isFinite(values[at]))) {
            at++;
        }
        return at;
    }

    List<Entry> largest(int component, int most) {
        return components.get(component).stream().limit(most).toList();
    }
}
