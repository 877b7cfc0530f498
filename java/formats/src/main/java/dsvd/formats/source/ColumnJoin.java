package dsvd.formats.source;

import dsvd.formats.ReadOptions;
import dsvd.formats.choice.LabelColumn;
import dsvd.formats.text.Examples;
import dsvd.formats.text.Text;
import dsvd.matrix.Labels;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Shortage;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Matches the columns of stacked files by the first part of their labels. Fields must have one grid, and files without labels one width. */
final class ColumnJoin {
    /** For a label in the map of all, with its line. */
    private static final int BYTES_A_LABEL = 300;

    private final List<StackedFile> files;
    /** For each file, where each of its columns goes, or -1. Null where all stay. Files with the same labels share one array. */
    private final List<int @Nullable []> places = new ArrayList<>();

    private final Path labelFolder;
    private long cols;
    private long bytes;

    /** Labels that are not those of the first file as they stand go into {@code folder}. */
    ColumnJoin(List<StackedFile> files, ReadOptions options, Path folder, Progress progress) {
        this.files = files;
        this.labelFolder = folder;
        StackedFile first = files.getFirst();
        Labels labels = first.metadata().columnLabels();
        this.cols = first.shape().cols();
        List<String> digests = files.stream().map(this::digest).toList();
        Map<String, StackedFile> kinds = new LinkedHashMap<>();
        IntStream.range(0, files.size()).forEach(index -> kinds.putIfAbsent(digests.get(index), files.get(index)));
        boolean isField =
                labels != null && (labels.axes() != null || first.metadata().grid() != null);
        Map<String, int[]> ofKind = Map.of();
        if (labels != null && !isField && kinds.size() > 1) {
            ofKind = byLabel(kinds, options, progress);
        } else {
            kinds.values().stream().skip(1).forEach(this::requireSameCells);
            if (labels != null) {
                var _ = labels.copy(first.folder(), folder);
            }
        }
        digests.stream().map(ofKind::get).forEach(places::add);
    }

