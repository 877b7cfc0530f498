package dsvd.formats.harwell;

import dsvd.formats.CompressedLines;
import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.Symmetry;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads assembled Harwell-Boeing and Rutherford-Boeing matrices. Column pointers, row indices and values follow each
 * other in the file, so it is opened three times and the sections are read side by side.
 */
public final class HarwellBoeingReader implements MatrixReader {
    private static final Pattern TYPE_LINE = Pattern.compile(
            "\\s*([rcpiq][suhzr][ae])\\s+(\\d{1,14})\\s+(\\d{1,14})\\s+(\\d{1,14})(\\s+\\d+)?\\s*",
            Pattern.CASE_INSENSITIVE);
    private static final Pattern IN_BRACKETS = Pattern.compile("\\(([^)]*)\\)");

    /** Whether the third and fourth lines of a text are those of a header. */
    public static boolean recognises(String sample) {
        String[] lines = sample.split("\n", 5);
        return lines.length == 5 && TYPE_LINE.matcher(lines[2]).matches() && lines[3].contains("(");
    }

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        try (TextInput first = input.text();
                TextInput second = input.text();
                TextInput third = input.text()) {
            Header header = Header.read(first);
            Header.read(second);
            Header.read(third);
            MatrixSink.Coordinates triplets = sink.triplets(header.rows, header.cols, Precision.FLOAT64);
            Section pointers = new Section(first, header.formats.get(0), header.cols + 1, "column pointers");
            Section indices = new Section(second, header.formats.get(1), header.entries, "row indices");
            pointers.skipIn(second);
            Section values = null;
            if (!header.pattern) {
                values = new Section(third, header.formats.get(2), header.entries, "values");
                pointers.skipIn(third);
                indices.skipIn(third);
            }
            CompressedLines columns =
                    new CompressedLines(input, pointers::nextInteger, "column", header.cols, header.entries, 1);
            Entries entries = new Entries();
            for (long left = header.entries; left > 0; left--) {
                long row = indices.nextInteger();
                if (row < 1 || row > header.rows) {
                    throw indices.bad(
                            "the row index " + row + " is out of range. It must be from 1 to " + header.rows + ".");
                }
                header.symmetry.add(entries, row - 1, columns.next(), values == null ? 1 : values.nextReal());
                if (entries.size() >= Entries.BATCH || left == 1) {
                    triplets.add(entries);
                    entries.clear();
                }
            }
            columns.finish();
            third.skipRest();
            if (header.rightHandSides) {
                sink.note("skipped the right-hand sides");
            }
        }
    }

    private record Header(
            boolean pattern,
            Symmetry symmetry,
            long rows,
            long cols,
            long entries,
            List<String> formats,
            boolean rightHandSides) {
        static Header read(TextInput text) {
            line(text);
            String[] cards = line(text).strip().split("\\s+", 6);
            String typeLine = line(text);
            Matcher sizes = TYPE_LINE.matcher(typeLine);
            if (!sizes.matches()) {
                throw text.bad(
                        3,
                        Text.quoted(typeLine)
                                + " is not the type and size of a Harwell-Boeing matrix, like \"RUA 5 5 13 0\".");
            }
            String type = sizes.group(1).toLowerCase(Locale.ROOT);
            if (type.charAt(0) == 'c') {
                throw text.bad(3, "the matrix is complex, and dsvd takes real matrices only.");
            }
            if (type.charAt(0) == 'q') {
                throw text.bad(3, "the values of this matrix are in another file. Use its Matrix Market form.");
            }
            if (type.charAt(2) == 'e') {
                throw text.bad(3, "the matrix is elemental. Assemble it first.");
            }
            boolean pattern = type.charAt(0) == 'p';
            Symmetry symmetry =
                    switch (type.charAt(1)) {
                        case 's', 'h' -> Symmetry.SYMMETRIC;
                        case 'z' -> Symmetry.SKEW;
                        default -> Symmetry.GENERAL;
                    };
            long rows = Long.parseLong(sizes.group(2));
            long cols = Long.parseLong(sizes.group(3));
            if (symmetry != Symmetry.GENERAL && rows != cols) {
                throw text.bad(3, "a symmetric matrix is square, and this one is " + rows + " x " + cols + ".");
            }
            List<String> formats = IN_BRACKETS
                    .matcher(line(text))
                    .results()
                    .limit(3)
                    .map(found -> found.group(1))
                    .toList();
            if (formats.size() < (pattern ? 2 : 3)) {
                throw text.bad(4, "it needs the Fortran formats of the pointers, indices and values, like (16I5).");
            }
            boolean rightHandSides = cards.length > 4 && !cards[4].matches("0+");
            if (rightHandSides) {
                line(text);
            }
            return new Header(pattern, symmetry, rows, cols, Long.parseLong(sizes.group(4)), formats, rightHandSides);
        }

        private static String line(TextInput text) {
            String line = text.readLine();
            if (line == null) {
                throw text.bad(text.nextLine(), "the file is truncated in its header.");
            }
            return line;
        }
    }
}
