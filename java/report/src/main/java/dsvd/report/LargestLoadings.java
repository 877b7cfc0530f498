package dsvd.report;

import dsvd.report.page.Page.Ranking;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The columns that weigh most in each component, by name. */
final class LargestLoadings {
    private static final int LISTED = 10;
    private static final int LABELS_A_NAME = 3;

    private LargestLoadings() {}

    static List<Ranking> of(Factor v, Extremes extremes) {
        List<List<Extremes.Entry>> largest = extremes.components().stream()
                .map(entries -> entries.stream().limit(LISTED).toList())
                .toList();
        SortedSet<Long> rows = new TreeSet<>();
        largest.forEach(entries -> entries.forEach(entry -> rows.add(entry.row())));
        Map<Long, String> names = new HashMap<>();
        v.forEachLine(rows, line -> names.put(line.row(), name(v.labelNames(), line)));
        return IntStream.range(0, largest.size())
                .mapToObj(component -> new Ranking(
                        v.result().named("Component", component),
                        largest.get(component).stream()
                                .map(entry ->
                                        new Ranking.Item(Objects.requireNonNull(names.get(entry.row())), entry.value()))
                                .toList()))
                .toList();
    }

    /** A bare number says little beside other labels, so it gets the name of its own: {@code rs7 · chromosome 1}. */
    private static String name(List<String> names, Factor.Line line) {
        List<String> labels = line.labels();
        String name = IntStream.range(0, Math.min(labels.size(), LABELS_A_NAME))
                .filter(i -> !labels.get(i).isBlank())
                .mapToObj(i -> (labels.size() > 1 && Wording.isNumber(labels.get(i)) ? names.get(i) + " " : "")
                        + labels.get(i))
                .collect(Collectors.joining(" · "));
        return name.isEmpty() ? "Column " + (line.position() + 1) : Wording.shortened(name);
    }
}
