package dsvd.formats.source;

import dsvd.formats.Format;
import dsvd.formats.choice.LabelColumn;
import dsvd.formats.text.Examples;
import dsvd.formats.text.Text;
import dsvd.matrix.Assay;
import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.Origin;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What stacked files say about their rows and columns, put together in one folder. */
record StackedLabels(List<StackedFile> files, List<String> names, ColumnJoin columns, Path folder, Progress progress) {

    /** So many labels of rows are looked through for repeats. */
    private static final int MOST_COMPARED = 50_000;

    /** The first and the last time of a field. Dates have one width, so they sort as text. */
    private record Times(String first, String last) {
        static Optional<Times> of(StackedFile file) {
            Labels labels = file.metadata().rowLabels();
            if (labels == null
                    || (labels.axes() == null && file.metadata().grid() == null && file.format() != Format.NETCDF)) {
                return Optional.empty();
            }
            List<String> ends = new ArrayList<>();
            new LabelColumn(file.folder(), labels, file.shape().rows()).forEachLabel((label, _) -> {
                label.stream().filter(Calendar::isDate).limit(1).forEach(ends::add);
                Collections.sort(ends);
                if (ends.size() > 2) {
                    ends.remove(1);
                }
            });
            return ends.isEmpty() ? Optional.empty() : Optional.of(new Times(ends.getFirst(), ends.getLast()));
        }
    }

