package dsvd.matrix.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * The single files that commands write, each known by its start. No command can list all that belongs to its inputs,
 * such as the chunks of a store or the matrix behind a result, so each replaces only a file of its own kind.
 */
public enum OwnFile {
    REPORT("(?is)\\s*<!doctype html.* \\| dsvd</title>"),
    VALIDATION("(?s)(?=.*\"passed\")(?=.*\"checks\")\\s*\\{.*\"format_version\""),
    DIAGNOSIS("(?s)(?=.*\"passed\")(?=.*\"facts\")\\s*\\{.*\"format_version\"");

    private static final int HEAD_BYTES = 1 << 14;

    private final Pattern start;

    OwnFile(String start) {
        this.start = Pattern.compile(start);
    }

    public boolean is(Path file) {
        if (!Files.isRegularFile(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return start.matcher(new String(in.readNBytes(HEAD_BYTES), UTF_8)).lookingAt();
        } catch (IOException _) {
            return false;
        }
    }

    /** Refuses a file that holds anything else. An empty one, as {@code mktemp} makes, may be replaced. */
    public void requireRoom(Path file) {
        if (Files.exists(file)
                && !Files.isDirectory(file)
                && !is(file)
                && !(Files.isRegularFile(file) && Failure.onFile(file, () -> Files.size(file)) == 0)) {
            throw Failure.badInput(file + " exists and is no " + name().toLowerCase(Locale.ROOT)
                    + " that dsvd wrote, so it may be one of the inputs. Remove it, or choose another file.");
        }
    }
}
