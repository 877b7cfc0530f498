package dsvd.formats.market;

import dsvd.formats.Symmetry;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.matrix.runtime.ByteSize;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringTokenizer;

/**
 * The banner and the size line of a Matrix Market file.
 *
 * @param vector whether entries have no column index; the matrix then has one column
 * @param entries the entries that the body must hold
 */
record Header(
        boolean vector, boolean coordinate, boolean pattern, Symmetry symmetry, long rows, long cols, long entries) {
    private static final long MAX_BYTES = 64 * ByteSize.MB;
    private static final String EXAMPLE = "\"%%MatrixMarket matrix coordinate real general\"";

    static Header read(TextInput text) {
        List<String> banner = nextWords(text, false);
        long line = text.nextLine() - 1;
        if (!banner.getFirst().equals("%%matrixmarket") && !banner.getFirst().equals("%matrixmarket")) {
            throw text.bad(
                    line,
                    "the banner starts with " + Text.quoted(banner.getFirst()) + ". A Matrix Market file starts like "
                            + EXAMPLE + "; for a bare list of entries use --layout triplets.");
        }
        if (banner.size() < 5) {
            throw text.bad(line, "the banner is truncated. It needs five words, like " + EXAMPLE + ".");
        }
        boolean vector = choose(text, "object", banner.get(1), "matrix", "vector") == 1;
        boolean coordinate = choose(text, "format", banner.get(2), "coordinate", "array") == 0;
        if (banner.get(3).equals("complex")) {
            throw text.bad(line, "the matrix is complex, and dsvd takes real matrices only.");
        }
        boolean pattern =
                choose(text, "field", banner.get(3), "pattern", "real", "double", "integer", "unsigned-integer") == 0;
        Symmetry symmetry =
                switch (choose(
                        text, "symmetry", banner.get(4), "general", "skew-symmetric", "symmetric", "hermitian")) {
                    case 0 -> Symmetry.GENERAL;
                    case 1 -> Symmetry.SKEW;
                    default -> Symmetry.SYMMETRIC;
                };
        if (pattern && !coordinate) {
            throw text.bad(line, "the field pattern goes with the format coordinate only.");
        }
        if (vector && symmetry != Symmetry.GENERAL) {
            throw text.bad(line, "a vector has no symmetry, and the banner says " + banner.get(4) + ".");
        }
        return sized(text, vector, coordinate, pattern, symmetry);
    }

    private static Header sized(
            TextInput text, boolean vector, boolean coordinate, boolean pattern, Symmetry symmetry) {
        List<String> words = nextWords(text, true);
        long line = text.nextLine() - 1;
        if (words.size() != (vector ? 1 : 2) + (coordinate ? 1 : 0)) {
            throw text.bad(
                    line,
                    "the size line is " + Text.quoted(String.join(" ", words)) + ". It must give the rows"
                            + (vector ? "" : ", the columns") + (coordinate ? ", the entries" : "") + " and no more.");
        }
        long rows = size(text, words.getFirst());
        long cols = vector ? 1 : size(text, words.get(1));
        if (symmetry != Symmetry.GENERAL && rows != cols) {
            throw text.bad(line, "a symmetric matrix is square, and this one is " + rows + " x " + cols + ".");
        }
        if (coordinate) {
            return new Header(vector, true, pattern, symmetry, rows, cols, size(text, words.getLast()));
        }
        if ((double) rows * (double) cols / 4 > text.mostBytes()) {
            throw text.bad(
                    line,
                    "the file is truncated, or its size line is wrong: it is too short for " + rows + " x " + cols
                            + " values.");
        }
        long entries =
                switch (symmetry) {
                    case GENERAL -> rows * cols;
                    case SYMMETRIC -> rows * (rows + 1) / 2;
                    case SKEW -> rows * (rows - 1) / 2;
                };
        return new Header(vector, false, false, symmetry, rows, cols, entries);
    }

    /** The words of the next line that has any, in lower case. */
    private static List<String> nextWords(TextInput text, boolean skipComments) {
        for (long bytes = 0; bytes <= MAX_BYTES; ) {
            String line = text.readLine();
            if (line == null) {
                throw text.bad(text.nextLine(), "the file is truncated: it ends before the size line.");
            }
            bytes += line.length() + 1;
            int comment = skipComments ? line.indexOf('%') : -1;
            StringTokenizer tokens = new StringTokenizer(comment < 0 ? line : line.substring(0, comment));
            List<String> words = new ArrayList<>();
            while (tokens.hasMoreTokens() && words.size() < 8) {
                words.add(tokens.nextToken().toLowerCase(Locale.ROOT));
            }
            if (!words.isEmpty()) {
                return words;
            }
        }
        throw text.bad(text.nextLine(), "the header is longer than the limit of " + ByteSize.format(MAX_BYTES) + ".");
    }

    private static int choose(TextInput text, String what, String word, String... known) {
        int index = List.of(known).indexOf(word);
        if (index < 0) {
            throw text.bad(
                    text.nextLine() - 1,
                    "the " + what + " " + Text.quoted(word) + " is unknown. It must be one of "
                            + String.join(", ", known) + ".");
        }
        return index;
    }

    private static long size(TextInput text, String word) {
        // R writes round sizes like 1e+05.
        double size = word.matches("[-+]?\\d+(\\.\\d*)?(e\\+?\\d+)?") ? Double.parseDouble(word) : Double.NaN;
        if (size < 0 || size > 0x1p53 || size != Math.rint(size)) {
            String cause = size < 0 ? "negative" : size > 0x1p53 ? "past the limit of 2^53" : "not a whole number";
            throw text.bad(text.nextLine() - 1, "the size " + Text.quoted(word) + " is " + cause + ".");
        }
        return (long) size;
    }
}