    /** The numbers of the files in the order of time, if all are fields with dates, and otherwise as they stand. */
    static List<Integer> order(List<StackedFile> files) {
        List<Times> times =
                files.stream().flatMap(file -> Times.of(file).stream()).toList();
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, files.size()).boxed().toList());
        if (times.size() == files.size()) {
            order.sort(Comparator.comparing(index -> times.get(index).first));
            for (int at = 1; at < order.size(); at++) {
                Times earlier = times.get(order.get(at - 1));
                Times later = times.get(order.get(at));
                requireSameCalendar(files.get(order.get(at)), files.get(order.get(at - 1)));
                if (later.first.compareTo(earlier.last) <= 0) {
                    throw files.get(order.get(at))
                            .input()
                            .bad("its times start at " + later.first + ", and those of "
                                    + files.get(order.get(at - 1)).input() + " go on to " + earlier.last
                                    + ". Files that overlap would count those times twice.");
                }
            }
        }
        return order;
    }

    /** The standard calendar is the proleptic one since 1582. */
    private static void requireSameCalendar(StackedFile file, StackedFile other) {
        Function<StackedFile, String> name =
                some -> Objects.requireNonNullElse(some.metadata().calendar(), "standard")
                        .replace("proleptic_gregorian", "standard");
        if (!name.apply(file).equals(name.apply(other))) {
            throw file.input()
                    .bad("its calendar is " + name.apply(file) + ", and that of " + other.input() + " is "
                            + name.apply(other) + ".");
        }
    }

    MatrixDescription.Metadata metadata(Origin origin) {
        MatrixDescription.Metadata first = files.getFirst().metadata();
        Set<String> types = new LinkedHashSet<>();
        List<Assay> assays = files.stream()
                .map(file -> Objects.requireNonNullElse(file.metadata().assay(), new Assay(List.of(), false)))
                .toList();
        assays.forEach(assay -> types.addAll(assay.featureTypes()));
        long logged = assays.stream().filter(Assay::logarithms).count();
        if (logged > 0 && logged < files.size()) {
            progress.warn("uns/log1p says that " + logged + " of the " + files.size()
                    + " files hold logarithms, and the others do not.");
        }
        return new MatrixDescription.Metadata(
                origin, rowLabels(), first.columnLabels(), first.grid(), Assay.of(types, logged > 0), first.calendar());
    }

    /** Each file's own, and its name. */
    private Labels rowLabels() {
        Labels first = files.getFirst().metadata().rowLabels();
        List<String> parts = new ArrayList<>(first == null ? List.of() : first.names());
        Set<String> seen = new HashSet<>();
        Examples repeated = new Examples();
        try (Labels.Writer out = new Labels.Writer(folder.resolve(Labels.ROWS_FILE))) {
            for (int index = 0; index < files.size(); index++) {
                StackedFile file = files.get(index);
                Labels own = file.metadata().rowLabels();
                if ((own == null ? 0 : own.names().size()) != parts.size()) {
                    throw file.input()
                            .bad("its rows have " + (own == null ? "no labels" : "the labels " + own.names())
                                    + ", and those of " + files.getFirst().input() + " have "
                                    + (first == null ? "none" : parts) + ".");
                }
                try (Labels.Reader in = own == null ? null : own.open(file.folder())) {
                    for (long row = 0; row < file.shape().rows(); row++) {
                        List<String> label = in == null ? new ArrayList<>() : new ArrayList<>(in.next());
                        String key = String.join(" ", label);
                        if (in != null && seen.size() < MOST_COMPARED && !seen.add(key)) {
                            repeated.add(key);
                        }
                        label.add(names.get(index));
                        out.add(label);
                    }
                }
            }
        }
        if (repeated.count() > 0) {
            progress.warn("labels of rows repeat, such as " + repeated + ". Use the label \"file\" with them.");
        }
        parts.add(parts.contains(Labels.FILE_PART) ? "input_" + Labels.FILE_PART : Labels.FILE_PART);
        List<Labels.Axis> axes = first == null || first.axes() == null
                ? null
                : Stream.concat(first.axes().stream(), Stream.of(Labels.Axis.OTHER))
                        .toList();
        return new Labels(Labels.ROWS_FILE, List.copyOf(parts), axes);
    }

    /** Those that every file has. For a column the files must also agree. */
    MatrixDescription.Annotations annotations(OpenFiles open) {
        List<MatrixDescription.Annotations> all = new ArrayList<>();
        IntStream.range(0, files.size()).forEach(index -> open.with(index, source -> all.add(source.annotations())));
        return new MatrixDescription.Annotations(
                ofRows(all.stream()
                        .map(each -> Optional.ofNullable(each.rowAnnotations()))
                        .toList()),
                ofColumns(all.stream()
                        .map(each -> Optional.ofNullable(each.columnAnnotations()))
                        .toList()));
    }

    private static List<String> common(List<Optional<Labels>> all) {
        List<String> common = new ArrayList<>(all.getFirst().map(Labels::names).orElse(List.of()));
        all.forEach(labels -> common.retainAll(labels.map(Labels::names).orElse(List.of())));
        return common;
    }

    private void forEach(
            int file, Labels labels, long count, List<String> wanted, ObjIntConsumer<List<String>> action) {
        new LabelColumn(files.get(file).folder(), labels, count)
                .forEachLabel((label, index) -> action.accept(
                        wanted.stream()
                                .map(name -> label.get(labels.names().indexOf(name)))
                                .toList(),
                        index));
    }

    private @Nullable Labels ofRows(List<Optional<Labels>> all) {
        List<String> common = common(all);
        if (common.isEmpty()) {
            return null;
        }
        Labels joined = new Labels(all.getFirst().orElseThrow().file(), common);
        try (Labels.Writer out = new Labels.Writer(folder.resolve(joined.file()))) {
            for (int file = 0; file < files.size(); file++) {
                forEach(
                        file,
                        all.get(file).orElseThrow(),
                        files.get(file).shape().rows(),
                        common,
                        (label, _) -> out.add(label));
            }
        }
        return joined;
    }

    private boolean sameAsBefore(int file, List<Optional<Labels>> all) {
        String name = all.get(file).orElseThrow().file();
        Path own = files.get(file).folder().resolve(name);
        return all.get(file).equals(all.get(file - 1))
                && Failure.onFile(
                                own,
                                () -> Files.mismatch(
                                        own, files.get(file - 1).folder().resolve(name)))
                        < 0;
    }

    private @Nullable Labels ofColumns(List<Optional<Labels>> all) {
        List<String> common = common(all);
        Map<List<String>, List<String>> distinct = new HashMap<>();
        List<List<String>> values =
                new ArrayList<>(Collections.nCopies(common.isEmpty() ? 0 : (int) columns.cols(), List.of()));
        BitSet disputed = new BitSet();
        for (int file = 0; !common.isEmpty() && file < files.size(); file++) {
            int[] places = columns.placesOf(file);
            if (file > 0 && Arrays.equals(places, columns.placesOf(file - 1)) && sameAsBefore(file, all)) {
                continue;
            }
            forEach(file, all.get(file).orElseThrow(), files.get(file).shape().cols(), common, (label, index) -> {
                int place = places == null ? index : places[index];
                if (place >= 0 && values.get(place).isEmpty()) {
                    values.set(place, distinct.computeIfAbsent(label, same -> same));
                } else if (place >= 0) {
                    IntStream.range(0, label.size())
                            .filter(part ->
                                    !label.get(part).equals(values.get(place).get(part)))
                            .forEach(disputed::set);
                }
            });
        }
        int[] agreed = IntStream.range(0, common.size())
                .filter(part -> !disputed.get(part))
                .toArray();
        if (!disputed.isEmpty()) {
            progress.note("the files disagree on "
                    + disputed.stream().mapToObj(common::get).map(Text::quoted).toList()
                    + " of their columns, which is left out");
        }
        if (agreed.length == 0) {
            return null;
        }
        Labels joined = new Labels(
                all.getFirst().orElseThrow().file(),
                IntStream.of(agreed).mapToObj(common::get).toList());
        try (Labels.Writer out = new Labels.Writer(folder.resolve(joined.file()))) {
            values.forEach(
                    label -> out.add(IntStream.of(agreed).mapToObj(label::get).toList()));
        }
        return joined;
    }
}
