package dsvd.compute;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dsvd.compute.Launch.Launcher;
import dsvd.compute.mpi.MpiCommunicator;
import dsvd.matrix.runtime.Failure;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class LaunchTest {
    private static final String JOB = "SLURM_JOB_ID=9 SLURM_NTASKS=11 SLURM_PROCID=0 SLURM_LOCALID=0 SLURM_NODEID=0";
    private static final String STEP =
            JOB + " SLURM_STEP_ID=2 SLURM_STEP_NUM_TASKS=11 SLURM_STEP_TASKS_PER_NODE=4(x2),3";

    private static Launch launch(String variables) {
        Map<String, String> environment = new HashMap<>();
        for (String pair : variables.split(" ", -1)) {
            environment.put(pair.substring(0, pair.indexOf('=')), pair.substring(pair.indexOf('=') + 1));
        }
        return Launch.of(environment);
    }

    private static void assertRefused(ThrowingCallable call, String words) {
        assertThatThrownBy(call)
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        Failure.class, e -> assertThat(e.exitCode()).isEqualTo(Failure.NO_RESOURCES));
    }

    @Test
    void aScriptOrAShellInAnAllocationIsOneRank() {
        assertThat(launch(JOB)).isEqualTo(Launch.ALONE);
        assertThat(launch(STEP + " SLURM_STEP_ID=4294967290")).isEqualTo(Launch.ALONE);
        assertThat(launch(STEP + " SLURM_PTY_PORT=4000")).isEqualTo(Launch.ALONE);
    }

    @Test
    void readsSrun() {
        assertThat(launch(STEP + " SLURM_PROCID=9 SLURM_LOCALID=1 SLURM_NODEID=2 PMIX_RANK=9"))
                .isEqualTo(new Launch(Launcher.SRUN_PMIX, 9, 11, 1, 3, "9.2."));
        assertThat(launch(STEP + " SLURM_PROCID=5 SLURM_LOCALID=1 SLURM_NODEID=1 PMI_RANK=5 PMI_SIZE=11"))
                .isEqualTo(new Launch(Launcher.SRUN_PMI, 5, 11, 1, 4, "9.2."));
    }

    @Test
    void mpirunOutranksTheStepOfItsDaemons() {
        assertThat(launch(STEP + " OMPI_COMM_WORLD_RANK=3 OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_LOCAL_RANK=1"
                        + " OMPI_COMM_WORLD_LOCAL_SIZE=2 PMIX_NAMESPACE=node@1"))
                .isEqualTo(new Launch(Launcher.OPEN_MPI, 3, 4, 1, 2, "node-1"));
        assertThat(launch(STEP + " PMI_RANK=3 PMI_SIZE=4 MPI_LOCALRANKID=1 MPI_LOCALNRANKS=2"))
                .isEqualTo(new Launch(Launcher.HYDRA, 3, 4, 1, 2, ""));
    }

    @Test
    void readsPalsButNotUnderSrun() {
        String pals = " PMI_RANK=5 PMI_SIZE=11 PMI_LOCAL_RANK=1 PMI_LOCAL_SIZE=4 PALS_APID=a7";
        assertThat(launch(JOB + pals)).isEqualTo(new Launch(Launcher.PALS, 5, 11, 1, 4, "a7"));
        assertThat(launch(STEP + pals).launcher()).isEqualTo(Launcher.SRUN_PMI);
    }

    @Test
    void refusesOneOfSeveralRanksThatItCannotJoin() {
        for (String sign :
                List.of("PMI_SIZE=2", "PMIX_RANK=1", "PALS_LOCAL_SIZE=4", "ALPS_APP_PE=3", "SLURM_PROCID=1")) {
            assertRefused(() -> launch(sign), sign.replace("=", " is "));
        }
        assertThat(launch("PMI_SIZE=1 PMI_RANK=0 PMIX_RANK=0")).isEqualTo(Launch.ALONE);
        assertThat(launch(STEP + " SLURM_PTY_PORT=4000 PMI_SIZE=11")).isEqualTo(Launch.ALONE);
    }

    @Test
    void refusesAWrongNumberOfRanks() {
        assertThat(launch(STEP).expecting(11).expecting(null).ranks()).isEqualTo(11);
        assertRefused(() -> launch(STEP).expecting(2), "srun started 11");
        assertRefused(() -> launch(JOB).expecting(2), "started alone");
        assertRefused(() -> launch("DSVD_RANKS=2"), "DSVD_RANK is \"\"");
        assertRefused(() -> launch("DSVD_RANKS=2 DSVD_RANK=2"), "DSVD_RANKS is 2");
    }

    @Test
    void refusesProcessesThatMpiCannotJoin() {
        assertRefused(() -> new MpiCommunicator(launch(STEP), Duration.ofSeconds(1)), "--mpi=pmix");
    }
}
