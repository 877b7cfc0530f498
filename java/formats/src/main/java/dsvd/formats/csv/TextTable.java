package dsvd.formats.csv;

import dsvd.formats.Input;
import dsvd.formats.TextHints;
import dsvd.formats.text.Chunks;
import dsvd.formats.text.TextInput;
import dsvd.matrix.runtime.Failure;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** A small table of any cells under a header, such as a sheet of samples. A decimal comma becomes a point. */
public final class TextTable {
    private static final int HEAD_BYTES = 1 << 18;

    /** The cursor looks a word ahead. */
    private static final String PADDING = "\n".repeat(2 * Long.BYTES);

    private TextTable() {}

    /** Shows the header, and then each row. They all have as many cells. */
    public static void read(Input file, Consumer<String> warnings, Consumer<List<String>> action) {
        Failure.onFile(file.path(), () -> {
            try (TextInput text = file.text()) {
                byte[] head = text.peek(HEAD_BYTES);
                byte[] lines = Arrays.copyOf(head, Chunks.lastLineEnd(head, head.length));
                Dialect dialect = Dialect.of(file, warnings, lines, TextHints.NONE);
                List<String> header = next(text, dialect, 0);
                List<String> row = next(text, dialect, header.size());
                if (row.isEmpty()) {
                    throw file.bad("it must be a text table with a header and at least one row.");
                }
                // R gives its row names no heading, and PLINK starts the first with #.
                header.set(0, header.getFirst().replaceFirst("^#", ""));
                if (row.size() == header.size() + 1) {
                    header.addFirst("");
                }
                action.accept(header);
                for (; !row.isEmpty(); row = next(text, dialect, header.size())) {
                    if (row.size() != header.size()) {
                        throw text.bad(
                                text.nextLine() - 1,
                                "it has " + row.size() + " cells, and the header has " + header.size() + ".");
                    }
                    action.accept(row);
                }
            }
        });
    }

    /** The next record that is not blank or a comment, without empty cells past the {@code width}. None at the end. */
    private static List<String> next(TextInput text, Dialect dialect, int width) {
        Cells cells = dialect.cells();
        String record = "";
        for (String line; (line = text.readLine()) != null; ) {
            record = record.isEmpty() ? line : record + "\n" + line;
            byte[] bytes = (record + PADDING).getBytes(StandardCharsets.UTF_8);
            if (cells.endOfBlankLine(bytes, 0) >= 0
                    || (width == 0 && (Records.isRemark(bytes, 0) || record.matches("\"?sep=.\"?")))) {
                record = "";
                continue;
            }
            List<String> row = new ArrayList<>();
            for (cells.start(bytes, 0, bytes.length - PADDING.length() + 1); cells.more(); ) {
                boolean number = !Double.isNaN(cells.nextNumber());
                row.add(number && dialect.point() == ',' ? cells.text().replace(',', '.') : cells.text());
            }
            if (!cells.unclosed() || bytes.length > Cells.MAX_QUOTED) {
                while (row.size() > width && row.getLast().isEmpty() && row.size() > 1) {
                    row.removeLast();
                }
                return row;
            }
        }
        if (!record.isEmpty()) {
            throw text.bad(text.nextLine() - 1, "a quote is never closed.");
        }
        return new ArrayList<>();
    }
}
