package dsvd.matrix;

import com.google.gson.JsonPrimitive;
import com.google.gson.Strictness;
import com.google.gson.annotations.SerializedName;
import com.google.gson.stream.JsonReader;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.Failure;
import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The labels of the rows or of the columns of A, in a file beside the manifest or the summary.
 *
 * <p>The file is JSON Lines: for each row (or column) in order, one array with a string for each of {@code names}.
 *
 * @param names what each label is, such as {@code ["Gene", "NAME"]}
 * @param axes what each says about the place of a cell, if they are the coordinates of a field
 */
public record Labels(
        String file, List<String> names, @Nullable List<Axis> axes) {
    public static final String ROWS_FILE = "row-labels.jsonl";
    public static final String COLUMNS_FILE = "column-labels.jsonl";

    /** The name of the last part of a row's label, where several files are stacked. */
    public static final String FILE_PART = "file";

    public Labels {
        if (!StagedFolder.isPlainName(file) || names.isEmpty()) {
            throw new IllegalArgumentException("labels need a plain file name and at least one name");
        }
        if (axes != null && axes.size() != names.size()) {
            throw new IllegalArgumentException("labels need as many axes as names");
        }
    }

    public Labels(String file, List<String> names) {
        this(file, names, null);
    }

    /** The meaning of one coordinate of a field. */
    public enum Axis {
        @SerializedName("latitude")
        LATITUDE,
        @SerializedName("longitude")
        LONGITUDE,
        /** A dimension along which other labels give latitude or longitude, as on a curvilinear grid. */
        @SerializedName("index")
        INDEX,
        @SerializedName("other")
        OTHER;

        /** By the names that the usual models give to latitude and longitude. */
        public static Axis named(String name) {
            String usual = "(?i)(nav_|geo|grid_center_|[xct])?(%s)s?(_rho|_?cell)?";
            return name.matches(usual.formatted("lat|latitude"))
                    ? LATITUDE
                    : name.matches(usual.formatted("lon|long|longitude")) ? LONGITUDE : OTHER;
        }

        public boolean isGeographic() {
            return this == LATITUDE || this == LONGITUDE;
        }
    }

    /** The same labels in a file of another name. */
    public Labels in(String otherFile) {
        return new Labels(otherFile, names, axes);
    }

    /** Writes a label file in order. */
    public static final class Writer implements AutoCloseable {
        private static final int BUFFER_BYTES = 1 << 15;

        private final Path path;
        private final OutputStream out;
        private long lines;

        public Writer(Path path) {
            this.path = path;
            OutputStream bytes = Failure.onFile(path, () -> Files.newOutputStream(path));
            this.out = new BufferedOutputStream(bytes, BUFFER_BYTES);
        }

        public void add(List<String> labels) {
            StringBuilder line = new StringBuilder("[");
            for (String label : labels) {
                line.append(line.length() > 1 ? "," : "").append(quoted(label));
            }
            Failure.onFile(path, () -> out.write(line.append("]\n").toString().getBytes(StandardCharsets.UTF_8)));
            lines++;
        }

        /** Adds lines in which the texts of each part come round, each serving so many lines, as the coordinates of a grid do. */
        public void addGrid(List<List<String>> texts, long[] repeats, long count) {
            byte[][][] pieces = new byte[texts.size()][][];
            for (int part = 0; part < pieces.length; part++) {
                String before = part == 0 ? "[" : ",";
                String after = part == pieces.length - 1 ? "]\n" : "";
                pieces[part] = texts.get(part).stream()
                        .map(text -> (before + quoted(text) + after).getBytes(StandardCharsets.UTF_8))
                        .toArray(byte[][]::new);
            }
            Failure.onFile(path, () -> writeLoop(pieces, repeats, count));
            lines += count;
        }

        private void writeLoop(byte[][][] pieces, long[] repeats, long count) throws IOException {
            for (long line = 0; line < count; line++) {
                for (int part = 0; part < pieces.length; part++) {
                    out.write(pieces[part][(int) (line / repeats[part] % pieces[part].length)]);
                }
            }
        }

        private static String quoted(String label) {
            for (int at = 0; at < label.length(); at++) {
                char next = label.charAt(at);
                if (next < ' ' || next > '~' || next == '"' || next == '\\') {
                    return new JsonPrimitive(label).toString();
                }
            }
            return '"' + label + '"';
        }

        public long lines() {
            return lines;
        }

        @Override
        public void close() {
            Failure.onFile(path, out::close);
        }
    }

    /** Reads a label file in order. */
    public static final class Reader implements AutoCloseable {
        private final Path path;
        private final int count;
        private final JsonReader in;
        private long line;

        private Reader(Path path, int count) throws IOException {
            this.path = path;
            this.count = count;
            this.in = new JsonReader(Files.newBufferedReader(path));
            in.setStrictness(Strictness.LENIENT);
        }

        /** The labels of the next row or column. */
        public List<String> next() {
            line++;
            List<String> labels = new ArrayList<>(count);
            try {
                in.beginArray();
                while (labels.size() < count) {
                    labels.add(in.nextString());
                }
                in.endArray();
            } catch (IOException | IllegalStateException _) {
                throw Failure.badInput(path + ", line " + line + ": the labels are damaged or cut short.");
            }
            return labels;
        }

        @Override
        public void close() {
            Failure.onFile(path, in::close);
        }
    }

    /** Copies the file from one folder to another, and returns its name. */
    public String copy(Path from, Path to) {
        Failure.onFile(from.resolve(file), () -> Files.copy(from.resolve(file), to.resolve(file)));
        return file;
    }

    /** The same with only some of the lines. */
    public void copy(Path from, Path to, BitSet lines) {
        Failure.onFile(to.resolve(file), () -> {
            try (BufferedReader in = Files.newBufferedReader(from.resolve(file));
                    BufferedWriter out = Files.newBufferedWriter(to.resolve(file))) {
                int index = 0;
                for (String line; (line = in.readLine()) != null; ) {
                    if (lines.get(index++)) {
                        out.append(line).append('\n');
                    }
                }
            }
        });
    }

    public Reader open(Path folder) {
        return Failure.onFile(folder.resolve(file), () -> new Reader(folder.resolve(file), names.size()));
    }
}
