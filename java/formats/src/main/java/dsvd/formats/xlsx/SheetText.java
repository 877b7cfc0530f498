package dsvd.formats.xlsx;

import dsvd.matrix.runtime.Failure;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;

/** Writes a sheet with tabs between its cells and a line for each row. Numbers keep every digit that was stored. */
final class SheetText {
    private static final int MAX_ROWS = 1 << 20;
    private static final int MAX_COLUMNS = 1 << 14;
    /** What a number format shows as it stands: text in quotes, colours, and letters that are escaped or padding. */
    private static final Pattern LITERAL = Pattern.compile("\"[^\"]*\"|\\[[^]]*]|[\\\\_*].|(?i:general)");

    private static final Pattern DATE_PART = Pattern.compile("(?i)[dmyhs]");

    private final String place;
    private final Map<String, Boolean> dateFormats = new HashMap<>();

    private SheetText(String place) {
        this.place = place;
    }

    /** {@code place} is the sheet in a message. */
    static void write(Sheet sheet, String place, Path file) throws IOException {
        // A row ends at its last cell, and the width is known only after the last row.
        Path ragged = file.resolveSibling("ragged");
        int width;
        try (Stream<Row> rows = sheet.openStream();
                Writer out = Files.newBufferedWriter(ragged)) {
            width = new SheetText(place).write(rows.iterator(), out);
        }
        try (BufferedReader in = Files.newBufferedReader(ragged);
                Writer out = Files.newBufferedWriter(file)) {
            for (String line; (line = in.readLine()) != null; ) {
                long cells = line.isEmpty()
                        ? width
                        : 1 + line.chars().filter(c -> c == '\t').count();
                out.append(line).append("\t".repeat((int) (width - cells))).append('\n');
            }
        }
        Files.delete(ragged);
    }

    private int write(Iterator<Row> rows, Writer out) throws IOException {
        int width = 0;
        for (int line = 1; rows.hasNext(); line++) {
            Row row = rows.next();
            if (row.getRowNum() > MAX_ROWS || row.getCellCount() > MAX_COLUMNS) {
                throw Failure.badInput(place + ": it has a cell outside the limits of Excel.");
            }
            for (; line < row.getRowNum(); line++) {
                out.write('\n');
            }
            int column = 0;
            for (Cell cell : row) {
                String text = cell == null ? "" : text(cell);
                if (!text.isEmpty()) {
                    out.append("\t".repeat(cell.getColumnIndex() - column)).append(text);
                    column = cell.getColumnIndex();
                    width = Math.max(width, column + 1);
                }
            }
            out.write('\n');
        }
        return width;
    }

    /** A formula without a value was never worked out, unless it can give empty text. */
    private String text(Cell cell) {
        if (cell.getValue() instanceof BigDecimal) {
            return isDate(cell) ? date(cell.asDate()) : cell.getRawValue().strip();
        }
        if (cell.getFormula() != null
                && cell.getValue() == null
                && !cell.getFormula().contains("\"\"")) {
            throw unworked(cell);
        }
        String text = cell.getText().replace('\t', ' ').replace('\n', ' ').replace('\r', ' ');
        return text.isBlank() ? "" : '"' + text.replace("\"", "\"\"") + '"';
    }

    private Failure unworked(Cell cell) {
        return Failure.badInput(place + ", cell " + cell.getAddress() + ": the formula has no stored value. Open the"
                + " workbook in a spreadsheet program and save it.");
    }

    private boolean isDate(Cell cell) {
        String format = cell.getDataFormatString();
        if (format == null) {
            // The formats for dates in East Asia are built in, and have only a number.
            Integer id = cell.getDataFormatId();
            return id != null && ((id >= 27 && id <= 36) || (id >= 50 && id <= 58));
        }
        return dateFormats.computeIfAbsent(
                format,
                _ -> DATE_PART.matcher(LITERAL.matcher(format).replaceAll("")).find());
    }

    private static String date(LocalDateTime time) {
        return time.toLocalTime().equals(LocalTime.MIDNIGHT)
                ? time.toLocalDate().toString()
                : time.toString();
    }
}
