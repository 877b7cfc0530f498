// How the SVD and VALIDATE tasks start their ranks. Both include this file, so it can include none: see main.nf.

// The number of ranks, and each one's share of the task's memory and CPUs.
def rankOptions(job, task) {
    def share = Math.max(1, task.cpus.intdiv(job.ranks_on_cpus))
    // On one's own machine, --threads may be more than there are cores.
    def threads = !job.threads ? share : task.resourceLimits?.cpus ? Math.min(job.threads, share) : job.threads
    return "--ranks ${job.ranks} --memory ${task.memory.toMega().intdiv(job.ranks_per_node)}MB --threads ${threads}"
}

// The `container` directive would wrap srun itself, on the first node. Here srun starts one container a rank.
def rankContainer(job, step, task, inputs) {
    def engine = workflow.containerEngine
    // PMIx's default store is a file in SLURM's spool folder, which the container does not see.
    def words = [job.engine_command, task.containerOptions, '--env PMIX_MCA_gds=hash']
    def mounts = ['"$PWD"'] + inputs.collect { input -> '"$(readlink -f ' + input + ')"' }
    if (engine == 'podman') {
        // PMIx and NCCL reach their peers over the host's network, and know them by process id.
        words += ['--rm --network=host --pid=host -w "$PWD"', "--memory ${task.memory.toMega().intdiv(job.ranks_per_node)}m"]
        // Without the adapters and the job's own limit on locked memory, NCCL and UCX would fall back to TCP.
        // Naming that limit alone would put podman's own in place of the site's other ones.
        words += '--ulimit host $(test ! -d /dev/infiniband || echo --device /dev/infiniband)'
        words += ['SLURM_', 'PMIX_', 'OMPI_', 'UCX_', 'DSVD_'].collect { name -> "--env '${name}*'" }
        words += mounts.collect { path -> "-v ${path}:${path}" }
    }
    else {
        words += ['--no-home --pwd "$PWD"'] + mounts.collect { path -> "-B ${path}" }
    }
    return (words + step.quoted_image).findAll().join(' ')
}

// Everything before the word `svd` or `validate`. `inputs` are the staged paths that the ranks read, quoted.
def launchCommand(job, step, task, inputs) {
    if (job.ranks == 1) {
        return step.dsvd
    }
    if (!job.srun) {
        def launcher = job.mpi ? "mpirun -n ${job.ranks} ${job.launcher_options}" : "--fork ${job.ranks}"
        return "${step.dsvd}-ranks ${launcher} -- ${step.dsvd}"
    }
    def srun = "srun --mpi=${job.srun_mpi} --kill-on-bad-exit=1 --nodes=${job.nodes} --ntasks=${job.ranks} --cpus-per-task=${task.cpus}"
    def rank = step.image ? "${rankContainer(job, step, task, inputs)} ${step.dsvd}" : step.dsvd
    return "${job.supervisor} ${srun} ${job.launcher_options} -- ${rank}"
}
