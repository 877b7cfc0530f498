package dsvd.formats.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.charset.StandardCharsets;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NumberScannerTest {
    private final NumberScanner scanner = new NumberScanner();

    /** At the end of an array, before other text and before digits beyond the limit: each takes its own path. */
    private void assertParses(String word, double expected) {
        for (String rest : new String[] {"", " 1".repeat(20), "1".repeat(40), ".1e1".repeat(10)}) {
            double found = scanner.parse((word + rest).getBytes(StandardCharsets.UTF_8), 0, word.length());
            if (Double.compare(found, expected) != 0) {
                assertThat(Double.toHexString(found)).as(word + "|" + rest).isEqualTo(Double.toHexString(expected));
            }
        }
    }

    @Test
    void roundsAsTheJdkDoes() {
        SplittableRandom random = new SplittableRandom(1);
        for (int trial = 0; trial < 15_000; trial++) {
            double value = Math.abs(Double.longBitsToDouble(random.nextLong() >>> random.nextInt(3)));
            value = trial % 2 == 0 && Double.isFinite(value)
                    ? value
                    : Math.scalb(random.nextDouble(), random.nextInt(-20, 70));
            BigDecimal tie = new BigDecimal(value).add(new BigDecimal(Math.ulp(value) / 2));
            BigDecimal near = tie.round(new MathContext(random.nextInt(1, 23)));
            for (String word :
                    new String[] {"" + value, "-" + near, near.toPlainString(), near.toEngineeringString()}) {
                assertParses(word, Double.parseDouble(word));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0",
                "-0",
                "+1",
                ".5",
                "-.5e1",
                "5.",
                "5.e-3",
                "1e999",
                "1e-999",
                "4.9e-324",
                "1E+0005",
                "9007199254740993",
                "9.007199254740993e15",
                "0.50000000000000000",
                "0.00000000000000000000000001",
                "1e99999999999",
                "999999.9999999999999"
            })
    void readsTheEdges(String word) {
        assertParses(word, Double.parseDouble(word));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-", ".", "e5", "1e", "1e+", "1.2.3", "--1", "1 2", "0x10", "1f", "1,5", "NaN"})
    void refusesWhatIsNoNumber(String word) {
        assertParses(word, Double.NaN);
    }
}
