package dsvd.steps.report;

import dsvd.report.Wording;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/**
 * The settings of a campaign, and the curves through them.
 *
 * @param varying the options in which they differ
 */
record Grid(List<Setting> settings, List<String> varying) {
    /** Settings that differ in one thing, in its order. */
    record Curve(String name, List<Setting> settings) {}

    /** One repeat of a setting. */
    record Run(Setting setting, Trial trial) {
        String label() {
            return setting.label() + ", repeat " + trial.point().repeat();
        }
    }

    static Grid of(List<Trial> trials) {
        List<Campaign.Point> points = trials.stream().map(Trial::point).toList();
        List<String> varying = points.stream()
                .flatMap(point -> point.options().keySet().stream())
                .distinct()
                .filter(name -> kinds(points, point -> point.options().getOrDefault(name, "")) > 1)
                .sorted()
                .toList();
        Map<List<Object>, Setting> settings = new LinkedHashMap<>();
        for (Trial trial : trials) {
            Map<String, String> values = new LinkedHashMap<>(trial.point().options());
            values.keySet().retainAll(varying);
            List<Object> key = List.of(trial.point().matrix(), trial.point().options());
            Setting setting =
                    settings.computeIfAbsent(key, _ -> new Setting(settings.size() + 1, values, new ArrayList<>()));
            setting.repeats().add(trial);
        }
        return new Grid(List.copyOf(settings.values()), varying);
    }

    /** How many different values of {@code property} the items have. */
    static <T> long kinds(List<T> items, Function<T, ?> property) {
        return items.stream().map(property).distinct().count();
    }

    boolean oneMatrix() {
        return kinds(settings, setting -> setting.point().matrix()) == 1;
    }

    /** The repeats that pass {@code test}, setting by setting. */
    List<Run> runs(Predicate<Trial> test) {
        return settings.stream()
                .flatMap(setting -> setting.repeats().stream().filter(test).map(trial -> new Run(setting, trial)))
                .toList();
    }

    /** The settings that differ only in {@code along}, by {@code x}. Those without a figure are left out. */
    List<Curve> curves(List<String> along, ToDoubleFunction<Setting> x) {
        boolean oneMatrix = oneMatrix();
        Map<String, Curve> curves = new LinkedHashMap<>();
        for (Setting setting : settings) {
            if (!setting.passed().isEmpty() && !Double.isNaN(x.applyAsDouble(setting))) {
                String rest = Wording.options(setting.values(), along);
                String name =
                        oneMatrix && !rest.isEmpty() ? rest : (setting.point().matrix() + " " + rest).strip();
                Curve curve = curves.computeIfAbsent(name, _ -> new Curve(name, new ArrayList<>()));
                curve.settings.add(setting);
            }
        }
        curves.values().forEach(curve -> curve.settings.sort(Comparator.comparingDouble(x)));
        return List.copyOf(curves.values());
    }
}
