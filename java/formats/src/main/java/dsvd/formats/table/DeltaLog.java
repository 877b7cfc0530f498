package dsvd.formats.table;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import dsvd.formats.Input;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.Failure;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Replays the commits of a Delta table, whose folder keeps the files of earlier versions beside the current ones. */
final class DeltaLog {
    private static final String FOLDER = "_delta_log";

    private final Path table;
    /** The current files in the order of their commits, each with the id of its deletion vector or nothing. */
    private final Map<String, String> files = new LinkedHashMap<>();

    private boolean mapsColumns;

    private DeltaLog(Path table) {
        this.table = table;
    }

    static boolean isIn(Path folder) {
        return Files.isDirectory(folder.resolve(FOLDER));
    }

    static List<Path> currentFiles(Path table) throws IOException {
        DeltaLog log = new DeltaLog(table);
        long commits;
        try (Stream<Path> listing = Files.list(table.resolve(FOLDER))) {
            commits = listing.filter(file -> String.valueOf(file.getFileName()).matches("\\d{20}\\.json"))
                    .count();
        }
        for (long version = 0; version < Math.max(commits, 1); version++) {
            log.replay(table.resolve(FOLDER).resolve(String.format(Locale.ROOT, "%020d.json", version)));
        }
        if (log.mapsColumns || !log.files.values().stream().allMatch(String::isEmpty)) {
            throw log.unread("uses " + (log.mapsColumns ? "column mapping" : "deletion vectors"));
        }
        return log.files.keySet().stream().map(log::file).toList();
    }

    private void replay(Path commit) throws IOException {
        if (!Files.exists(commit)) {
            throw unread("no longer has all its commits");
        }
        try (BufferedReader lines = Files.newBufferedReader(commit)) {
            lines.lines()
                    .filter(line -> !line.isBlank())
                    .forEach(line -> apply(JsonParser.parseString(line).getAsJsonObject()));
        } catch (RuntimeException _) {
            throw new Input(commit).bad("this commit of a Delta table is damaged.");
        }
    }

    private void apply(JsonObject action) {
        if (action.get("add") instanceof JsonObject add) {
            files.put(path(add), deletions(add));
        } else if (action.get("remove") instanceof JsonObject remove) {
            // A commit that deletes rows adds the file with a new vector and removes it with the old, in either order.
            files.remove(path(remove), deletions(remove));
        } else if (action.get("metaData") instanceof JsonObject metadata) {
            mapsColumns = metadata.get("configuration") instanceof JsonObject settings
                    && settings.get("delta.columnMapping.mode") instanceof JsonPrimitive mode
                    && !mode.getAsString().equals("none");
        }
    }

    private static String deletions(JsonObject file) {
        return file.get("deletionVector") instanceof JsonObject vector
                ? vector.get("pathOrInlineDv") + "@" + vector.get("offset")
                : "";
    }

    private static String path(JsonObject file) {
        return URLDecoder.decode(file.get("path").getAsString().replace("+", "%2B"), StandardCharsets.UTF_8);
    }

    private Path file(String name) {
        if (name.matches("(?s)/.*|(.*/)?\\.\\./.*|.*\0.*") || !Files.isRegularFile(table.resolve(name))) {
            throw unread("needs " + Text.quoted(name) + ", which is not in its folder");
        }
        return table.resolve(name);
    }

    private Failure unread(String cause) {
        return new Input(table)
                .bad("this Delta table " + cause + ". Export it first, as with deltalake.DeltaTable(folder)"
                        + ".to_pandas().to_parquet(file), or with Spark.");
    }
}
