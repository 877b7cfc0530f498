package dsvd.formats.result;

import dsvd.formats.choice.LabelColumn;
import dsvd.formats.netcdf.ClassicWriter;
import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.result.Region;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.TransformStep;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A result under the CF conventions: modes on their grid, cropped to its {@link Region}, scores by row, and the labels as coordinates. */
public final class NetcdfResult {
    public static final String FILE = "result.nc";

    private static final String MODE = "mode";
    /** NetCDF allows 256 bytes. */
    private static final int LONGEST_NAME = 200;

    private final Path folder;
    private final Summary summary;
    private final ClassicWriter out = new ClassicWriter();
    private final Set<String> taken = new HashSet<>(
            Set.of(MODE, "modes", "scores", "singular_values", "explained_variance", "explained_variance_ratio"));

    /** The dimensions of one side, and the coordinates that are not theirs. */
    private record Axes(List<String> dimensions, List<String> others) {}

    NetcdfResult(Path folder, Summary summary) {
        this.folder = folder;
        this.summary = summary;
    }

    /** Returns the name of the file. */
    String write() {
        Summary.Values values = summary.values();
        Precision precision = summary.precision();
        out.dimension(MODE, summary.k());
        out.variable(
                MODE,
                ClassicWriter.Type.INT,
                List.of(MODE),
                Map.of(),
                to -> IntStream.rangeClosed(1, summary.k()).forEach(to::add));
        byMode("singular_values", values.singularValues());
        byMode("explained_variance", values.explainedVariance());
        byMode("explained_variance_ratio", values.explainedVarianceRatio());
        Axes rows = list(summary.rowLabels(), summary.rows(), "row");
        factor(
                "scores",
                Stream.concat(rows.dimensions.stream(), Stream.of(MODE)),
                rows,
                to -> eachRow("U", (_, block, first) -> {
                    for (int mode = 0; mode < summary.k(); mode++) {
                        to.add(precision.get(block, first + mode)
                                * values.singularValues().get(mode));
                    }
                }));
        List<Long> grid = summary.metadata().grid();
        Region region = grid == null ? null : new Region(summary, folder, grid);
        Axes columns = grid == null || region == null
                ? list(summary.columnLabels(), summary.cols(), "column")
                : grid(grid, region);
        factor("modes", Stream.concat(Stream.of(MODE), columns.dimensions.stream()), columns, to -> {
            if (region != null) {
                copyMaps(region, to);
            } else {
                IntStream.range(0, summary.k())
                        .forEach(mode -> eachRow("V", (_, block, first) -> to.add(precision.get(block, first + mode))));
            }
        });
        out.write(
                folder.resolve(FILE),
                Map.of(
                        "Conventions",
                        "CF-1.8",
                        "source",
                        "dsvd",
                        "dsvd_format_version",
                        "1",
                        "history",
                        summary.transform().steps().stream()
                                .map(TransformStep::description)
                                .collect(Collectors.joining("\n"))));
        return FILE;
    }

    private void byMode(String name, @Nullable List<Double> values) {
        if (values != null) {
            out.variable(name, ClassicWriter.Type.DOUBLE, List.of(MODE), Map.of(), to -> values.forEach(to::add));
        }
    }

    private void factor(String name, Stream<String> dimensions, Axes axes, ClassicWriter.Values values) {
        out.variable(
                name,
                summary.precision() == Precision.FLOAT32 ? ClassicWriter.Type.FLOAT : ClassicWriter.Type.DOUBLE,
                dimensions.toList(),
                axes.others.isEmpty() ? Map.of() : Map.of("coordinates", String.join(" ", axes.others)),
                values);
    }

    private void eachRow(String name, Npy.RowAction action) {
        try (Npy factor = Npy.open(folder.resolve(name + ".npy"))) {
            factor.forEachRow(action);
        }
    }

    private void copyMaps(Region region, ClassicWriter to) {
        Precision precision = summary.precision();
        long cells = summary.input().cols();
        long all = cells * summary.k();
        Path file = folder.resolve(Modes.FILE);
        long start = Failure.onFile(file, () -> Files.size(file)) - all * precision.bytes();
        try (OpenFile in = OpenFile.of(file);
                Arena arena = Arena.ofConfined()) {
            long step = 1 << 14;
            MemorySegment block = arena.allocate(step * precision.bytes());
            for (long first = 0; first < all; first += step) {
                long count = Math.min(step, all - first);
                in.read(start + first * precision.bytes(), block.asSlice(0, count * precision.bytes()));
                for (long at = 0; at < count; at++) {
                    if (region.has((first + at) % cells)) {
                        to.add(precision.get(block, at));
                    }
                }
            }
        }
    }

    /** One dimension, which is the first label if that is a time, or the only one beside the file. */
    private Axes list(@Nullable Labels labels, long count, String otherwise) {
        List<LabelType> types = labels == null ? List.of() : LabelType.of(labels, folder, count, Calendar.of(summary));
        List<String> names = labels == null
                ? List.of()
                : labels.names().stream().map(this::unique).toList();
        boolean leads = !names.isEmpty()
                && (types.getFirst() == LabelType.DATE
                        || types.getFirst() == LabelType.TIME
                        || names.stream()
                                .filter(name -> !name.equals(Labels.FILE_PART))
                                .toList()
                                .equals(names.subList(0, 1)));
        List<String> dimension = List.of(leads ? names.getFirst() : unique(otherwise));
        out.dimension(dimension.getFirst(), count);
        for (int part = 0; labels != null && part < names.size(); part++) {
            coordinate(names.get(part), dimension, new Part(labels, part, count, _ -> true), types.get(part));
        }
        return new Axes(dimension, names.subList(leads ? 1 : 0, names.size()));
    }

