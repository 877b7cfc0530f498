package dsvd.formats.array;

import dsvd.formats.array.TreeLabels.LabelPart;
import dsvd.formats.text.Text;
import dsvd.matrix.Calendar;
import dsvd.matrix.Labels.Axis;
import dsvd.matrix.MatrixDescription;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The coordinates of one side of a field, under the CF conventions. */
final class FieldLabels {
    private static final String NO_COORDINATES = "This is a netCDF dimension but not a netCDF variable";
    private static final String TIME = "(?i)t|(.*_)?x?times?(_.*|\\d)?|dates?|days?|months?|years?";

    private final TreeNode root;
    private final Field field;
    private final StoredArray array;
    private final List<String> names;
    private final boolean rows;
    private final List<Integer> side;
    private final LongConsumer memory;

    /** A latitude or longitude in degrees for each line, which varies along some of the side's dimensions. */
    private record Geographic(StoredArray source, List<Integer> axes, TextColumn degrees, long repeats) {}

    FieldLabels(TreeNode root, Field field, boolean rows, LongConsumer memory) {
        this.root = root;
        this.field = field;
        this.array = field.array();
        this.names = Field.names(array);
        this.rows = rows;
        this.side = field.axes(rows);
        this.memory = memory;
    }

    /**
     * A part for each dimension. Where several are flattened, one without coordinates gives its positions.
     *
     * @param places whether to add the latitude and longitude of cells that the dimensions only number
     */
    List<LabelPart> labels(boolean places) throws IOException {
        List<LabelPart> parts = new ArrayList<>();
        boolean any = side.size() > 1;
        for (int axis : side) {
            StoredArray values = Objects.requireNonNullElse(
                    ofDimension(axis), Objects.requireNonNullElse(auxiliary(names.get(axis)), array));
            long size = array.shape()[axis];
            any |= !values.equals(array);
            TextColumn texts = values.equals(array) ? TextColumn.positions(size) : TextColumn.of(values, memory);
            if (texts.size() != size) {
                throw new IOException(
                        Text.quoted(names.get(axis)) + " has " + texts.size() + " values and not " + size);
            }
            parts.add(new LabelPart(names.get(axis), texts, repeats(axis), Axis.OTHER));
        }
        for (Axis kind : places ? List.of(Axis.LATITUDE, Axis.LONGITUDE) : List.<Axis>of()) {
            Geographic found = find(kind);
            if (found != null) {
                any |= place(parts, kind, found);
            }
        }
        return any ? parts : List.of();
    }

    /** Marks the dimension that is this coordinate, or adds it as a part. Returns whether it did. */
    private boolean place(List<LabelPart> parts, Axis kind, Geographic found) throws IOException {
        int first = side.indexOf(found.axes.getFirst());
        if (found.axes.size() == 1
                && found.source.name().equals(parts.get(first).name())) {
            parts.set(first, parts.get(first).as(inRadians(found.source) ? Axis.OTHER : kind));
            return true;
        }
        if (found.axes.size() == 1 && !onlyCounts(parts.get(first).texts())) {
            return false;
        }
        found.axes.stream()
                .map(side::indexOf)
                .forEach(part -> parts.set(part, parts.get(part).as(Axis.INDEX)));
        String name = found.source.name();
        parts.add(new LabelPart(names.contains(name) ? name + "_degrees" : name, found.degrees, found.repeats, kind));
        return true;
    }

    /** Names and ids, as of stations, tell more than a place does. */
    private static boolean onlyCounts(TextColumn texts) throws IOException {
        long first = texts.get(0).equals("1") ? 1 : 0;
        for (long index = 0; index < texts.size(); index++) {
            if (!texts.get(index).equals(Long.toString(first + index))) {
                return false;
            }
        }
        return true;
    }

    /** The lines for each index of a dimension. */
    private long repeats(int axis) {
        return field.size(side.subList(side.indexOf(axis) + 1, side.size()));
    }

    List<LabelPart> latitude() throws IOException {
        Geographic found = find(Axis.LATITUDE);
        return found == null
                ? List.of()
                : List.of(new LabelPart(MatrixDescription.Annotations.LATITUDE, found.degrees, found.repeats));
    }

    /** Those of the side's dimensions that are times, and have several. */
    List<String> times() {
        return side.stream()
                .filter(axis -> array.shape()[axis] > 1 && isTime(axis))
                .map(names::get)
                .toList();
    }

    Optional<String> calendar() {
        return side.stream()
                .map(this::ofDimension)
                .filter(Objects::nonNull)
                .map(values -> TimeUnits.of(values.text("units"), values.text("calendar")))
                .filter(units -> units != null && units.calendar() != Calendar.STANDARD)
                .map(units -> units.calendar().toString())
                .findFirst();
    }

    private boolean isTime(int axis) {
        StoredArray values = ofDimension(axis);
        return names.get(axis).matches(TIME)
                || (values != null
                        && (values.text("units").matches("(?i)\\s*\\w+ +since .*")
                                || values.text("axis").equals("T")
                                || values.text("standard_name").equals("time")));
    }

