package dsvd.formats.csv;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.TextHints;
import dsvd.formats.Trial;
import dsvd.matrix.MissingRule;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tables as programs write them. A slash stands for a line end, > for a tab, and $1 to $4 for the rows of the matrix. */
class OrdinaryTextTest {
    private static final double[][] MATRIX = {{1.5, 2, -1}, {3, 4.5, 0.5}, {-2, 1, 2.5}, {0.5, -3, 1}};

    @AutoClose
    private final Trial trial = new Trial();

    private Path file(String text, String separator) {
        String all = text;
        for (int row = 0; row < MATRIX.length; row++) {
            all = all.replace(
                    "$" + (row + 1), MATRIX[row][0] + separator + MATRIX[row][1] + separator + MATRIX[row][2]);
        }
        return trial.file("table", all.replace('/', '\n').replace('>', '\t'));
    }

    private Path file(String text) {
        return file(text, text.contains(">") ? "\t" : text.contains(",$") || text.contains("$1,") ? "," : " ");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            a,b,c,user_id/$1,7/$2,9/$3,8/$4,6                                            ~ 7 9 8 6
            ,id,a,b,c/0,7,$1/1,9,$2/2,8,$3/3,6,$4                                        ~ 0|7 1|9 2|8 3|6
            a,b,c,user_id/$1,7.0/$2,/$3,8.0/$4,6.0                                       ~ 7.0  8.0 6.0
            Subject,a,b,c/7,$1/7,$2/8,$3/8,$4                                            ~ 7 7 8 8
            Hugo_Symbol>Entrez_Gene_Id>a>b>c/p>7>$1/q>NA>$2/r>8>$3/s>9>$4                ~ p|7 q|NA r|8 s|9
            Geneid>Length>a>b>c/7>60>$1/8>61>$2/9>62>$3/6>63>$4                          ~ 7|60 8|61 9|62 6|63
            `#chr>start>end>a>b>c/1>5>6>$1/1>7>8>$2/2>5>6>$3/X>5>6>$4`                   ~ 1|5|6 1|7|8 2|5|6 X|5|6
            FID IID SEX a b c/1 1 2 $1/1 2 1 $2/2 1 1 $3/3 1 2 $4                        ~ 1|1|2 1|2|1 2|1|1 3|1|2
            n,sign,a,b,c/p,+,$1/q,+,$2/r,+,$3/s,+,$4                                     ~ p|+ q|+ r|+ s|+
            n,a,b,c,kind/p,$1,na/q,$2,na/r,$3,na/s,$4,na                                 ~ p|na q|na r|na s|na
            n,Description,a,b,c/p,NA,$1/q,NA,$2/r,NA,$3/s,NA,$4                          ~ p|NA q|NA r|NA s|NA
            Protein,24,0,6/p,$1/q,$2/r,$3/s,$4                                           ~ p q r s
            sample,900.5,800.25,400.5/p,$1/q,$2/r,$3/s,$4                                ~ p q r s
            id,0,6,24/7,$1/9,$2/8,$3/6,$4                                                ~ 7 9 8 6
            ,a,a,b/,1,2,1/p,$1/q,$2/r,$3/s,$4                                            ~ p q r s
            ,a,a,b/,x,y,x/0,$1/1,$2/2,$3/3,$4                                            ~ 0 1 2 3
            group,a,a,b/hour,0.5,6.5,0.5/gene,,,/p,$1/q,$2/r,$3/s,$4                     ~ p q r s
            `#1.2>>/4>3>>/Name>Description>1>2>3/7>1>$1/#8>2>$2/9>3>$3/Total>4>$4`       ~ 7|1 #8|2 9|3 Total|4
            `#1.3/4>3>0>2/id>a>b>c/dose>1>2>3/kind>x>y>z/p>$1/q>$2/r>$3/s>$4`            ~ p q r s
            !Series_title>"5" disk"/!series_matrix_table_begin/"ID_REF">"a">"b">"c"/7>$1/9>$2/8>$3/6>$4/!series_matrix_table_end ~ 7 9 8 6
            ^DATABASE = Geo/#ID_REF = x/!dataset_table_begin/ID_REF>IDENTIFIER>a>b>c/p>1>$1/q>2>$2/r>3>$3/s>4>$4/!dataset_table_end ~ p|1 q|2 r|3 s|4
            4 3/7 $1 /9 $2 /8 $3 /6 $4                                                   ~ 7 9 8 6
            4 3/# $1/" $2/% $3/"s $4                                                     ~ # " % "s
            `# $1/the $2/%% $3/! $4`                                                     ~ # the %% !
            " $1/"a $2/b" $3/" $4                                                        ~ " "a b" "
            n>a>b>c/"p>$1/q>$2/r">$3/s>$4                                                ~ "p q r" s
            n,a,b,c/p,$1/",$2/",$3/s,$4                                                  ~ p " " s
            n,a,b,c/% p,$1/# q,$2/r,$3/s,$4                                              ~ % p # q r s
            1.5D+00,2.0d0,-1D0/3.0D+00,0.45D+01,5.0D-01/-2D0,1D0,.25D1/5D-1,-3D0,1D0     ~ ``
            n,k,v/p,7,"[1.5, 2, -1]"/q,8,"[3, 4.5, 0.5]"/r,9,"[-2, 1, 2.5]"/s,6,"[0.5, -3, 1]" ~ p|7 q|8 r|9 s|6
            p>[1.5, 2, -1]/q>[3, 4.5, 0.5]/r>[-2, 1, 2.5]/s>[0.5, -3, 1]                 ~ p q r s
            n,v/p,"[ 1.5  2./ -1. ]"/q,[3.  4.5 0.5]/r,[-2.   1.   2.5]/s,[ 0.5 -3.   1. ] ~ p q r s
            n,v/p,"{1.5,2,-1}"/q,"{3,4.5,0.5}"/r,"{-2,1,2.5}"/s,"{0.5,-3,1}"             ~ p q r s
            n,v/p,1.5 2 -1/q,3 4.5 0.5/r,-2 1 2.5/s,0.5 -3 1                             ~ p q r s
            k,a,a,b/l,u,v,u/p,$1/q,$2/r,$3/s,$4                                          ~ p q r s
            k,a,b,c/l,0,6,24/gene,,,/p,$1/q,$2/r,$3/s,$4                                 ~ p q r s
            ,,a,b,c/,0,$1/,1,$2/,2,$3/,3,$4                                              ~ 0 1 2 3
            ,,a,b,c/1,0,$1/1,1,$2/2,0,$3/2,1,$4                                          ~ 1|0 1|1 2|0 2|1
            ,0,1,2/0,$1/1,$2/0,$3/1,$4                                                   ~ 0 1 0 1
            Name>Length>EffectiveLength>a>b>c/p>9>7.5>$1/q>8>6.5>$2/r>7>5>$3/s>9>8>$4    ~ p|9|7.5 q|8|6.5 r|7|5 s|9|8
            gene_id,gene_length,a,b,c/p,60,$1/q,61,$2/r,62,$3/s,63,$4                    ~ p|60 q|61 r|62 s|63
            n>exons>a>b>c/p>1;2;3;4;5;6;7;8;9>$1/q>1;2>$2/r>2;3>$3/s>4;5>$4              ~ p|1;2;3;4;5;6;7;8;9 q|1;2 r|2;3 s|4;5
            Geneid>Chr>Start>End>a>b>c/p>X>1;2;3;4;5;6;7;8>9>$1/q>X>1>2>$2/r>X>3>4>$3/s>X>5>6>$4 ~ p|X|1;2;3;4;5;6;7;8|9 q|X|1|2 r|X|3|4 s|X|5|6
            v/[ 1.5  2.  -1. ]/[3.  4.5 0.5]/[-2.   1.   2.5]/[ 0.5 -3.   1. ]           ~ ``
            """)
    void onlyTheValuesBecomeTheMatrix(String text, String labels) {
        for (MissingRule missing : List.of(MissingRule.ERROR, MissingRule.ZERO)) {
            trial.missing = missing;
            assertThat(trial.read(file(text))).isDeepEqualTo(MATRIX);
            assertThat(String.join(" ", trial.rowLabels())).isEqualTo(labels);
            assertThat(trial.warnings()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            thing,0,6,24/p,$1/q,$2/r,$3/s,$4                   ~ --header yes
            0,6,24/1.5,2.5,0.5/0.5,1.5,0.1/3.5,0.5,1.5         ~ --header yes
            n,a,b,c/hour,0,6,24/G1,5,3,9/G2,4,4,1/G3,7,0,2     ~ like a second header
            thing,0,6,24/G1,5,3,9/G2,4,4,1/G3,7,0,2            ~ --header yes
            n,a,b,c/dose,1,10,100/p,$1/q,$2/r,$3/s,$4          ~ like a second header
            n,a,b,c/"p,$1/q,$2/"r,$3/s,$4                      ~ line 2: a quote is never closed
            5 3/p $1/q $2/r $3/s $4                            ~ declares 5 rows and holds 4
            `#1.2/3>3/Name>Description>a>b>c/p>na>$1`          ~ declares 3 rows and holds 1
            !Series_title>"A"/!series_matrix_table_begin/"ID_REF">"a"/!series_matrix_table_end ~ supplementary
            n,k,v/p,1,"[1.5, 2, 3]"/q,2,"[1, 2]"               ~ is not a list of 3 numbers
            n,k,v/p,1,[1.5 2. ... 3.]/q,2,[1. 2. ... 4.]       ~ lists of numbers as text
            k,u,v/1,"[1, 2]","[3, 4]"/2,"[5, 6]","[7, 8]"      ~ Choose the column with --columns
            n,a,b/p,1,NA/q,2,NA                                ~ --missing zero would keep it, as zeros
            id,user_id,item_id,rating/1,1,10,4/2,1,20,3        ~ --layout triplets
            """)
    void doubtIsRefused(String text, String cause) {
        assertThat(trial.refusal(file(text))).contains(cause);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            a,b,c,plate/$1,1/$2,2/$3,3/$4,4                    ~ column "plate" rises in whole numbers
            a,b,c,zip/$1,9001/$2,4200/$3,8100/$4,1300          ~ column "zip" alone carries nearly all
            a,b,c,at/$1,"[1, 2]"/$2,"[3, 4]"                   ~ column "at" holds lists
            id,a,b,c/1,$1/# 2,$2/3,$3/4,$4/5,$1                 ~ line 3: "# 2,3.0,4.5,0.5" is skipped as a comment
            a,b,c,n/$1,"p/$2,q"/$3,r/$4,s                      ~ holds what looks like rows
            a,a,b/1,2,1/5,3,9/4,4,1                            ~ could be a second header
            n,a,b,c/batch,1,2,1/p,5,3,9/q,4,4,1                ~ line 2: "batch,1,2,1" could be a second header
            400.5 402.1 403.8/$1/$2/$3/$4                      ~ is in order like a header
            0,2,6,12,48/5,3,9,1,2/4,4,1,8,7/7,0,2,1,50         ~ is in order like a header
            site,0.1,0.5,1.5/S1,$1/S2,$2/S3,$3/S4,$4           ~ is in order like a header
            ,0,1,2/p,$1/q,$2/,0,1,2/r,$3/s,$4                  ~ line 4: ",0,1,2" is the same as the header
            n>x>y/p>1.100>900/q>800>2.500                      ~ --decimal comma if it marks thousands
            n;x;y/p;1.100;900/q;800;2.500                      ~ --decimal comma if it marks thousands
            """)
    void doubtIsAWarning(String text, String warning) {
        trial.partition(file(text));
        assertThat(trial.warnings()).singleElement().asString().contains(warning);
    }

    @Test
    void theAdviceOfAWarningLeadsToTheMatrix() {
        Path file = file(",zip,a,b,c/0,9001,$1/1,4200,$2/2,8100,$3/3,1300,$4");
        trial.labelColumns = List.of("zip");
        assertThat(trial.read(file)).isDeepEqualTo(MATRIX);
        assertThat(trial.warnings()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            n,x,y/a,"2,100.5","1,234"/b,7,"-1,234,567"
            n;x;y/a;2.100,5;1.234/b;7;-1.234.567
            a;2.100,5;1.234/b;7;-1.234.567
            n;x;y/a;2 100,5;1\u202f234/b;7;-1\u00a0234\u00a0567
            n;x;y/a;2'100.5;1'234/b;7;-1'234'567
            n>x>y/a>2,100.5>1,234/b>7>-12,34,567
            """)
    void thousandsAreReadWhereTheFileLeavesNoDoubt(String text) {
        assertThat(trial.read(file(text))).isDeepEqualTo(new double[][] {{2100.5, 1234}, {7, -1234567}});
    }

