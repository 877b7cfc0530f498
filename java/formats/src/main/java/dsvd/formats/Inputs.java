package dsvd.formats;

import dsvd.formats.market.TenxReader;
import dsvd.formats.table.Parts;
import dsvd.formats.zarr.ZarrTree;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.Manifest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/**
 * The files of one matrix.
 *
 * @param files in natural order
 * @param joined whether they were given as several, as a folder or as a pattern, which may have turned out to be one
 */
public record Inputs(List<Path> files, boolean joined) {
    private static final Pattern WILDCARD = Pattern.compile("[*?\\[{]");
    private static final Pattern ARRAY_FILE =
            Pattern.compile("(?i)[^._].*\\.(np[yz]|h5|hdf5|h5ad|nc4?|zarr|zarr\\.zip|bed)");

    private static final Pattern TABLE_FILE =
            Pattern.compile("(?i)[^._].*\\.(csv|tsv|parquet|pq|arrow|feather)(\\.\\w+)?");

    /** Takes files, folders of array files, and patterns. Any other folder is one input: shards, a table, a Zarr store or a 10x matrix. */
    public static Inputs of(List<Path> given) {
        List<Path> files = given.stream().flatMap(path -> expand(path).stream()).toList();
        if (files.equals(given) && files.size() == 1) {
            return new Inputs(files, false);
        }
        List<Path> sorted = files.stream()
                .sorted(Comparator.comparing(path -> path.toAbsolutePath().normalize(), Parts.NATURAL_ORDER))
                .toList();
        Map<Path, Path> seen = new HashMap<>();
        for (Path file : sorted) {
            Path earlier = seen.put(Failure.onFile(file, () -> file.toRealPath()), file);
            if (earlier != null) {
                throw Failure.badInput(
                        file + " is given twice" + (earlier.equals(file) ? "." : ", also as " + earlier + "."));
            }
        }
        for (Path file : sorted) {
            Path twin =
                    file.resolveSibling(String.valueOf(file.getFileName()).replaceFirst("(^|_)raw_", "$1filtered_"));
            if (!twin.equals(file)
                    && twin.toString().contains("_bc_matri")
                    && Files.exists(twin)
                    && seen.containsKey(Failure.onFile(twin, () -> twin.toRealPath()))) {
                throw Failure.badInput(file + " holds the cells of " + twin + " once more. Name only one of them.");
            }
        }
        return new Inputs(sorted, true);
    }

    public Path first() {
        return files.getFirst();
    }

    /** The name of each file, with as many of its folders as tell it from the others. */
    public List<String> names() {
        List<Path> whole =
                files.stream().map(file -> file.toAbsolutePath().normalize()).toList();
        for (int parts = 1; ; parts++) {
            int count = parts;
            List<String> names = whole.stream()
                    .map(path -> path.subpath(Math.max(0, path.getNameCount() - count), path.getNameCount())
                            .toString())
                    .toList();
            if (new HashSet<>(names).size() == names.size()) {
                return names;
            }
        }
    }

    /** All of them in a message. */
    public String title() {
        List<String> names = names();
        return names.size() == 1
                ? names.getFirst()
                : names.size() + " files, " + names.getFirst() + " to " + names.getLast();
    }

    private static List<Path> expand(Path path) {
        if (WILDCARD.matcher(path.toString()).find() && !Files.exists(path)) {
            return matches(path);
        }
        if (!Files.isDirectory(path)
                || Files.exists(path.resolve(Manifest.FILE))
                || Failure.onFile(path, () -> ZarrTree.recognises(path) || TenxReader.recognises(path))) {
            return List.of(path);
        }
        Set<String> ours = Parts.outputIn(path);
        List<String> names = Failure.onFile(path, () -> {
            try (Stream<Path> entries = Files.list(path)) {
                return entries.map(entry -> String.valueOf(entry.getFileName()))
                        .filter(name -> !ours.contains(name))
                        .toList();
            }
        });
        List<Path> arrays = names.stream()
                .filter(ARRAY_FILE.asMatchPredicate())
                .map(path::resolve)
                .toList();
        // A sheet of samples may lie beside many arrays, but an array beside the parts of a table is not the matrix.
        if (!arrays.isEmpty()
                && names.stream().filter(TABLE_FILE.asMatchPredicate()).count() >= arrays.size()) {
            throw Failure.badInput(path + " holds both tables and arrays, such as "
                    + arrays.getFirst().getFileName()
                    + ". Name the arrays with a pattern, or move them away from the table.");
        }
        return arrays.isEmpty() ? List.of(path) : arrays;
    }

    /** A wildcard stands for part of one name, and not for a leading dot, as in a shell. */
    private static List<Path> matches(Path pattern) {
        List<Path> found = List.of(Objects.requireNonNullElse(pattern.getRoot(), Path.of("")));
        for (Path part : pattern) {
            found = found.stream()
                    .flatMap(folder -> entries(folder, part.toString(), pattern).stream())
                    .toList();
        }
        if (found.isEmpty()) {
            throw Failure.badInput(pattern + ": no such file or folder, and none that matches it as a pattern.");
        }
        return found;
    }

    private static List<Path> entries(Path folder, String name, Path pattern) {
        if (Files.exists(folder.resolve(name))) {
            return List.of(folder.resolve(name));
        }
        if (!Files.isDirectory(folder)) {
            return List.of();
        }
        try (Stream<Path> entries = Files.list(folder)) {
            PathMatcher matcher = folder.getFileSystem().getPathMatcher("glob:" + name);
            return entries.filter(entry -> matcher.matches(entry.getFileName())
                            && !String.valueOf(entry.getFileName()).startsWith("."))
                    .toList();
        } catch (IOException e) {
            throw Failure.of(folder, e);
        } catch (PatternSyntaxException _) {
            throw Failure.badInput(pattern + ": no such file or folder.");
        }
    }
}
