package dsvd.formats.choice;

import dsvd.matrix.Labels;
import dsvd.matrix.Labels.Axis;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells which cells of two grids are the same, by giving them equal keys. Dimensions may have other names and another
 * order, coordinates may differ by the rounding of float32, and longitudes by a whole turn. The cells of a curvilinear or
 * unstructured grid go by latitude and longitude, not by their indices.
 */
public final class GridCells {

    /** One part of the labels of a grid. */
    private record Part(int place, String name, Axis axis, Ticks ticks) {
        boolean northward() {
            return axis == Axis.LATITUDE || name.matches("(?i)n?[yj]|y[_a-z]?[a-z]|.*(lat|north|eta_).*");
        }

        boolean eastward() {
            return axis == Axis.LONGITUDE || name.matches("(?i)n?[xi]|x[_a-z]?[a-z]|.*(lon|east|xi_).*");
        }
    }

    private record Pair(Part ours, Part theirs) {}

    private final List<Pair> pairs = new ArrayList<>();
    private final List<Part> ourRest;
    private final List<Part> theirRest;
    /** Where there are these, the first two pairs are latitude and longitude, and are looked up together. */
    private @Nullable Places places;

    private GridCells(List<Part> ours, List<Part> theirs) {
        this.ourRest = new ArrayList<>(ours);
        this.theirRest = new ArrayList<>(theirs);
    }

    /**
     * Null where the labels are to be compared as text: neither side is a field, or both are the same.
     *
     * @param titles of the two grids, for messages
     * @param memory is told each further number of bytes that is held: 8 for a cell of {@code ours}, if it is curvilinear
     */
    static @Nullable GridCells of(
            LabelColumn ours, LabelColumn theirs, List<String> titles, LongConsumer memory, Consumer<String> warnings) {
        if (!(isField(ours.labels()) || isField(theirs.labels())) || identical(ours, theirs)) {
            return null;
        }
        GridCells cells = new GridCells(parts(ours, theirs, memory), parts(theirs, ours, memory));
        cells.pairPlaces(ours, memory);
        cells.pair((a, b) -> a.name.equalsIgnoreCase(b.name));
        cells.pair((a, b) -> a.northward() && b.northward());
        cells.pair((a, b) -> a.eastward() && b.eastward());
        cells.pairRest(titles, warnings);
        for (Pair pair : cells.pairs) {
            if (pair.ours.axis == Axis.INDEX || pair.theirs.axis == Axis.INDEX) {
                warnings.accept(titles.getFirst() + " and " + titles.getLast()
                        + " do not both give the latitude and longitude of"
                        + " each cell, so cells are matched by index. That is wrong unless the grids are the same.");
                break;
            }
        }
        return cells.pairs.isEmpty() ? null : cells;
    }

    /** Whether these are the coordinates of a field, for whose absent cells 0 is no stand-in. */
    public static boolean isField(@Nullable Labels labels) {
        return labels != null && labels.axes() != null;
    }

    private static boolean identical(LabelColumn ours, LabelColumn theirs) {
        Path file = ours.folder().resolve(ours.labels().file());
        return ours.labels().names().equals(theirs.labels().names())
                && Failure.onFile(
                                file,
                                () -> Files.mismatch(
                                        file,
                                        theirs.folder().resolve(theirs.labels().file())))
                        < 0;
    }

    private static List<Part> parts(LabelColumn grid, LabelColumn other, LongConsumer memory) {
        List<String> names = grid.labels().names();
        List<Part> parts = IntStream.range(0, names.size())
                .mapToObj(place -> new Part(place, names.get(place), axis(grid, place, other), new Ticks(memory)))
                .toList();
        boolean scattered = parts.stream().anyMatch(part -> part.axis == Axis.INDEX) && locates(parts);
        grid.forEachLabel((label, _) -> parts.stream()
                .filter(part -> !scattered || !part.axis.isGeographic())
                .forEach(part -> part.ticks.add(label.get(part.place))));
        parts.forEach(part -> part.ticks.finish());
        return parts;
    }