    /** Units tell more than a standard name, and that more than a name. What the field lists comes before its neighbours. */
    private @Nullable Geographic find(Axis kind) throws IOException {
        if (array.dimensions().isEmpty()) {
            return null;
        }
        TreeNode group =
                root.at(array.path().substring(0, Math.max(0, array.path().lastIndexOf('/'))));
        List<StoredArray> listed = Stream.concat(array.dimensions().stream(), listed())
                .map(this::coordinate)
                .filter(Objects::nonNull)
                .toList();
        Stream<StoredArray> neighbours = listed.stream().anyMatch(values -> evidence(values, kind) > 1) || group == null
                ? Stream.of()
                : group.readableNames().stream().map(this::coordinate).filter(Objects::nonNull);
        for (StoredArray values : Stream.concat(listed.stream(), neighbours)
                .filter(values -> evidence(values, kind) > 0)
                .sorted(Comparator.comparingInt(values -> -evidence(values, kind)))
                .toList()) {
            Geographic found = alongSide(values);
            if (found != null) {
                return found;
            }
        }
        return null;
    }

    private static int evidence(StoredArray values, Axis kind) {
        boolean north = kind == Axis.LATITUDE;
        String units = values.text("units").strip();
        if (!values.type().isReal() || values.size() == 0) {
            return 0;
        }
        if (units.matches("(?i)deg(rees?)?[_ ]?" + (north ? "n(orth)?" : "e(ast)?"))) {
            return 3;
        }
        if (values.text("standard_name").equals(north ? "latitude" : "longitude")) {
            return 2;
        }
        return Axis.named(values.name()) == kind && !units.matches("(?i)k?m|(kilo)?met(er|re)s?") ? 1 : 0;
    }

    private static boolean inRadians(StoredArray values) {
        return values.text("units").strip().matches("(?i)rad(ians?)?([_ ]\\w+)?");
    }

    /** Null unless it varies along this side alone. WRF repeats its coordinates for each time. */
    private @Nullable Geographic alongSide(StoredArray values) throws IOException {
        long[] shape = values.shape();
        List<String> own =
                shape.length == 1 && names.contains(values.name()) ? List.of(values.name()) : Field.names(values);
        List<Integer> axes = own.stream().map(names::indexOf).toList();
        if (IntStream.range(0, shape.length)
                        .anyMatch(axis -> axes.get(axis) < 0 || array.shape()[axes.get(axis)] != shape[axis])
                || axes.stream().distinct().count() < axes.size()) {
            return null;
        }
        List<Integer> along = side.stream().filter(axes::contains).toList();
        List<Integer> across =
                axes.stream().filter(axis -> !side.contains(axis)).toList();
        if (along.isEmpty() || (rows && !across.isEmpty())) {
            return null;
        }
        List<Integer> order = Stream.concat(across.stream(), along.stream())
                .map(axes::indexOf)
                .toList();
        StoredArray ordered = new RearrangedArray(values, order, across.size());
        TextColumn degrees = TextColumn.degrees(ordered, inRadians(values), memory);
        long cells = field.size(along);
        if (cells < degrees.size()) {
            TextColumn last = TextColumn.degrees(ordered, inRadians(values), memory);
            for (long cell = 0; cell < cells; cell++) {
                if (!degrees.get(cell).equals(last.get(last.size() - cells + cell))) {
                    return null;
                }
            }
        }
        return new Geographic(values, along, spread(degrees, along), repeats(along.getLast()));
    }

    /** Values along some dimensions, repeated along those of the side that lie between them. */
    private TextColumn spread(TextColumn values, List<Integer> along) {
        List<Integer> span = side.subList(side.indexOf(along.getFirst()), side.indexOf(along.getLast()) + 1);
        long[] shape = array.shape();
        return values.picked(field.size(span), line -> {
            long index = 0;
            long stride = 1;
            long rest = line;
            for (int axis : span.reversed()) {
                if (along.contains(axis)) {
                    index += rest % shape[axis] * stride;
                    stride *= shape[axis];
                }
                rest /= shape[axis];
            }
            return index;
        });
    }

    private @Nullable StoredArray ofDimension(int axis) {
        List<String> paths = array.dimensions();
        StoredArray values = paths.size() == names.size() ? coordinate(paths.get(axis)) : null;
        return values != null && values.type().isReal() && values.shape().length > 1 ? null : values;
    }

    private Stream<String> listed() {
        return Stream.of(array.text("coordinates").split("\\s+", -1));
    }

    /** Of the coordinates that the field lists along a dimension, such as the names of stations, the first that is text. */
    private @Nullable StoredArray auxiliary(String dimension) {
        return listed().map(this::coordinate)
                .filter(values -> values != null
                        && "SUO".indexOf(values.type().kind()) >= 0
                        && !values.dimensions().isEmpty()
                        && ("/" + values.dimensions().getFirst()).endsWith("/" + dimension))
                .findFirst()
                .orElse(null);
    }

    /** A name is looked for in the field's group, and then in those above it. */
    private @Nullable StoredArray coordinate(String path) {
        for (String group = path.startsWith("/") ? "/" : array.path(); !group.isEmpty(); ) {
            group = group.substring(0, group.lastIndexOf('/'));
            if (root.at(group + "/" + path) instanceof StoredArray values) {
                return values.text("NAME").startsWith(NO_COORDINATES)
                                || values.path().equals(array.path())
                        ? null
                        : values;
            }
        }
        return null;
    }
}
