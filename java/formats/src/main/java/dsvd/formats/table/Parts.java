package dsvd.formats.table;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The files of a table: the input itself, or the parts in a folder as Spark, Dask and pyarrow write them. */
public final class Parts {
    private static final int MAX_DEPTH = 16;
    private static final Pattern NUMBER = Pattern.compile("\\d{1,18}");

    private Parts() {}

    /** The parts in the order of their names, with part 9 before part 10. Names that start with . or _ are no parts. */
    public static List<Path> of(Input input, MatrixSink sink) throws IOException {
        if (!input.isFolder()) {
            return List.of(input.path());
        }
        List<Path> parts = new ArrayList<>();
        collect(input.path(), 0, parts);
        if (parts.isEmpty()) {
            throw input.bad("the folder holds no part of a table.");
        }
        sink.note("reading " + parts.size() + " parts, in the order of their names");
        if (parts.stream()
                .anyMatch(part -> input.path().relativize(part).toString().matches(".*=.*/.*"))) {
            sink.note("the values in folder names such as key=value are not read as columns");
        }
        return parts;
    }

    private static void collect(Path folder, int depth, List<Path> parts) throws IOException {
        List<Path> entries;
        try (Stream<Path> listed = Files.list(folder)) {
            entries = listed.filter(
                            path -> !name(path).startsWith(".") && !name(path).startsWith("_"))
                    .sorted(Comparator.comparing(Parts::sortKey).thenComparing(Parts::name))
                    .toList();
        }
        for (Path entry : entries) {
            if (!Files.isDirectory(entry)) {
                parts.add(entry);
            } else if (depth < MAX_DEPTH) {
                collect(entry, depth + 1, parts);
            } else {
                throw new IOException("its folders are nested more than " + MAX_DEPTH + " deep");
            }
        }
    }

    private static String sortKey(Path path) {
        return NUMBER.matcher(name(path))
                .replaceAll(digits -> "0".repeat(18 - digits.group().length()) + digits.group());
    }

    private static String name(Path path) {
        return String.valueOf(path.getFileName());
    }
}
