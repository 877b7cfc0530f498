package dsvd.matrix.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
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

    @ParameterizedTest
    @CsvSource({
        "0::/job/step/task, '', memory.max, max",
        "4:memory:/job/step/task, memory, memory.limit_in_bytes, 9223372036854771712"
    })
    void theLowestLimitOfAGroupAndItsParentsCounts(
            String entry, String mount, String file, String none, @TempDir Path system) throws IOException {
        assertThat(Cgroup.memoryLimit(system)).isEqualTo(Long.MAX_VALUE);
        Files.writeString(
                Files.createDirectories(system.resolve("proc/self")).resolve("cgroup"), "1:cpu:/\n" + entry + "\n");
        Path job = system.resolve("sys/fs/cgroup").resolve(mount).resolve("job");
        Files.writeString(Files.createDirectories(job.resolve("step/task")).resolve(file), none + "\n");
        assertThat(Cgroup.memoryLimit(system)).isEqualTo(Long.MAX_VALUE);
        Files.writeString(job.resolve("step").resolve(file), "3000\n");
        Files.writeString(job.resolve(file), "2000\n");
        assertThat(Cgroup.memoryLimit(system)).isEqualTo(2000);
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