    /** Tables, and results that do not state their axes, are taken at their names. */
    private static Axis axis(LabelColumn grid, int place, LabelColumn other) {
        if (grid.labels().axes() != null) {
            return grid.labels().axes().get(place);
        }
        String name = grid.labels().names().get(place);
        int namesake = other.labels().names().indexOf(name);
        return namesake >= 0 && other.labels().axes() != null
                ? other.labels().axes().get(namesake)
                : Axis.named(name);
    }

    private static boolean locates(List<Part> parts) {
        return parts.stream().map(Part::axis).toList().containsAll(List.of(Axis.LATITUDE, Axis.LONGITUDE));
    }

    /** Indices count only where a side lacks the latitudes and longitudes that they stand for. */
    private void pairPlaces(LabelColumn ours, LongConsumer memory) {
        boolean located = locates(ourRest) && locates(theirRest);
        boolean scattered = false;
        for (List<Part> parts : List.of(ourRest, theirRest)) {
            if (locates(parts) && parts.stream().anyMatch(part -> part.axis == Axis.INDEX)) {
                scattered = parts.removeIf(part -> located ? part.axis == Axis.INDEX : part.axis.isGeographic());
            }
        }
        pair((a, b) -> a.axis == Axis.LATITUDE && b.axis == Axis.LATITUDE);
        pair((a, b) -> a.axis == Axis.LONGITUDE && b.axis == Axis.LONGITUDE);
        if (located && scattered) {
            Places held = new Places(ours.count(), memory);
            ours.forEachLabel(
                    (label, _) -> held.add(label.get(pairs.get(0).ours.place), label.get(pairs.get(1).ours.place)));
            held.finish();
            places = held;
        }
    }

    private void pair(BiPredicate<Part, Part> alike) {
        for (Part ours : List.copyOf(ourRest)) {
            theirRest.stream()
                    .filter(theirs -> alike.test(ours, theirs))
                    .findFirst()
                    .ifPresent(theirs -> {
                        pairs.add(new Pair(ours, theirs));
                        ourRest.remove(ours);
                        theirRest.remove(theirs);
                    });
        }
    }

    /** A dimension that one side has alone is left out, and so repeats that side's keys unless it has one value. */
    private void pairRest(List<String> titles, Consumer<String> warnings) {
        for (List<Part> rest : List.of(ourRest, theirRest)) {
            if (rest.stream().anyMatch(part -> part.axis == Axis.INDEX)) {
                rest.removeIf(part -> part.axis.isGeographic());
            }
            rest.removeIf(part -> part.ticks.isConstant());
        }
        if (ourRest.isEmpty() || theirRest.isEmpty()) {
            return;
        }
        String both = titles.getFirst() + " has the dimensions " + names(ourRest) + " where " + titles.getLast()
                + " has " + names(theirRest);
        if (ourRest.size() != theirRest.size()) {
            throw Failure.badInput(both + ". Give both the same dimensions; --rows says which are rows.");
        }
        if (ourRest.size() > 1) {
            warnings.accept(both + ". They are taken for the same, in this order; rename them if they are not.");
        }
        pair((_, _) -> true);
    }

    private static List<String> names(List<Part> parts) {
        return parts.stream().map(Part::name).toList();
    }

    /** The key of a label of {@code ours}. It can be shown in a message. */
    public List<String> ourKey(List<String> label) {
        return key(label, true);
    }

    /** The key of the same cell of {@code ours}, or one that no cell of it has. */
    public List<String> theirKey(List<String> label) {
        return key(label, false);
    }

    private List<String> key(List<String> label, boolean ours) {
        List<String> key = new ArrayList<>(pairs.size());
        for (Pair pair : pairs) {
            String text = label.get((ours ? pair.ours : pair.theirs).place);
            boolean turns = pair.ours.axis == Axis.LONGITUDE || pair.theirs.axis == Axis.LONGITUDE;
            key.add(places != null && key.size() < 2 ? text : pair.ours.ticks.nearest(text, turns));
        }
        if (places != null) {
            List<String> place = places.nearest(key.get(0), key.get(1));
            if (place == null) {
                // Cells without a place, as over land in an ocean model, have only their indices.
                return label;
            }
            key.set(0, place.get(0));
            key.set(1, place.get(1));
        }
        return key;
    }
}
