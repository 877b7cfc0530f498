package dsvd.matrix.option;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.matrix.MissingRule;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FlagsTest {
    private static final Map<String, Rule<?>> RULES = Map.of(
            "count",
            new Rule.Whole(1, 64),
            "seed",
            Rule.Whole.ANY,
            "share",
            Rule.Real.above(0).upTo(1),
            "tol",
            Rule.Real.from(0).under(1),
            "clip",
            Rule.Real.above(0),
            "wait",
            Rule.Real.from(0).upTo(Double.POSITIVE_INFINITY),
            "rules",
            new Rule.Items<>(Rule.Choice.of(MissingRule.values())),
            "k",
            new Rule.Text("[0-9]+|all", "a number or all"),
            "size",
            new Rule.Size());

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            count | 64                   | 64
            count | +1                   | 1
            count | 2e1                  | 20
            seed  | -9223372036854775808 | -9223372036854775808
            share | 1                    | 1.0
            tol   | 0                    | 0.0
            tol   | .5E-3                | 5.0E-4
            wait  | Infinity             | Infinity
            rules | ZERO,drop-rows       | [zero, drop-rows]
            k     | ALL                  | ALL
            size  | 1 kb                 | 1024
            """)
    void aValueWithinItsRuleIsRead(String name, String typed, String meant) {
        assertThat(flag(name).read(typed)).hasToString(meant);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            count | 65                  | --count is 65. It must be a whole number from 1 to 64.
            count | 1.5                 | --count is 1.5. It must be a whole number from 1 to 64.
            seed  | 9223372036854775808 | --seed is 9223372036854775808. It must be a whole number.
            seed  | 1e999999999         | --seed is 1e999999999. It must be a whole number.
            share | 0                   | --share is 0. It must be a number above 0 and at most 1.
            tol   | 1                   | --tol is 1. It must be a number from 0 and under 1.
            tol   | NaN                 | --tol is "NaN". It must be a number from 0 and under 1.
            clip  | 1e999               | --clip is 1e999. It must be a number above 0.
            wait  | 1d                  | --wait is "1d". It must be a number from 0.
            rules | zero,               | --rules is "zero,". It must be a list, of which each item is one of error, zero, mean, drop-columns, drop-rows.
            k     | all of them         | --k is "all of them". It must be a number or all.
            size  | 0MB                 | --size is "0MB". It must be a size such as 512MB or 8GB.
            """)
    void anyOtherIsRefusedWithItsRule(String name, String typed, String message) {
        assertThatThrownBy(() -> Flags.NONE.with(flag(name), typed).only(List.of(flag(name))))
                .hasMessage(message);
    }

    @Test
    void whatIsOffOrTakenBackLeavesNoArgument() {
        Flag<Boolean> on = Topic.RESULT.flag("on", "");
        Flag<Boolean> off = Topic.RESULT.flag("off", "");
        Flag<MissingRule> missing = Topic.RESULT.flag("missing", "RULE", Rule.Choice.of(MissingRule.values()), "");
        Flags flags = Flags.NONE
                .with(flag("count"), 3)
                .with(on, true)
                .with(off, "false")
                .with(flag("rules"), List.of())
                .with(missing, "Drop-Rows")
                .with(flag("count"), null);
        assertThat(flags.arguments()).containsExactly("--on", "--missing", "drop-rows");
    }

    private static Flag<?> flag(String name) {
        return Topic.RESULT.flag(name, "X", RULES.get(name), "");
    }
}