    @Test
    void theDecimalMarkSettlesThousands() {
        Path file = file("n,x/a,\"1,234\"/b,\"2,500\"");
        assertThat(trial.refusal(file)).contains("--decimal point");
        trial.text = new TextHints(null, TextHints.Decimal.POINT, null);
        assertThat(trial.read(file)).isDeepEqualTo(new double[][] {{1234}, {2500}});
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            id,user_id,item_id,rating/1,1,10,4/2,1,20,3/3,2,10,5
            rating,user,item/4,1,10/3,1,20/5,2,10
            who,n,what/a,4,x/a,3,y/b,5,x
            a x 4/a y 1/a y 2/% x 5
            n,doc,term/4,1,x/3,1,y/5,2,x
            order_id,customer,product,quantity/1,1,10,4/2,1,20,3/3,2,10,5
            date,user,item,rating/mon,a,x,4/tue,a,y,3/wed,b,x,5
            user_id,user_name,item_id,rating/1,a,10,4/1,a,20,3/2,b,10,5
            4,a,x/3,a,y/5,b,x
            user,item,day,n/a,x,mon,4/a,y,tue,3/b,x,wed,5
            user,item,timestamp,rating/1,10,99,4/1,20,98,3/2,10,97,5
            """)
    void theValueOfTripletsIsFoundWhereverItStands(String text) {
        trial.layout = Arrangement.TRIPLETS;
        assertThat(trial.read(file(text))).isDeepEqualTo(new double[][] {{4, 3}, {5, 0}});
    }

    @Test
    void idsThatAreGuessedAmongSeveralColumnsAreAWarning() {
        trial.layout = Arrangement.TRIPLETS;
        trial.partition(file("day,gene,tissue,value/mon,a,x,4/tue,a,y,3"));
        assertThat(trial.warnings()).singleElement().asString().contains("\"day\", \"gene\"", "--columns");
    }

    @Test
    void idsThatDifferInCaseAreAWarning() {
        trial.layout = Arrangement.TRIPLETS;
        assertThat(trial.read(file("Zoë,x,1/ann,x,2/ZOË,x,3")).length).isEqualTo(3);
        assertThat(trial.warnings()).singleElement().asString().contains("\"Zoë\" and \"ZOË\"", "letter case");
    }

    @ParameterizedTest
    @CsvSource({
        "cp1251, windows-1251, Москва",
        "koi8_r, KOI8-R, Москва",
        "gbk, GBK, 北京",
        "big5, Big5, 許功蓋",
        "cp932, windows-31j, 表ポ①",
        "cp949, x-windows-949, 서울똠",
        "latin-1, ISO-8859-1, Zoë"
    })
    void anEncodingThatIsNamedKeepsItsLetters(String name, String charset, String label) {
        Path file = trial.file("parts/a.csv", ("n|x|y\n" + label + "|1|2\nb|3|1\n").getBytes(Charset.forName(charset)));
        if (!name.equals("cp932")) {
            trial.partition(file);
            assertThat(trial.warnings()).singleElement().asString().contains("line 2", "--encoding");
            trial.notes.clear();
        }
        trial.encoding = name;
        assertThat(trial.read(file.getParent())).isDeepEqualTo(new double[][] {{1, 2}, {3, 1}});
        assertThat(trial.rowLabels()).containsExactly(label, "b");
        assertThat(trial.warnings()).isEmpty();
    }

    @Test
    void aWrongEncodingIsRefused() {
        Path file = trial.file("table", "n,x\nZo\u00eb,1\n".getBytes(ISO_8859_1));
        trial.encoding = "ascii";
        assertThat(trial.refusal(file)).contains("not in the encoding");
        trial.encoding = "klingon";
        assertThat(trial.refusal(file)).contains("klingon", "cp1251");
    }

    @Test
    void aStrayByteFarIntoUtf8SparesItsNeighboursAndIsNamed() {
        trial.layout = Arrangement.TRIPLETS;
        String text = "Zo\u00c3\u00ab,a,1\n".repeat(50_000) + "Zo\u00c3\u00ab\u00a0,a,1\nZo\u00c3\u00ab\u0096B,a,7\n";
        assertThat(trial.read(trial.file("list", text.getBytes(ISO_8859_1))))
                .isDeepEqualTo(new double[][] {{50_001}, {7}});
        assertThat(trial.rowLabels()).containsExactly("Zoë", "Zoë\u2013B");
        assertThat(trial.warnings()).singleElement().asString().contains("line 50001");
    }

    @Test
    void noWordOfALongVocabularyVanishes() {
        List<String> odd = List.of("\"", "#", "%", "\"a", "##", "b\"", ",", "!", "1,000", "%-", "#1", "[", "nan");
        List<String> words = IntStream.range(0, 40_000)
                .mapToObj(row -> row > 5000 && row % 97 == 0 ? odd.get(row % odd.size()) : "w" + row)
                .toList();
        trial.partition(file(words.stream().map(word -> word + " $2/").collect(Collectors.joining())));
        assertThat(trial.rowLabels()).isEqualTo(words);
    }

    @Test
    @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void aRecordOfEndlessCellsInQuotesIsRefusedInTime() {
        String rows = "n,a,b,c/" + "p,$2/".repeat(10_000);
        assertThat(trial.refusal(file(rows + "\"a/" + "b\",\"a/".repeat(200_000))))
                .contains("line 1000");
    }

    @Test
    void longListsThatNumPyWrapsAreRead() {
        String list = "\"[" + " 0.12345678 -0.12345678  0.12345678  0.12345678/".repeat(249) + " 1. 2. 3. 4.]\"/";
        assertThat(trial.read(file("n,k,v/" + ("a b,7," + list).repeat(30)))).hasDimensions(30, 1000);
    }
}
