package dsvd.formats.choice;

import dsvd.formats.text.Text;
import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Failure;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The value of {@code --select}: ranges of coordinates with their ends, such as {@code lat=-30:60,lon=300:60,time=1980:}. */
public record Ranges(MatrixSource source, String text) {
    /** In degrees: more than float32 rounds a longitude by. */
    private static final double ROUNDING = 4e-5;

    private static final Pattern RANGE = Pattern.compile("\\s*([^=]+?)\\s*=\\s*([^:]*?)\\s*(?::\\s*([^:]*?)\\s*)?");
    private static final Pattern START_OF_DATE = Pattern.compile("(\\d{4}(-\\d\\d){0,2})?");

    /** What lies within them, for each side that they are about. */
    public Map<Side, BitSet> masks() {
        Map<Side, BitSet> masks = new EnumMap<>(Side.class);
        for (String range : text.split(",", -1)) {
            Matcher parts = RANGE.matcher(range);
            if (!parts.matches() || (parts.group(2).isEmpty() && parts.group(3) == null)) {
                throw bad(
                        Text.quoted(range) + " is not a range such as lat=-30:60, time=1980-01:2009-12 or level=500.");
            }
            String name = parts.group(1);
            Coordinate coordinate = find(name);
            Predicate<String> inside =
                    inside(coordinate, parts.group(2), Objects.requireNonNullElse(parts.group(3), parts.group(2)));
            BitSet mask = new BitSet();
            String[] last = {""};
            coordinate.values.forEach((label, index) -> {
                mask.set(index, (index > 0 && label.equals(last[0])) ? mask.get(index - 1) : inside.test(label));
                last[0] = label;
            });
            if (mask.isEmpty()) {
                throw bad(range.strip() + " keeps none of the " + coordinate.side + ", whose " + name + " runs from "
                        + Text.quoted(coordinate.first) + " to " + Text.quoted(last[0]) + ".");
            }
            masks.computeIfAbsent(coordinate.side, _ -> mask).and(mask);
        }
        return masks;
    }

    private record Coordinate(Side side, String name, Labels.Axis axis, LabelColumn values, String first) {}

    /** By its own name, or else by what it is. */
    private Coordinate find(String name) {
        List<Coordinate> all = new ArrayList<>();
        for (Side side : Side.values()) {
            Labels labels = side.labels(source);
            for (int part = 0; labels != null && part < labels.names().size(); part++) {
                LabelColumn values = new LabelColumn(source, side, labels).only(part);
                String own = labels.names().get(part);
                all.add(new Coordinate(
                        side,
                        own,
                        labels.axes() == null
                                ? Labels.Axis.named(own)
                                : labels.axes().get(part),
                        values,
                        values.first()));
            }
        }
        Labels.Axis axis = Labels.Axis.named(name);
        return Stream.concat(
                        all.stream().filter(some -> some.name.equals(name)),
                        all.stream()
                                .filter(some -> axis.isGeographic()
                                        ? some.axis == axis
                                        : name.equals("time") && Calendar.isDate(some.first)))
                .findFirst()
                .orElseThrow(() -> bad("the matrix has no coordinate " + Text.quoted(name) + ". It has "
                        + all.stream().map(some -> Text.quoted(some.name)).toList() + "."));
    }

    private Predicate<String> inside(Coordinate coordinate, String from, String to) {
        if (Calendar.isDate(coordinate.first)) {
            if (!START_OF_DATE.matcher(from).matches()
                    || !START_OF_DATE.matcher(to).matches()) {
                throw bad(coordinate.name + " holds dates, so its ends are written 1980, 1980-06 or 1980-06-15.");
            }
            return date -> date.compareTo(from) >= 0 && (date.startsWith(to) || date.compareTo(to) < 0);
        }
        if (from.equals(to) && Double.isNaN(Ticks.number(coordinate.first))) {
            return from::equals;
        }
        boolean turns = coordinate.axis == Labels.Axis.LONGITUDE;
        double low = end(from, Double.NEGATIVE_INFINITY);
        double high = end(to, Double.POSITIVE_INFINITY);
        double slack = coordinate.axis.isGeographic() ? ROUNDING : 0;
        if (turns && Math.abs(high - low) < Ticks.TURN) {
            return label -> eastward(low - slack, Ticks.number(label)) <= eastward(low, high) + 2 * slack;
        }
        if (turns && Double.isFinite(high - low)) {
            return label -> !Double.isNaN(Ticks.number(label));
        }
        return label -> Ticks.number(label) >= Math.min(low, high) - slack
                && Ticks.number(label) <= Math.max(low, high) + slack;
    }

    private static double eastward(double from, double to) {
        return (to - from) - Ticks.TURN * Math.floor((to - from) / Ticks.TURN);
    }

    private double end(String given, double open) {
        if (!given.isEmpty() && Double.isNaN(Ticks.number(given))) {
            throw bad(Text.quoted(given) + " is not a number.");
        }
        return given.isEmpty() ? open : Ticks.number(given);
    }

    private Failure bad(String cause) {
        return Failure.badInput("--select " + text + ": " + cause);
    }
}
