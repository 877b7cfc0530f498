package dsvd.formats.xlsx;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.formats.TextHints;
import dsvd.formats.Trial;
import dsvd.formats.Zips;
import dsvd.matrix.MissingRule;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class XlsxReaderTest {
    private static final String NOTES = "<row r='1'>" + text("A1", "Read me") + "</row>";
    private static final String HEADER = "<row r='1'>" + text("B1", "Results") + "</row><row r='3'>" + text("B3", "day")
            + text("C3", "x") + text("D3", "y \"z\"") + "</row>";
    private static final String FIRST =
            "<row r='4'><c r='B4' s='1'><v>45292</v></c><c r='C4' s='2'><v>0.30000000000000004</v></c>"
                    + "<c r='D4'><f>1-3</f><v>-2</v></c></row>";

    @AutoClose
    private final Trial trial = new Trial();

    private static String text(String address, String text) {
        return "<c r='" + address + "' t='inlineStr'><is><t>" + text + "</t></is></c>";
    }

    private static String second(String lastCell) {
        return "<row r='5'><c r='B5' s='1'><v>45293</v></c><c r='C5' t='b'><v>1</v></c>" + lastCell + "</row>";
    }

    private Path book(String first, String second) {
        return trial.file(
                "book.xlsx",
                Zips.of(
                        "[Content_Types].xml",
                        "<Types><Override PartName='/xl/styles.xml' ContentType='application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml'/></Types>",
                        "xl/workbook.xml",
                        "<workbook xmlns:r='http://schemas.openxmlformats.org/officeDocument/2006/relationships'><sheets>"
                                + "<sheet name='One' r:id='a'/><sheet name='Two' r:id='b'/></sheets></workbook>",
                        "xl/_rels/workbook.xml.rels",
                        "<Relationships><Relationship Id='a' Target='a.xml'/><Relationship Id='b' Target='b.xml'/></Relationships>",
                        "xl/styles.xml",
                        "<styleSheet><numFmt numFmtId='164' formatCode='[Red]0.0\" days\"'/><cellXfs><xf numFmtId='0'/>"
                                + "<xf numFmtId='14'/><xf numFmtId='164'/></cellXfs></styleSheet>",
                        "xl/a.xml",
                        "<worksheet><sheetData>" + first + "</sheetData></worksheet>",
                        "xl/b.xml",
                        "<worksheet><sheetData>" + second + "</sheetData></worksheet>"));
    }

    @Test
    void theSheetWithNumbersIsReadWithAllItsDigitsAndDatesAsLabels() {
        Path book = book(NOTES, HEADER + FIRST + second("<c r='D5'><v>4.5E-3</v></c>"));
        assertThat(trial.read(book)).isDeepEqualTo(new double[][] {{0.1 + 0.2, -2}, {1, 0.0045}});
        assertThat(trial.rowLabels()).containsExactly("2024-01-01", "2024-01-02");
        assertThat(trial.columnLabels()).containsExactly("x", "y \"z\"");
    }

    @Test
    void oneOfSeveralSheetsIsChosenByName() {
        Path book = book("<row r='1'><c r='A1'><v>7</v></c></row>", HEADER + FIRST);
        assertThat(trial.refusal(book)).contains("\"One\", \"Two\"", "--dataset");
        trial.dataset = "One";
        assertThat(trial.read(book)).isDeepEqualTo(new double[][] {{7}});
    }

    @Test
    void warningsNameSheetAndRow() {
        String row =
                "<row r='%1$d'><c r='A%1$d'><v>%2$d</v></c><c r='B%1$d'><v>%3$d</v></c><c r='C%1$d'><v>6</v></c></row>";
        trial.text = new TextHints(TextHints.Header.YES, null, null);
        Path book = book(
                NOTES,
                row.formatted(1, 7, 8) + row.formatted(2, 1, 2) + row.formatted(3, 7, 8) + row.formatted(4, 5, 3));
        trial.read(book);
        assertThat(trial.warnings())
                .singleElement()
                .asString()
                .startsWith("warning: " + book + ", sheet \"Two\", row 3: ");
    }

    @Test
    void faultsNameSheetAndRow() {
        assertThat(trial.refusal(book(NOTES, HEADER + FIRST + second("<c r='D5' t='e'><v>#DIV/0!</v></c>"))))
                .contains("book.xlsx, sheet \"Two\", row 5", "#DIV/0!");
        assertThat(trial.refusal(book(NOTES, HEADER + FIRST + "<row"))).contains("book.xlsx", "cannot be read");
        trial.missing = MissingRule.ZERO;
        assertThat(trial.read(book(NOTES, HEADER + FIRST + second("")))[1]).containsExactly(1, 0);
        assertThat(trial.refusal(book(NOTES, HEADER + FIRST + second("<c r='D5'><f>1+1</f><v/></c>"))))
                .contains("cell D5", "no stored value");
    }
}
