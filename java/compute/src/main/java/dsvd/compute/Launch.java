package dsvd.compute;

import dsvd.matrix.runtime.Failure;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * This process's place in its job, as its launcher states it in the environment.
 *
 * @param localRanks the ranks on this node, which share its cores and memory
 * @param id the same on all ranks and different in the next launch; empty where the launcher gives none
 */
public record Launch(Launcher launcher, int rank, int ranks, int localRank, int localRanks, String id) {
    /** A process that no launcher started. */
    public static final Launch ALONE = new Launch(Launcher.NONE, 0, 1, 0, 1, "");

    /** SLURM numbers its batch and interactive steps from here. They are one process, whatever the job asked for. */
    private static final long FIRST_SPECIAL_STEP = 0xFFFFFFF0L;

    /** Variables of any launcher that count ranks, and those that number them. */
    private static final List<String> SIZES = List.of(
            "PMI_SIZE",
            "PALS_LOCAL_SIZE",
            "MPI_LOCALNRANKS",
            "MV2_COMM_WORLD_SIZE",
            "JSM_NAMESPACE_SIZE",
            "FLUX_JOB_SIZE");

    private static final List<String> RANKS =
            List.of("PMI_RANK", "PMIX_RANK", "PALS_RANKID", "ALPS_APP_PE", "OMPI_COMM_WORLD_RANK", "SLURM_PROCID");

    /** What started the ranks, which decides how they can be joined. */
    public enum Launcher {
        NONE("no launcher"),
        FORK("dsvd-ranks --fork"),
        OPEN_MPI("Open MPI's mpirun"),
        HYDRA("MPICH's mpirun"),
        PALS("Cray's mpiexec"),
        SRUN_PMIX("srun"),
        SRUN_PMI("srun"),
        /** With {@code --mpi=none}, which is enough for NCCL and not for MPI. */
        SRUN("srun");

        private final String title;

        Launcher(String title) {
            this.title = title;
        }

        @Override
        public String toString() {
            return title;
        }
    }

    /** Reads an environment, such as {@link System#getenv()}. */
    public static Launch of(Map<String, String> environment) {
        Variables env = new Variables(environment);
        // Inside an allocation mpirun starts its daemons with srun, so SLURM's variables count last.
        if (env.has("DSVD_RANKS")) {
            return env.launch(
                    Launcher.FORK,
                    "DSVD_RANK",
                    "DSVD_RANKS",
                    "DSVD_RANK",
                    env.number("DSVD_RANKS"),
                    env.text("DSVD_LAUNCH"));
        }
        if (env.has("OMPI_COMM_WORLD_SIZE")) {
            return env.launch(
                    Launcher.OPEN_MPI,
                    "OMPI_COMM_WORLD_RANK",
                    "OMPI_COMM_WORLD_SIZE",
                    "OMPI_COMM_WORLD_LOCAL_RANK",
                    env.number("OMPI_COMM_WORLD_LOCAL_SIZE"),
                    env.text("PMIX_NAMESPACE") + env.text("OMPI_MCA_orte_precondition_transports"));
        }
        if (env.has("PMI_SIZE") && env.has("MPI_LOCALNRANKS")) {
            return env.launch(
                    Launcher.HYDRA, "PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID", env.number("MPI_LOCALNRANKS"), "");
        }
        if (env.startedBySrun()) {
            Launcher launcher =
                    env.has("PMIX_RANK") ? Launcher.SRUN_PMIX : env.has("PMI_RANK") ? Launcher.SRUN_PMI : Launcher.SRUN;
            String id =
                    env.text("SLURM_JOB_ID") + "." + env.text("SLURM_STEP_ID") + "." + env.text("SLURM_RESTART_COUNT");
            return env.launch(launcher, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID", env.tasksOnNode(), id);
        }
        if (env.has("SLURM_PTY_PORT")) {
            return ALONE;
        }
        // Cray's plugin for srun sets these too, so they count after SLURM's own.
        if (env.has("PMI_SIZE") && env.has("PMI_LOCAL_SIZE")) {
            return env.launch(
                    Launcher.PALS,
                    "PMI_RANK",
                    "PMI_SIZE",
                    "PMI_LOCAL_RANK",
                    env.number("PMI_LOCAL_SIZE"),
                    env.text("PALS_APID"));
        }
        SIZES.forEach(name -> env.refuseAbove(1, name));
        RANKS.forEach(name -> env.refuseAbove(0, name));
        return ALONE;
    }

    /** Returns this launch, unless {@code --ranks} asks for another number of ranks. */
    public Launch expecting(@Nullable Integer wanted) {
        if (wanted == null || wanted == ranks) {
            return this;
        }
        if (launcher == Launcher.NONE) {
            throw Failure.noResources("--ranks is " + wanted
                    + ", but this process was started alone. Start the ranks with" + " mpirun -n " + wanted
                    + " or srun -n " + wanted + "; in a container, pass the launcher's variables in.");
        }
        throw Failure.noResources("--ranks is " + wanted + ", but " + launcher + " started " + ranks
                + ". Give the launcher and --ranks the same number.");
    }

    private record Variables(Map<String, String> values) {
        boolean has(String name) {
            return !text(name).isEmpty();
        }

        String text(String name) {
            return values.getOrDefault(name, "");
        }

        int number(String name) {
            if (!text(name).matches("\\d{1,9}")) {
                throw Failure.noResources("The launcher's variable " + name + " is \"" + text(name)
                        + "\", not a number. Pass all of the launcher's variables to dsvd, or none.");
            }
            return Integer.parseInt(text(name));
        }

        Launch launch(Launcher launcher, String rank, String ranks, String localRank, int localRanks, String id) {
            if (number(rank) >= number(ranks)) {
                throw Failure.noResources(rank + " is " + text(rank) + ", but " + ranks + " is " + text(ranks)
                        + ". Unset the variables that an earlier launch has left.");
            }
            String name = id.replaceAll("[^\\w.-]", "-");
            return new Launch(launcher, number(rank), number(ranks), number(localRank), Math.max(1, localRanks), name);
        }

        /** Ranks that each took themselves to be alone would all solve the whole matrix, into the same folder. */
        void refuseAbove(int alone, String name) {
            if (text(name).matches("\\d{1,9}") && number(name) > alone) {
                throw Failure.noResources(name + " is " + text(name)
                        + ", so this process is one of several, but of a launcher that dsvd cannot join."
                        + " Use srun, the mpirun of Open MPI or MPICH, or Cray's mpiexec with its own PMI; in a container, pass all of"
                        + " the launcher's variables in. For processes that are meant to run alone, unset " + name
                        + ".");
            }
        }

        /** A shell under {@code srun --pty} holds the variables of its step, but what is typed there runs once. */
        boolean startedBySrun() {
            return has("SLURM_STEP_NUM_TASKS")
                    && !has("SLURM_PTY_PORT")
                    && text("SLURM_STEP_ID").matches("\\d{1,10}")
                    && Long.parseLong(text("SLURM_STEP_ID")) < FIRST_SPECIAL_STEP;
        }

        /** From a list such as {@code 4(x2),3}. */
        int tasksOnNode() {
            long node = number("SLURM_NODEID");
            Matcher item =
                    Pattern.compile("(\\d{1,9})(?:\\(x(\\d{1,9})\\))?").matcher(text("SLURM_STEP_TASKS_PER_NODE"));
            while (item.find()) {
                node -= item.group(2) == null ? 1 : Integer.parseInt(item.group(2));
                if (node < 0) {
                    return Integer.parseInt(item.group(1));
                }
            }
            return 1;
        }
    }
}