    private Axes grid(List<Long> grid, Region region) {
        Labels given = summary.input().columnLabels();
        Labels labels = given != null && given.names().size() >= grid.size() ? given : null;
        List<String> names = (labels != null
                        ? labels.names().stream()
                        : IntStream.rangeClosed(1, grid.size()).mapToObj(axis -> "dim_" + axis))
                .map(this::unique)
                .toList();
        List<String> dimensions = names.subList(0, grid.size());
        IntStream.range(0, grid.size()).forEach(axis -> out.dimension(names.get(axis), region.size(axis)));
        long cells = summary.input().cols();
        List<LabelType> types = labels == null ? List.of() : LabelType.of(labels, folder, cells, Calendar.STANDARD);
        for (int part = 0; labels != null && part < names.size(); part++) {
            int axis = part;
            long stride = grid.stream().skip(axis + 1L).reduce(1L, Math::multiplyExact);
            coordinate(
                    names.get(part),
                    axis < grid.size() ? List.of(names.get(axis)) : dimensions,
                    axis < grid.size()
                            ? new Part(
                                    labels,
                                    part,
                                    stride * grid.get(axis),
                                    cell -> cell % stride == 0 && region.has(axis, cell / stride))
                            : new Part(labels, part, cells, region::has),
                    types.get(part));
        }
        return new Axes(dimensions, names.subList(grid.size(), names.size()));
    }

    /** One part of the labels, at those of the first {@code count} lines that are {@code wanted}. */
    private record Part(Labels labels, int index, long count, IntPredicate wanted) {
        void forEach(Path folder, Consumer<String> action) {
            new LabelColumn(folder, labels, count).forEachLabel((label, line) -> {
                if (wanted.test(line)) {
                    action.accept(label.get(index));
                }
            });
        }
    }

    private void coordinate(String name, List<String> along, Part part, LabelType type) {
        Calendar calendar = part.labels.equals(summary.rowLabels()) ? Calendar.of(summary) : Calendar.STANDARD;
        ToLongFunction<String> size =
                switch (type) {
                    case INTEGER -> text -> Math.abs(Long.parseLong(text));
                    case NUMBER -> _ -> 0;
                    case DATE, TIME -> text -> -(long) Math.floor(calendar.days(text));
                    case TEXT -> text -> text.getBytes(StandardCharsets.UTF_8).length;
                };
        long[] most = {Long.MIN_VALUE};
        part.forEach(folder, text -> most[0] = Math.max(most[0], size.applyAsLong(text)));
        if (type == LabelType.DATE || type == LabelType.TIME) {
            String origin = calendar.date(-most[0]);
            double unit = type == LabelType.DATE ? 86_400e6 : 1e6;
            out.variable(
                    name,
                    ClassicWriter.Type.DOUBLE,
                    along,
                    Map.of(
                            "units",
                            (type == LabelType.DATE ? "days" : "seconds") + " since " + origin,
                            "calendar",
                            calendar.toString()),
                    to -> part.forEach(
                            folder,
                            text -> to.add(
                                    (double) (LabelType.micros(text, calendar) - LabelType.micros(origin, calendar))
                                            / unit)));
        } else if (type == LabelType.TEXT || most[0] > 1L << 53) {
            int width = type == LabelType.TEXT
                    ? (int) Math.max(1, most[0])
                    : Long.toString(-most[0]).length();
            String characters = unique(name + "_characters");
            out.dimension(characters, width);
            out.variable(
                    name,
                    ClassicWriter.Type.CHAR,
                    Stream.concat(along.stream(), Stream.of(characters)).toList(),
                    Map.of("_Encoding", "utf-8"),
                    to -> part.forEach(folder, text -> {
                        for (byte next : Arrays.copyOf(text.getBytes(StandardCharsets.UTF_8), width)) {
                            to.add(next);
                        }
                    }));
        } else {
            Labels.Axis axis = part.labels.axes() == null
                    ? Labels.Axis.OTHER
                    : part.labels.axes().get(part.index);
            out.variable(
                    name,
                    type == LabelType.INTEGER && most[0] <= Integer.MAX_VALUE && !axis.isGeographic()
                            ? ClassicWriter.Type.INT
                            : ClassicWriter.Type.DOUBLE,
                    along,
                    axis.isGeographic()
                            ? Map.of("units", axis == Labels.Axis.LATITUDE ? "degrees_north" : "degrees_east")
                            : Map.of(),
                    to -> part.forEach(folder, text -> to.add(LabelType.number(text))));
        }
    }

    /** A name that NetCDF allows, and that nothing else has. */
    private String unique(String given) {
        String plain = given.replaceAll("[^\\w.+-]", "_").replaceFirst("^(?!\\p{Alpha})", "label");
        String stem = plain.substring(0, Math.min(LONGEST_NAME, plain.length()));
        String name = stem;
        for (int copy = 2; !taken.add(name); copy++) {
            name = stem + "_" + copy;
        }
        return name;
    }
}
