package dsvd.formats;

import dsvd.formats.text.Compression;
import dsvd.formats.text.TextInput;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/**
 * A user's file or folder. It can be opened any number of times.
 *
 * @param encoding that of text which does not tell its own
 */
public record Input(Path path, Charset encoding) {
    public Input(Path path) {
        this(path, StandardCharsets.UTF_8);
    }

    /** A file of this folder. */
    public Input part(Path file) {
        return new Input(file, encoding);
    }

    public boolean isFolder() {
        return Files.isDirectory(path);
    }

    /** The last part of the path in lower case, without the suffix of a compression. */
    public String name() {
        Path last = path.toAbsolutePath().normalize().getFileName();
        return Compression.withoutSuffix(last == null ? "" : last.toString().toLowerCase(Locale.ROOT));
    }

    /** What follows the last dot of the {@link #name}, or nothing. */
    public String suffix() {
        String name = name();
        return name.contains(".") ? name.substring(name.lastIndexOf('.') + 1) : "";
    }

    /** The file as text, from its start. */
    public TextInput text() throws IOException {
        return TextInput.open(path, encoding);
    }

    /** The refusal of this input as a whole; {@code cause} is one or more sentences. */
    public Failure bad(String cause) {
        return Failure.badInput(path + ": " + cause);
    }

    @Override
    public String toString() {
        return path.toString();
    }
}
