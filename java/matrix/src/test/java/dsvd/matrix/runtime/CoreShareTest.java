package dsvd.matrix.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CoreShareTest {
    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "srun that binds,                     8,  16,  16, 128,   0, 16",
        "srun that does not bind,             8, 128,  16, 128,   0, 16",
        "srun on a whole node,                2, 128,  16, 128,   0, 16",
        "srun with no cores for each task,    8, 128,  '', 128,   0, 16",
        "a container that hides the node,     8,  16,  16,  '',   0, 16",
        "mpirun in a job of one task,         8, 128, 128, 128,   0, 16",
        "mpirun that does not bind,           8, 128,  '',  '',   0, 16",
        "mpirun that binds to NUMA domains,   8,  16,  '',  '', 128, 16",
        "mpirun that binds to sockets,        8,  64,  '',  '', 128, 16",
        "mpirun that binds to cores,          2,   1,  '',  '', 128,  1",
        "more ranks than cores,               4,   2,  '',  '',   0,  1"
    })
    void dividesTheCoresOnce(
            String launch, int ranks, int visible, String perTask, String onNode, int launcher, int cores) {
        Map<String, String> environment = Map.of("SLURM_CPUS_PER_TASK", perTask, "SLURM_CPUS_ON_NODE", onNode);
        assertThat(CoreShare.of(ranks, visible, environment, () -> launcher))
                .as(launch)
                .isEqualTo(cores);
    }

    @Test
    void theMemoryThatRanksDivideIsThatOfTheWholeNode() {
        var step = Map.of("SLURM_MEM_PER_CPU", "1000", "SLURM_CPUS_PER_TASK", "16", "SLURM_CPUS_ON_NODE", "128");
        assertThat(Host.defaultMemory(512 * ByteSize.GB, step)).isEqualTo(102_400 * ByteSize.MB);
    }
}
