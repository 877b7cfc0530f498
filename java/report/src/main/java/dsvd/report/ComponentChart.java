package dsvd.report;

import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Figures;
import dsvd.report.page.Decimals;
import dsvd.report.page.Scatter;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The scores of the rows or the loadings of the columns, in the first components. A long factor gives one random row from
 * each of many equal runs, and also its extremes, since those are all that there is to see of a vector with few large entries.
 */
final class ComponentChart {
    private static final long LARGEST_SEARCHED = ByteSize.GB;

    private ComponentChart() {}

    /** Searches the factor for its extremes, if it needs them and is small enough. */
    static Scatter of(Factor factor, Allowance allowance) {
        Npy npy = factor.npy();
        boolean search = npy.rows() > allowance.rows(npy.cols()) && npy.rows() * npy.rowBytes() <= LARGEST_SEARCHED;
        return of(factor, search ? Extremes.of(npy, allowance.components(npy.cols())) : null, allowance);
    }

    static Scatter of(Factor factor, @Nullable Extremes extremes, Allowance allowance) {
        long total = factor.npy().rows();
        int k = factor.npy().cols();
        int components = allowance.components(k);
        SortedSet<Long> rows = sample(total, allowance.rows(k), extremes);
        List<Long> numbers = new ArrayList<>();
        SampleLabels collected = new SampleLabels(factor.labelNames(), allowance.characters());
        factor.forEachLine(rows, line -> {
            numbers.add(line.position() + 1);
            collected.add(line.labels());
        });
        List<Scatter.Label> labels = collected.labels();

        String caption = factor.side() == Side.ROWS ? "Scores, U·S: " : "Loadings, V: ";
        caption += rows.size() == total
                ? "all " + Figures.of(total) + "."
                : "a sample of " + Figures.of(rows.size()) + " of " + Figures.of(total)
                        + (extremes == null ? "." : ", with the most extreme among them.");
        if (components < k) {
            caption += " The page holds the first " + components + " of " + Figures.of(k) + " components.";
        }
        if (labels.size() < factor.labelNames().size()) {
            caption += " It has room for " + labels.size() + " of the "
                    + factor.labelNames().size() + " labels.";
        }
        String title = factor.noun() + "s in " + (k > 1 ? "two components" : "the component");
        return new Scatter(title, caption, factor.noun(), numbers, read(factor, rows, components), labels);
    }

    private static SortedSet<Long> sample(long total, int most, @Nullable Extremes extremes) {
        SortedSet<Long> chosen = new TreeSet<>();
        int components = extremes == null ? 0 : extremes.components().size();
        for (int component = 0; extremes != null && total > most && component < components; component++) {
            // The first two are what every reader sees.
            int count = component < 2 ? most / 40 : Math.max(1, most / 20 / components);
            extremes.largest(component, count).forEach(entry -> chosen.add(entry.row()));
        }
        long runs = Math.min(total, most - chosen.size());
        SplittableRandom random = new SplittableRandom(0);
        for (long run = 0; run < runs; run++) {
            chosen.add(random.nextLong(total * run / runs, total * (run + 1) / runs));
        }
        return chosen;
    }

    private static List<Scatter.Component> read(Factor factor, SortedSet<Long> rows, int components) {
        Npy npy = factor.npy();
        double[][] values = new double[components][rows.size()];
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer =
                    arena.allocate((long) components * npy.precision().bytes());
            int point = 0;
            for (long row : rows) {
                npy.read(row, buffer);
                for (int component = 0; component < components; component++) {
                    double weight = factor.side() == Side.ROWS
                            ? factor.result().values().get(component)
                            : 1;
                    values[component][point] = weight * npy.precision().get(buffer, component);
                }
                point++;
            }
        }
        return IntStream.range(0, components)
                .mapToObj(at -> new Scatter.Component(factor.result().named("Component", at), Decimals.of(values[at])))
                .toList();
    }
}
