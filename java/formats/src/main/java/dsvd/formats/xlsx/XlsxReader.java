package dsvd.formats.xlsx;

import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.TextHints.Separator;
import dsvd.formats.csv.CsvReader;
import dsvd.formats.text.Text;
import dsvd.formats.text.ZipArchive;
import dsvd.matrix.file.Remote;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** Reads one sheet of a workbook. It is written out as text, so that titles, headers and labels are found as in CSV. */
public final class XlsxReader implements MatrixReader {
    private static final int ROWS_SEARCHED = 200;
    /** The library holds the workbook's texts as strings: bytes of heap for each byte of their XML. */
    private static final int HELD_PER_BYTE = 4;

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        boolean styled;
        try (ZipArchive zip = new ZipArchive(input.path())) {
            zip.verify();
            sink.requireMemory(input + ": the texts of the workbook", HELD_PER_BYTE * zip.sizeOf("sharedStrings.xml"));
            styled = zip.holds("styles.xml");
        }
        Path text = sink.scratch().resolve("sheet");
        String place;
        try (ReadableWorkbook book = open(input, styled)) {
            Sheet sheet = choose(input, book.getSheets().toList(), options.dataset());
            place = input + ", sheet " + Text.quoted(sheet.getName());
            sink.note("reading sheet " + Text.quoted(sheet.getName()));
            SheetText.write(sheet, place, text);
        } catch (Failure e) {
            throw e;
        } catch (RuntimeException e) {
            throw damaged(input, e);
        }
        UnaryOperator<String> inSheet = message -> message.replace(text + ", line ", place + ", row ")
                .replace(text.toString(), place)
                .replaceFirst("^line ", "row ");
        sink.reword(inSheet);
        try {
            new CsvReader().read(new Input(text), options.with("separator", Separator.TAB), sink);
        } catch (Failure e) {

            throw e.exitCode() == Failure.BAD_INPUT
                    ? Failure.badInput(inSheet.apply(String.valueOf(e.getMessage())))
                    : e;
        }
    }

    private static ReadableWorkbook open(Input input, boolean styled) {
        try {
            return new ReadableWorkbook(Remote.fileOf(input.path()), new ReadingOptions(styled, false));
        } catch (IOException e) {
            throw damaged(input, e);
        }
    }

    private static Failure damaged(Input input, Exception cause) {
        return input.bad("the workbook cannot be read (" + Text.quoted(String.valueOf(cause.getMessage()))
                + "). Save it again, or save the sheet as CSV.");
    }

    /** The sheet that was named, or the only one in sight that holds numbers. */
    private static Sheet choose(Input input, List<Sheet> sheets, @Nullable String wanted) throws IOException {
        List<Sheet> found = new ArrayList<>();
        for (Sheet sheet : sheets) {
            if (wanted != null ? wanted.equals(sheet.getName()) : sheets.size() == 1 || showsNumbers(sheet)) {
                found.add(sheet);
            }
        }
        if (found.size() == 1) {
            return found.getFirst();
        }
        List<String> names = sheets.stream()
                .limit(20)
                .map(sheet -> Text.quoted(sheet.getName()))
                .toList();
        throw input.bad((wanted == null ? "" : "it has no sheet " + Text.quoted(wanted) + ": ") + "it holds the sheets "
                + String.join(", ", names) + ". Choose one with --dataset.");
    }

    private static boolean showsNumbers(Sheet sheet) throws IOException {
        try (Stream<Row> rows = sheet.openStream()) {
            return sheet.getVisibility() == SheetVisibility.VISIBLE
                    && rows.limit(ROWS_SEARCHED)
                            .flatMap(Row::stream)
                            .anyMatch(cell -> cell != null
                                    && (cell.getValue() instanceof BigDecimal
                                            || cell.getFormula() != null
                                            || cell.getText().matches("-?\\d+[.,]\\d+")));
        }
    }
}
