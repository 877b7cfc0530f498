package dsvd.steps.svd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dsvd.matrix.preprocess.Masks;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables of weights and of booleans go by their labels, in whatever form they come. */
class WeightsAndMasksTest extends CommandFixture {
    private static final String ROWS = "/r,1.5,2,0,4/s,3,0,1,1/t,0,4,7,2/u,2,2,5,9/v,1,1,8,3";

    @BeforeEach
    void writeMatrices() throws IOException {
        file("names.csv", "n,a,b,c,d" + ROWS);
        file("numbers.csv", "n,70,6,1,0" + ROWS);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "names|d,c,b,a/4,3,2,1.5",
                "names|,d,x,c,b,a/weight,4,9,3,2,1.5",
                "names|d,4/b,2/c,3/a,1.5",
                "names|1.5/2/3/4",
                "names|,gene,weight/0,d,4/1,b,2/2,c,3/3,a,1.5",
                "numbers|0,4/6,2/1,3/70,1.5",
                "numbers|entrez,weight/0,4/6,2/1,3/70,1.5/8,1",
                "numbers|0,6,70,1/4,2,1.5,3"
            })
    void weightsGoByLabel(String matrix, String weights) throws IOException {
        file("w.csv", weights);
        svd("@" + matrix + ".csv --header yes --column-weights @w.csv");
        assertThat(stored("weights")).containsExactly(1.5, 2, 3, 4);
        assertThat(said).doesNotContain("warning");
    }

    @ParameterizedTest
    @ValueSource(strings = {"6,2/70,5", "6,2.5/70,5", "6,70,9/2.5,5,1"})
    void idsAreNeverWeightsThoughTheirNumberFits(String weights) throws IOException {
        file("w.csv", weights);
        file("keep.txt", "70/6");
        svd("@numbers.csv --header yes --keep-columns @keep.txt --column-weights @w.csv");
        assertThat(stored("weights")).hasSize(2).startsWith(5);
        assertThat(refusal("svd @numbers.csv --header yes --column-weights @w.csv"))
                .contains("no weight for", "\"1\", \"0\"");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"n,a,b,c,d" + ROWS + "|V1,V2,V3,V4/1.5,2,3,4", "1.5,2,0,4/3,0,1,1/0,4,7,2|d,1.5/c,2/b,3/a,4"})
    void labelsThatCannotBeUsedAreAWarning(String matrix, String weights) throws IOException {
        file("a.csv", matrix);
        file("w.csv", weights);
        svd("@a.csv --column-weights @w.csv");
        assertThat(stored("weights")).containsExactly(1.5, 2, 3, 4);
        assertThat(said).containsPattern("warning: .*by position");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "names|,keep/d,True/c,False/b,False/a,True",
                "names|d,c,b,a/1,0,0,1",
                "names|a/d",
                "names|keep,gene,note/True,d,x/False,c,y/False,b,z/True,a,w",
                "numbers|0,1/1,0/6,0/70,1",
                "numbers|1/0/0/1",
                "numbers|keep/1/0/0/1",
                "names|gene,keep/d,TRUE/a,TRUE/c,FALSE/b,NA"
            })
    void masksGoByLabel(String matrix, String mask) throws IOException {
        file("m.csv", mask);
        svd("@" + matrix + ".csv --header yes --keep-columns @m.csv");
        assertThat(Masks.read(folder.resolve("result/kept-columns.npy"), 4).stream())
                .containsExactly(0, 3);
    }

    @ParameterizedTest
    @CsvSource({
        "1e39, float32, overflows",
        "1e-46, float32, vanishes",
        "1e308, float64, overflows",
        "1e-320, float64, vanish"
    })
    void weightsPastTheRangeAreRefused(String weight, String precision, String cause) throws IOException {
        file("w.csv", (weight + "/").repeat(4));
        assertThat(refusal("svd @names.csv --column-weights @w.csv --precision " + precision))
                .contains(cause);
    }

    @Test
    void booleansOfAnotherLengthAreNotTheLabelsZeroAndOne() throws IOException {
        file("m.csv", "1/0/0/1/1");
        assertThat(refusal("svd @numbers.csv --header yes --keep-columns @m.csv"))
                .contains("each of the 4 columns");
    }

    @Test
    void noOptionIsAdvisedThatWouldNotReachTheFile() throws IOException {
        file("w.csv", "lat,0.0,90.0/10,1.5,2/20,3,4");
        assertThat(refusal("svd @names.csv --column-weights @w.csv"))
                .contains("line 1", "by themselves")
                .doesNotContain("--header");
    }

    @Test
    void aProductThatUnderflowsIsNoMatrixOfZeros() throws IOException {
        file("tiny.csv", "1e-200,2e-200/3e-200,1e-200/0,5e-200");
        file("w.csv", "1e-200/0");
        assertThat(refusal("svd @tiny.csv --column-weights @w.csv --precision float64"))
                .contains("vanishes");
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e30, 1e-30})
    void weightsWithinTheRangeScaleTheValues(double weight) throws IOException {
        double plain = svd("@names.csv")[0];
        file("w.csv", (weight + "/").repeat(4));
        assertThat(run("svd @names.csv --column-weights @w.csv --precision float32 --k 2 --out @result"))
                .isZero();
        assertThat(stored("S")[0]).isCloseTo(plain * weight, withinPercentage(1e-3));
    }
}
