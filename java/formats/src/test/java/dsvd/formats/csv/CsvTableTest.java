package dsvd.formats.csv;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.TextHints;
import dsvd.formats.TextHints.Decimal;
import dsvd.formats.TextHints.Header;
import dsvd.formats.Trial;
import dsvd.matrix.MissingRule;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvTableTest {
    private static final double[][] MATRIX = {{1.5, -2}, {3, 4.25}, {5.5, 6}};

    private final Trial trial = new Trial();

    @AfterEach
    void removeFiles() {
        trial.close();
    }

    /** A slash stands for the end of a line. */
    private Path file(String text) {
        return trial.file("table", text.replace('/', '\n').replace("N\nA", "N/A"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "1.5,-2/3,4.25/5.5,6",
                "1.5 -2/  3   4.25  /5.5\t6",
                "1,5 -2/3 4,25/5,5 6,0",
                "1,5;-2/3;4,25/5,5;6",
                "\"1,5\",-2/3,\"4,25\"/\"5,5\",6",
                "1.5|-2|/3|4.25|/5.5|6|",
                "1.5::-2/3::4.25/5.5::6",
                "1.5,\t\u22122/3,\t4.25/5.5,\t6",
                "# x y/# made by savetxt/1.5e0 -2e0/3 4.25/# half way/5.5 6",
                "My results/1.5,-2/3,4.25/5.5,6",
                "Results of 2024/1.5 -2/3 4.25/5.5 6",
                "/ /1.5,-2//,/3,4.25/5.5,6/,/,",
                ",1.5,-2/,3,4.25/,5.5,6",
            })
    void numbersAlone(String text) {
        assertThat(trial.read(file(text))).isDeepEqualTo(MATRIX);
        assertThat(trial.rowLabels()).isEmpty();
        assertThat(trial.columnLabels()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            n,x,y/a,1.5,-2/b,3,4.25/c,5.5,6                                  ~ a b c       ~ x y
            a,1.5,-2/b,3,4.25/c,5.5,6                                        ~ a b c       ~ ``
            "x" "y"/"1" 1.5 -2/"2" 3 4.25/"3" 5.5 6                          ~ 1 2 3       ~ x y
            x,y/a,1.5,-2/b,3,4.25/c,5.5,6                                    ~ a b c       ~ x y
            1,2/a,1.5,-2/b,3,4.25/c,5.5,6                                    ~ a b c       ~ 1 2
            ,x,y/0,1.5,-2/1,3,4.25/2,5.5,6                                   ~ 0 1 2       ~ x y
            ,0,1/7,1.5,-2/3,3,4.25/5,5.5,6                                   ~ 7 3 5       ~ 0 1
            ,Unnamed: 0,x,y/0,0,1.5,-2/1,1,3,4.25/2,2,5.5,6                  ~ 0|0 1|1 2|2 ~ x y
            sample_id,x,y/11,1.5,-2/12,3,4.25/13,5.5,6                       ~ 11 12 13    ~ x y
            x,y,class/1.5,-2,a/3,4.25,b/5.5,6,c                              ~ a b c       ~ x y
            x,y/1.5,-2,/3,4.25,/5.5,6,                                       ~ ``          ~ x y
            Report,,/Year,2024,/,,/n,x,y/a,1.5,-2/b,3,4.25/c,5.5,6           ~ a b c       ~ x y
            Author: me/Rows,3//n,x,y/a,1.5,-2/b,3,4.25/c,5.5,6               ~ a b c       ~ x y
            ,Group,/n,x,y/a,1.5,-2/b,3,4.25/c,5.5,6                          ~ a b c       ~ x y
            sep=;/n;x;y/a;1,5;-2/b;3;4,25/c;5,5;6                            ~ a b c       ~ x y
            `# x,y/1.5,-2/3,4.25/5.5,6`                                      ~ ``          ~ x y
            `#OTU,x,y/#f00,1.5,-2/#0f0,3,4.25/%c,5.5,6`                      ~ #f00 #0f0 %c ~ x y
            n,x,y/"a,1",1.5,-2/"b""2",3,4.25/"c\\"3",5.5,6                   ~ a,1 b"2 c"3 ~ x y
            n,x,y/5",1.5,-2/NA,3,4.25/7",5.5,6                               ~ 5" NA 7"    ~ x y
            day,x,y/01.02.2024,1.5,-2/02.02.2024,3,4.25/2024-02-03,5.5,6     ~ 01.02.2024 02.02.2024 2024-02-03 ~ x y
            "400","500"/1.5,-2/3,4.25/5.5,6                                  ~ ``          ~ 400 500
            """)
    void headersAndLabels(String text, String rows, String columns) {
        assertThat(trial.read(file(text))).isDeepEqualTo(MATRIX);
        assertThat(String.join(" ", trial.rowLabels())).isEqualTo(rows);
        assertThat(String.join(" ", trial.columnLabels())).isEqualTo(columns);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            x,y/1,2/3,oops/5,6                        ~ line 3, column "y": "oops" is not a number
            x,y/oops,2/3,4/5,6                        ~ line 2, column "x": "oops" is not a number
            x,y/oops,2/3,4                            ~ line 2, column "x"
            1,oops,3/4,5,6/7,8,9                      ~ --header yes
            x,y/1,2/3,/5,6                            ~ line 3, column "y": the cell is empty. Use --missing zero
            x,y/1,2/#N/A,4/5,6                        ~ line 3, column "x": "#N/A" is not a number. Use --missing
            NA,NA/1,2/3,4                             ~ line 1, column 1
            ,2.5/1.5,2/3,4                            ~ line 1, column 1: the cell is empty
            x,y/1,2/3,1e999/5,6                       ~ not a finite number
            1,2/3,4,5/6,7,8/9,1,2                     ~ line 1: "1,2" has 2 cells where the table has 3
            a,1/b,4,5/c,7,8/d,1,2                     ~ line 1: "a,1" has 2 cells
            x,y/1,2/3,4,5/6,7                         ~ line 3: "3,4,5" has 3 cells
            n,x/a,1/"b,2/c,3                          ~ line 3: a quote is never closed
            n,x,y/a,"12,34.5",1/b,"2,000.25",2        ~ "12,34.5" is not a number
            n,x,y/a,12%,1/b,15%,2                     ~ "12%" is not a number
            n,x,y/a,$5,1/b,$7,2                       ~ "$5" is not a number
            n,x/a,"1,234"/b,"2,500"                   ~ --decimal comma
            n;x/a;1.234/b;2,5/c;3,5                   ~ "1.234" is not a number
            n,x,y/,cm,kg/a,1,2/b,3,4                  ~ line 2, column "x": "cm" is not a number
            n,x,y/a,1,2/b,3,4/Total,4,6               ~ the last row is labelled "Total"
            country,2019,2020/a,1,5/b,3,2             ~ --header yes
            400,402,404,406/.5,.2,.4,.1/.3,.2,.1,.4   ~ --header yes
            0,1,2/5,3,9/4,4,1                         ~ --header yes
            x,y                                       ~ no row of data
            a,b/c,d/e,f                               ~ --layout edges
            user,item,rating/1,2,5/1,3,4              ~ --layout triplets
            1 2/1 3/1 4/2 1/2 3/3 1/3 2/3 4/4 1/4 3   ~ --layout edges
            """)
    void whatCannotBeReadForSureIsRefusedWithItsCause(String text, String cause) {
        assertThat(trial.refusal(file(text))).contains(cause);
    }

    @Test
    void smallTablesOfWholeNumbersAreData() {
        assertThat(trial.read(file("0,1,2/3,4,5"))).isDeepEqualTo(new double[][] {{0, 1, 2}, {3, 4, 5}});
        assertThat(trial.read(file("0,1/1,0"))).isDeepEqualTo(new double[][] {{0, 1}, {1, 0}});
        assertThat(trial.read(file("7"))).isDeepEqualTo(new double[][] {{7}});
        assertThat(trial.read(file("x/7"))).isDeepEqualTo(new double[][] {{7}});
        assertThat(trial.read(file("a,b/True,FALSE"))).isDeepEqualTo(new double[][] {{1, 0}});
    }

    @Test
    void theColumnNumbersOfPandasAreAHeader() {
        assertThat(trial.read(file("0,1/1.5,-2.0/3.0,4.25/5.5,6.0"))).isDeepEqualTo(MATRIX);
    }

    @Test
    void optionsSettleWhatIsAmbiguous() {
        Path years = file("country,2019,2020/a,1,5");
        trial.text = new TextHints(Header.YES, null, null);
        assertThat(trial.read(years)).isDeepEqualTo(new double[][] {{1, 5}});
        trial.text = new TextHints(Header.NO, null, null);
        assertThat(trial.read(years)).isDeepEqualTo(new double[][] {{2019, 2020}, {1, 5}});
        trial.text = new TextHints(null, Decimal.COMMA, null);
        assertThat(trial.read(file("n\tx/a\t1,250"))).isDeepEqualTo(new double[][] {{1.25}});
        trial.layout = Arrangement.TABLE;
        assertThat(trial.read(file("user,item/1,2"))).isDeepEqualTo(new double[][] {{1, 2}});
    }

    @Test
    void columnsAreChosenByNamePositionOrRange() {
        Path file = file("zip,x,y,z,note/10115,1.5,-2,9,a/20095,3,4.25,9,b/80331,5.5,6,9,c");
        trial.labelColumns = List.of("zip");
        assertThat(trial.refusal(file)).contains("column \"note\"");
        for (String columns : List.of("x,y", "2,3", "x:y", "2-3")) {
            trial.columns = List.of(columns.split(","));
            assertThat(trial.read(file)).isDeepEqualTo(MATRIX);
            assertThat(trial.rowLabels()).containsExactly("10115", "20095", "80331");
        }
        trial.columns = List.of("w");
        assertThat(trial.refusal(file)).contains("--columns names \"w\"", "\"zip\", \"x\"");
        trial.columns = List.of();
        trial.labelColumns = List.of("none");
        assertThat(trial.read(file("id,x/7,1"))).isDeepEqualTo(new double[][] {{7, 1}});
    }

    @Test
    void missingZeroCoversMissingValuesButNotWords() {
        trial.missing = MissingRule.ZERO;
        assertThat(trial.read(file("x,y/1,/NaN,4/-inf,#DIV0!"))).isDeepEqualTo(new double[][] {{1, 0}, {0, 4}, {0, 0}});
        assertThat(trial.refusal(file("x,y/1,2/3,4/5,oops"))).contains("oops");
    }

    @Test
    void aColumnThatTurnsNumericPastTheFirstLinesIsNoLabel() {
        String text = "x,y/" + "1.5,pending/".repeat(8000) + "1.5,2/".repeat(20_000);
        assertThat(trial.refusal(file(text))).contains("column \"y\" starts with text");
    }

    @Test
    void aLegacyCodePageKeepsItsAccents() {
        trial.partition(trial.file("table", "n,Größe\nZoë,1\n".getBytes(ISO_8859_1)));
        assertThat(trial.rowLabels()).containsExactly("Zoë");
        assertThat(trial.columnLabels()).containsExactly("Größe");
    }

    @Test
    void partsOfAFolderFollowTheirNumbers() {
        trial.file("parts/part-0.csv", "x,y\n");
        trial.file("parts/part-9.csv", "x,y\n1.5,-2\n");
        trial.file("parts/part-10.csv", "x,y\n3,4.25\n5.5,6\n");
        trial.file("parts/_SUCCESS", "");
        assertThat(trial.read(trial.path("parts"))).isDeepEqualTo(MATRIX);
        trial.file("parts/part-11.csv", "y,z\n1,2\n");
        assertThat(trial.refusal(trial.path("parts"))).contains("part-11.csv: its header");
    }
}