    private String digest(StackedFile file) {
        Labels labels = file.metadata().columnLabels();
        Labels ofFirst = files.getFirst().metadata().columnLabels();
        if ((labels == null) != (ofFirst == null)
                || (labels != null
                        && ofFirst != null
                        && labels.names().size() != ofFirst.names().size())) {
            throw file.input()
                    .bad("its columns have " + describe(labels) + ", and those of "
                            + files.getFirst().input() + " have " + describe(ofFirst) + ", so they cannot be matched.");
        }
        if (labels == null) {
            return String.valueOf(file.shape().cols());
        }
        Path path = file.folder().resolve(labels.file());
        try (DigestOutputStream out =
                new DigestOutputStream(OutputStream.nullOutputStream(), MessageDigest.getInstance("SHA-256"))) {
            Files.copy(path, out);
            return HexFormat.of().formatHex(out.getMessageDigest().digest());
        } catch (IOException e) {
            throw Failure.of(path, e);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }

    private static String describe(@Nullable Labels labels) {
        return labels == null
                ? "no labels"
                : "the labels " + labels.names().stream().map(Text::quoted).toList();
    }

    private void requireSameCells(StackedFile file) {
        StackedFile first = files.getFirst();
        Labels labels = file.metadata().columnLabels();
        Labels ofFirst = first.metadata().columnLabels();
        if (file.shape().cols() != cols || labels == null || ofFirst == null) {
            throw file.input()
                    .bad((labels == null ? "it has " : "it is on another grid: it has ")
                            + file.shape().cols() + " columns, and " + first.input() + " has " + cols + ".");
        }
        try (Labels.Reader ours = labels.open(file.folder());
                Labels.Reader theirs = ofFirst.open(first.folder())) {
            for (long col = 0; col < cols; col++) {
                List<String> cell = ours.next();
                List<String> wanted = theirs.next();
                if (!IntStream.range(0, cell.size())
                        .allMatch(part -> sameCoordinate(cell.get(part), wanted.get(part)))) {
                    throw file.input()
                            .bad("it is on another grid: its column " + (col + 1) + " is at " + cell + ", and that of "
                                    + first.input() + " at " + wanted + ". Regrid the files to one grid.");
                }
            }
        }
    }

    /** One file may hold its coordinates in float32, and another in float64. */
    private static boolean sameCoordinate(String one, String other) {
        try {
            return one.equals(other) || (float) Double.parseDouble(one) == (float) Double.parseDouble(other);
        } catch (NumberFormatException _) {
            return false;
        }
    }

    /** A column's labels as the first file with it gives them, and the kinds of files that have it. */
    private static final class Column {
        final List<String> labels;
        int kinds;
        int place = -1;

        Column(List<String> labels) {
            this.labels = labels;
        }
    }

    private Map<String, int[]> byLabel(Map<String, StackedFile> kinds, ReadOptions options, Progress progress) {
        Map<String, Column> all = new LinkedHashMap<>();
        for (StackedFile file : kinds.values()) {
            Set<String> seen = new HashSet<>();
            bytes += Integer.BYTES * file.shape().cols();
            long least = Host.RUNTIME_BYTES
                    + bytes
                    + BYTES_A_LABEL * (all.size() + file.shape().cols());
            if (least > options.memory()) {
                throw Failure.tooLittleMemory("Matching the columns of these files", options.memory(), least)
                        .restating(Shortage::early);
            }
            labelsOf(file).forEachLabel((label, _) -> {
                if (!seen.add(label.getFirst())) {
                    throw file.input()
                            .bad(
                                    "several of its columns are labelled " + Text.quoted(label.getFirst())
                                            + ", and the files' columns differ, so they cannot be matched. Make the names unique.");
                }
                all.computeIfAbsent(label.getFirst(), _ -> new Column(label)).kinds++;
            });
        }
        long common = all.values().stream()
                .filter(column -> column.kinds == kinds.size())
                .count();
        if (common < all.size() && (options.join() == null || common == 0)) {
            throw differing(kinds.values(), all.keySet(), common);
        }
        Labels labels = Objects.requireNonNull(files.getFirst().metadata().columnLabels());
        try (Labels.Writer out = new Labels.Writer(labelFolder.resolve(labels.file()))) {
            for (Column column : all.values()) {
                if (column.kinds == kinds.size() || options.join() == ReadOptions.Join.OUTER) {
                    column.place = (int) out.lines();
                    out.add(column.labels);
                }
            }
            cols = out.lines();
        }
        progress.note("columns are matched by " + Text.quoted(labels.names().getFirst()) + ": " + common + " of "
                + all.size() + " are in every file");
        Map<String, int[]> found = new HashMap<>();
        kinds.forEach((digest, file) -> {
            int[] own = new int[(int) file.shape().cols()];
            labelsOf(file)
                    .forEachLabel(
                            (label, index) -> own[index] = Objects.requireNonNull(all.get(label.getFirst())).place);
            if (own.length != cols || IntStream.range(0, own.length).anyMatch(index -> own[index] != index)) {
                found.put(digest, own);
            }
        });
        return found;
    }

    private static LabelColumn labelsOf(StackedFile file) {
        Labels labels = Objects.requireNonNull(file.metadata().columnLabels());
        return new LabelColumn(file.folder(), labels, file.shape().cols());
    }

    private static Failure differing(Collection<StackedFile> kinds, Set<String> all, long common) {
        StackedFile file = kinds.stream()
                .filter(kind -> kind.shape().cols() < all.size())
                .findFirst()
                .orElseThrow();
        Set<String> lacking = new LinkedHashSet<>(all);
        labelsOf(file).forEachLabel((label, _) -> lacking.remove(label.getFirst()));
        Examples examples = new Examples();
        lacking.forEach(examples::add);
        return file.input()
                .bad("it lacks " + lacking.size() + " columns that other files have: " + examples + ". "
                        + (common == 0
                                ? "No column is in every file. Are they labelled in the same way?"
                                : "Give --join inner for the " + common + " that all have, or --join outer for all "
                                        + all.size() + ", with 0 where one is absent."));
    }

    long cols() {
        return cols;
    }

    int @Nullable [] placesOf(int file) {
        return places.get(file);
    }

    long bytes() {
        return bytes;
    }
}
