// Turns settings into one job of the solver.

include { executorName } from './executor'
include { flags ; refuse } from './parameters'
include { quoted } from './shell'

// What SVD takes: the options of one solve and the shape of its job. conf/ derives the task's resources from it.
def solverJob(id, settings) {
    def gpu = settings.device == 'gpu'
    def slurm = executorName() == 'slurm'
    def nodes = (settings.nodes ?: 1) as int
    def ranks = (settings.ranks ?: nodes * (settings.gpus_per_node ?: 1)) as int
    def ranks_per_node = (ranks + nodes - 1).intdiv(nodes)
    def gpus = gpu ? (settings.gpus_per_node ?: ranks_per_node) as int : 0
    def problems = [
        '--k is required: the number of singular triplets, or all.': !settings.k,
        '--nodes above 1 needs -profile slurm.': nodes > 1 && !slurm && !settings.dry_run,
        '--ranks must be at least --nodes.': ranks < nodes,
        '--gpus_per_node needs -profile gpu or --device gpu.': settings.gpus_per_node && !gpu,
        'Each rank needs a GPU of its own: --ranks must be at most --nodes times --gpus_per_node.': gpu && gpus < ranks_per_node,
        'srun cannot start ranks in Docker. Use the apptainer, singularity or podman profile.': slurm && ranks > 1 && workflow.containerEngine == 'docker',
    ]
    refuse(problems.findAll { _problem, found -> found }.keySet())

    // Every attempt has a new task folder, so checkpoints live beside them. A bucket cannot hold them.
    def folder = settings.checkpoint ? file(settings.checkpoint, glob: false) : workDir.scheme == 'file' ? workDir.resolve("checkpoints/${id}") : null
    if (settings.checkpoint && folder.scheme != 'file') {
        refuse(['--checkpoint must be a folder that the SVD task has mounted, not a bucket.'])
    }
    // They would count in the time of a campaign's point, which therefore has none unless it asks.
    def checkpoint = settings.timed && (settings.checkpoint_every == null || settings.dry_run) ? null : folder
    if (workflow.containerEngine) {
        checkpoint?.mkdirs()
    }
    def options = checkpoint ? flags(settings, 'svd') + ['--checkpoint=' + checkpoint] : flags(settings + [checkpoint_every: null], 'svd')
    // A cluster node may show GPUs that this job was not granted.
    def device = slurm && !settings.device ? ['--device=cpu'] : []
    return [
        id: id,
        options: options + device,
        nodes: nodes,
        ranks: ranks,
        ranks_per_node: ranks_per_node,
        gpus: gpus,
        threads: settings.threads as Integer,
        memory: settings.memory,
        srun: slurm && ranks > 1,
        // SLURM takes the CPUs of one rank, the other executors those of all.
        ranks_on_cpus: slurm ? 1 : ranks,
        sbatch: slurm ? sbatchOptions(nodes, ranks, gpus, settings.gpu_type) + (settings.timed ? ' --exclusive' : '') : null,
        srun_mpi: settings.srun_mpi ?: gpu ? 'none' : 'pmix',
        launcher_options: settings.launcher_options ?: '',
        container_options: containerOptions(checkpoint, gpu),
    ]
}

def sbatchOptions(nodes, ranks, gpus, gpu_type) {
    return [
        "--nodes=${nodes} --ntasks=${ranks}",
        ranks % nodes == 0 ? "--ntasks-per-node=${ranks.intdiv(nodes)}" : '--spread-job',
        gpus ? "--gpus-per-node=${gpu_type ? gpu_type + ':' : ''}${gpus}" : null,
    ].findAll().join(' ')
}

// What the solver's container needs beyond those of the other steps.
def containerOptions(checkpoint, gpu) {
    def engine = workflow.containerEngine
    if (!engine) {
        return null
    }
    def sif = engine in ['apptainer', 'singularity']
    def devices = sif ? '--nv' : engine == 'podman' ? "--device nvidia.com/gpu=all --env 'NCCL_*'" : '--gpus all'
    return [
        checkpoint ? "${sif ? '-B' : '-v'} ${quoted("${checkpoint}:${checkpoint}")}" : null,
        gpu ? devices : null,
        gpu && !sif ? '--env CUDA_VISIBLE_DEVICES' : null,
        // Ranks on one node talk through shared memory, of which a container's own is too small.
        sif ? null : '--ipc=host',
    ].findAll().join(' ')
}
