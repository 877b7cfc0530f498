package dsvd.formats.table;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.text.Documents;
import dsvd.formats.text.Text;
import dsvd.matrix.Labels;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.Manifest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The files of a table in a folder, as Spark, Dask and pyarrow write them.
 *
 * @param data the parts in the order of their names, with part 9 before part 10
 * @param empty parts of no bytes
 * @param documents what lies beside the parts, such as a README
 */
public record Parts(List<Path> data, List<Path> empty, List<Path> documents) {
    private static final int MAX_DEPTH = 16;
    private static final int MOST_LISTED = 3;
    private static final Pattern NUMBER = Pattern.compile("\\d{1,18}");
    private static final Set<String> COLUMNAR = Set.of("parquet", "pq", "arrow", "feather");

    /** Part 9 comes before part 10. */
    public static final Comparator<Path> NATURAL_ORDER =
            Comparator.comparing(Parts::sortKey).thenComparing(Path::toString);

    /** The files to read: the input itself, or its parts. The user is told what is left out. */
    public static List<Path> of(Input input, MatrixSink sink) throws IOException {
        if (!input.isFolder()) {
            return List.of(input.path());
        }
        Parts parts = in(input);
        if (parts.data.isEmpty()) {
            throw input.bad("the folder holds no part of a table.");
        }
        sink.note("reading " + parts.data.size() + (parts.data.size() == 1 ? " part" : " parts") + ", in the order of "
                + (DeltaLog.isIn(input.path()) ? "the Delta log" : "their names"));
        if (!parts.documents.isEmpty()) {
            sink.note("skipped as no part of the table: " + listed(input, parts.documents));
        }
        if (!parts.empty.isEmpty()) {
            sink.warn("skipped as empty: " + listed(input, parts.empty)
                    + ". If a write or a copy failed, rows are missing.");
        }
        if (parts.data.stream()
                .anyMatch(part -> input.path().relativize(part).toString().matches(".*=.*/.*"))) {
            sink.note("the values in folder names such as key=value are not read as columns");
        }
        return parts.data;
    }

    /** Sorts out a folder. Names that start with . or _ are no parts, nor is what dsvd wrote. */
    public static Parts in(Input folder) throws IOException {
        List<Path> files = new ArrayList<>();
        collect(folder.path(), 0, files);
        boolean columnar = files.stream().anyMatch(file -> COLUMNAR.contains(new Input(file).suffix()));
        Parts parts = new Parts(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        for (Path file : files) {
            boolean document =
                    Documents.isDocument(name(file)) || (columnar && name(file).endsWith(".txt"));
            (document ? parts.documents : Files.size(file) == 0 ? parts.empty : parts.data).add(file);
        }
        if (parts.data.isEmpty()) {
            // Parts in JSON are then refused by the name of their format.
            parts.documents.stream()
                    .filter(file -> name(file).endsWith(".json"))
                    .forEach(parts.data::add);
        }
        return parts;
    }

    private static void collect(Path folder, int depth, List<Path> files) throws IOException {
        if (DeltaLog.isIn(folder)) {
            files.addAll(DeltaLog.currentFiles(folder));
            return;
        }
        List<Path> entries;
        try (Stream<Path> listed = Files.list(folder)) {
            entries = listed.sorted(NATURAL_ORDER).toList();
        }
        Set<String> ours = outputIn(folder);
        for (Path entry : entries) {
            String name = name(entry);
            if (name.equals(".hoodie")
                    || (name.endsWith(".metadata.json") && name(folder).equals("metadata"))) {
                throw new Input(entry)
                        .bad("this is an Iceberg or Hudi table, whose folder may hold rows that were deleted. Export"
                                + " the table to Parquet first.");
            }
            if (name.startsWith(".") || name.startsWith("_") || name.endsWith(".checkpoint") || ours.contains(name)) {
                continue;
            }
            if (!Files.isDirectory(entry)) {
                files.add(entry);
            } else if (depth < MAX_DEPTH) {
                collect(entry, depth + 1, files);
            } else {
                throw new IOException("its folders are nested more than " + MAX_DEPTH + " deep");
            }
        }
    }

    /** The files of the shards, result or projection that an earlier {@code --out} put in a folder. */
    public static Set<String> outputIn(Path folder) {
        Set<String> names = new HashSet<>();
        addOutput(names, folder, Manifest.FILE, () -> Manifest.read(folder).files());
        addOutput(names, folder, Summary.FILE, () -> Summary.read(folder).files());
        addOutput(
                names,
                folder,
                "projection.json",
                () -> List.of("scores.npy", "scores.parquet", "scores.csv", Labels.ROWS_FILE));
        return names;
    }

    private static void addOutput(Set<String> names, Path folder, String marker, Supplier<List<String>> files) {
        try {
            if (Files.isRegularFile(folder.resolve(marker))) {
                names.addAll(files.get());
                names.add(marker);
            }
        } catch (Failure _) {
            // Other programs use these names too.
        }
    }

    private static String listed(Input folder, List<Path> files) {
        List<String> names = files.stream()
                .limit(MOST_LISTED)
                .map(file -> Text.quoted(folder.path().relativize(file).toString()))
                .toList();
        return String.join(", ", names)
                + (files.size() > MOST_LISTED ? " and " + (files.size() - MOST_LISTED) + " more" : "");
    }

    private static String sortKey(Path path) {
        return NUMBER.matcher(path.toString())
                .replaceAll(digits -> "0".repeat(18 - digits.group().length()) + digits.group());
    }

    private static String name(Path path) {
        return String.valueOf(path.getFileName());
    }
}
