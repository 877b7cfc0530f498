package dsvd.solver.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.option.Rule;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.transform.Transform;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class RequestFlagsTest {
    /** These change how a run gets there or when it gives up, so it may resume with other values. */
    private static final Set<String> FREE = Set.of("max-passes", "batches", "streams");

    private static final Flags LEAST = Flags.NONE.with(RequestFlags.K, 5);

    static List<Flag<?>> flags() {
        return RequestFlags.ALL;
    }

    @ParameterizedTest
    @MethodSource("flags")
    void anOptionIsRecordedAndNamesTheCheckpointUnlessItIsFree(Flag<?> flag) {
        Object value = flag.rule() instanceof Rule.Switch
                ? "true"
                : flag.rule() instanceof Rule.Real
                        ? "0.25"
                        : flag.rule().choices().isEmpty()
                                ? "3"
                                : flag.rule().choices().getLast();
        Request other = request(LEAST.with(flag, value));
        assertThat(other.byFlag().get(flag.name())).hasToString(value.toString());
        assertThat(other.key().equals(request(LEAST).key())).isEqualTo(FREE.contains(flag.name()));
    }

    @Test
    void theKeyIsThatOfTheReleasedCheckpoints() {
        assertThat(request(LEAST).key()).isEqualTo("5 1.0E-8 auto null null 0 false false collinear");
    }

    private static Request request(Flags flags) {
        return RequestFlags.request(
                flags, new MatrixShape(100, 40, Storage.DENSE, Precision.FLOAT64), Transform.of(false, false));
    }
}
