package dsvd.steps.report;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dsvd.steps.report.page.Chart;
import dsvd.steps.report.page.Chart.Mark;
import dsvd.steps.report.page.Chart.Point;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;

/**
 * The settings of a campaign, and the curves through them.
 *
 * @param varying the options in which they differ
 */
record Grid(List<Setting> settings, List<String> varying) {
    static final String OVERSUBSCRIBED = "More ranks than cores";

    /** Settings that differ in one thing, in its order. */
    record Curve(String name, List<Setting> settings) {}

    static Grid of(List<Trial> trials) {
        List<Map<String, String>> options =
                trials.stream().map(trial -> trial.point().options()).distinct().toList();
        List<String> varying = options.stream()
                .flatMap(each -> each.keySet().stream())
                .distinct()
                .filter(name -> options.stream()
                                .map(each -> each.getOrDefault(name, ""))
                                .distinct()
                                .count()
                        > 1)
                .sorted()
                .toList();
        Map<List<Object>, List<Trial>> repeats = trials.stream()
                .collect(groupingBy(
                        trial -> List.of(trial.point().matrix(), trial.point().options()),
                        LinkedHashMap::new,
                        toList()));
        List<Setting> settings = new ArrayList<>();
        for (List<Trial> same : repeats.values()) {
            Map<String, String> values =
                    new LinkedHashMap<>(same.getFirst().point().options());
            values.keySet().retainAll(varying);
            settings.add(new Setting(settings.size() + 1, values, same));
        }
        return new Grid(settings, varying);
    }

    /** The settings that differ only in {@code along}, by {@code x}. Those without a figure are left out. */
    List<Curve> curves(List<String> along, ToDoubleFunction<Setting> x) {
        boolean oneMatrix = settings.stream()
                        .map(setting -> setting.point().matrix())
                        .distinct()
                        .count()
                == 1;
        Map<String, List<Setting>> groups = new LinkedHashMap<>();
        for (Setting setting : settings) {
            if (!setting.passed().isEmpty() && !Double.isNaN(x.applyAsDouble(setting))) {
                String rest = setting.labelWithout(along);
                String name =
                        oneMatrix && !rest.isEmpty() ? rest : (setting.point().matrix() + " " + rest).strip();
                groups.computeIfAbsent(name, _ -> new ArrayList<>()).add(setting);
            }
        }
        return groups.entrySet().stream()
                .map(group -> new Curve(
                        group.getKey(),
                        group.getValue().stream()
                                .sorted(Comparator.comparingDouble(x))
                                .toList()))
                .toList();
    }

    /** Whether any of the curves has more than one point. */
    static boolean sweeps(List<Curve> curves) {
        return curves.stream().anyMatch(curve -> curve.settings().size() > 1);
    }

    /** Adds a line for each curve, and a diamond on each point that had too few cores. */
    static Chart plot(Chart chart, List<Curve> curves, BiFunction<Curve, Setting, Point> place) {
        List<Point> crowded = new ArrayList<>();
        for (Curve curve : curves) {
            chart.add(
                    curve.name(),
                    Mark.LINE,
                    curve.settings().stream()
                            .map(setting -> place.apply(curve, setting))
                            .toList());
            for (Setting setting : curve.settings()) {
                if (setting.oversubscribed()) {
                    Point point = place.apply(curve, setting);
                    crowded.add(new Point(point.x(), point.y(), setting.label() + ": more ranks than cores"));
                }
            }
        }
        return crowded.isEmpty() ? chart : chart.add(OVERSUBSCRIBED, Mark.DIAMONDS, crowded);
    }
}
