package dsvd.matrix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BudgetTest {
    @ParameterizedTest
    @CsvSource({"512MB,536870912", "8 GB,8589934592", "1.5g,1610612736", "2.GB,2147483648", "3KiB,3072", "77,77"})
    void readsSizes(String text, long bytes) {
        assertThat(ByteSize.parse(text)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "0", "-1GB", "GB", "lots", "99999999PB"})
    void refusesWhatIsNoSize(String text) {
        assertThatIllegalArgumentException().isThrownBy(() -> ByteSize.parse(text));
    }

    @Test
    void theDefaultFollowsSlurm() {
        long machine = 100 * ByteSize.GB;
        assertThat(Host.defaultMemory(machine, Map.of())).isEqualTo(80 * ByteSize.GB);
        assertThat(Host.defaultMemory(machine, Map.of("SLURM_MEM_PER_NODE", "5120")))
                .isEqualTo(4 * ByteSize.GB);
        assertThat(Host.defaultMemory(machine, Map.of("SLURM_MEM_PER_CPU", "5120", "SLURM_CPUS_ON_NODE", "2")))
                .isEqualTo(8 * ByteSize.GB);
    }
}
