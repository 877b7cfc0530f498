package dsvd.formats.source;

import dsvd.formats.Input;
import dsvd.formats.text.TextInput;
import dsvd.matrix.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.StringTokenizer;
import java.util.function.ObjIntConsumer;

/** A {@code .bim} or {@code .fam} file: a line of six fields for each variant or sample. */
record PlinkList(Path file, String item) {
    private static final int FIELDS = 6;
    private static final int MOST_LINES = 2_000_000_000;

    /** The file with this suffix that goes with a {@code .bed} file. */
    static PlinkList beside(Input bed, String suffix, String item) {
        String name = String.valueOf(bed.path().getFileName());
        Path file = bed.path().resolveSibling(name.replaceFirst("(?i)\\.bed$", "") + suffix);
        if (!Files.exists(file)) {
            throw bed.bad("its " + item + "s are listed in " + file + ", which does not exist.");
        }
        return new PlinkList(file, item);
    }

    /** Shows the fields of each line with its number from 0, and returns the number of lines. */
    int forEach(ObjIntConsumer<String[]> action) {
        return Failure.onFile(file, () -> {
            int count = 0;
            try (TextInput text = new Input(file).text()) {
                for (String line; (line = text.readLine()) != null; ) {
                    StringTokenizer words = new StringTokenizer(line);
                    String[] fields = new String[words.countTokens()];
                    Arrays.setAll(fields, _ -> words.nextToken());
                    if (fields.length > 0 && (fields.length < FIELDS || count == MOST_LINES)) {
                        throw text.bad(
                                text.nextLine() - 1,
                                count == MOST_LINES
                                        ? "it is past the limit of " + MOST_LINES + " " + item + "s."
                                        : "a " + item + " has " + FIELDS + " fields, and this line has " + fields.length
                                                + ".");
                    }
                    if (fields.length > 0) {
                        action.accept(fields, count++);
                    }
                }
            }
            return count;
        });
    }
}
