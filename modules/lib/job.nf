// Turns settings into one job of the solver, and the job that validates its result.

include { flags ; refuse } from './parameters'
include { quoted } from './shell'
include { configuration ; executorName ; executorOf ; isCloud ; solverDirective ; solverLimit } from './site'

// A task may load its own tools, or find them in its image.
def lacksMpirun() {
    def own_tools = workflow.containerEngine || configuration().env.PATH || ['beforeScript', 'module', 'conda', 'spack'].any { name -> solverDirective(name) }
    return !own_tools && !env('PATH').tokenize(':').any { folder -> new File(folder, 'mpirun').canExecute() }
}

// What SVD takes: the options of one solve and the shape of its job. conf/ derives the task's resources from it.
def solverJob(id, settings) {
    def gpu = settings.device == 'gpu'
    def executor = executorName()
    def slurm = executor == 'slurm'
    def nodes = (settings.nodes ?: 1) as int
    def ranks = (settings.ranks ?: nodes * (settings.gpus_per_node ?: 1)) as int
    def ranks_per_node = (ranks + nodes - 1).intdiv(nodes)
    def gpus = gpu ? (settings.gpus_per_node ?: ranks_per_node) as int : 0
    def most_threads = (solverLimit('cpus') as Integer)?.intdiv(ranks_per_node)
    def most_memory = solverLimit('memory') ? MemoryUnit.of(solverLimit('memory').toString()).toBytes().intdiv(ranks_per_node) : null
    def capped = (most_threads && settings.threads > most_threads) || (most_memory && settings.memory && MemoryUnit.of(settings.memory).toBytes() > most_memory)
    def real = !settings.dry_run && !workflow.stubRun
    def problems = [
        '--k is required: the number of singular triplets, or all.': !settings.k && !settings.variance,
        '--clip needs --center and --scale.': settings.clip && !((settings.center || settings.regress_out || settings.anomalies || settings.detrend) && settings.scale),
        '--batch needs --top_variable.': settings.batch && !settings.top_variable,
        '--autosomes needs --genotypes.': !settings.genotypes && settings.autosomes,
        '--maf and --formats plink need --genotypes.': !settings.genotypes && (settings.maf || settings.formats?.contains('plink')),
        "--nodes above 1 needs -profile slurm, or a site with that executor: only srun starts ranks on several nodes, and the executor is ${executor}.": nodes > 1 && !slurm && !settings.dry_run,
        "Each rank needs a CPU, and resourceLimits allows ${solverLimit('cpus')} on a node. Lower --ranks or raise --nodes.": slurm && most_threads == 0,
        // Its row in the table would name resources that it never had.
        '--threads or --memory, times the ranks of a node, is above resourceLimits.': capped && settings.timed,
        'Several ranks need mpirun, which is not on the PATH. Install Open MPI or MPICH, or run with one rank.': real && executor == 'local' && nodes == 1 && ranks > 1 && !gpu && lacksMpirun(),
        '--batching orthogonal takes at most 1024 --batches.': settings.batching == 'orthogonal' && settings.batches > 1024,
        '--ranks must be at least --nodes.': ranks < nodes,
        '--gpus_per_node needs -profile gpu or --device gpu.': settings.gpus_per_node && !gpu,
        'Each rank needs a GPU of its own: --ranks must be at most --nodes times --gpus_per_node.': gpu && gpus < ranks_per_node,
        'srun cannot start ranks in Docker. Use the apptainer, singularity or podman profile.': slurm && ranks > 1 && workflow.containerEngine == 'docker',
    ]
    refuse(problems.findAll { _problem, found -> found }.keySet())

    if (capped) {
        log.warn('resourceLimits gives each rank less than --threads or --memory asks for.')
    }

    // Every attempt has a new task folder, so checkpoints live beside them. Of the buckets, the solver itself reaches those of S3.
    def beside = workDir.scheme in ['file', 's3'] ? "${workDir.toUriString()}/checkpoints/${id}".toString() : null
    def location = settings.checkpoint ?: beside
    def in_bucket = location?.startsWith('s3://')
    def folder = !location || in_bucket ? location : file(location, glob: false)
    if (folder && !in_bucket && folder.scheme != 'file') {
        refuse(['--checkpoint must be an s3:// URL, or a folder that the SVD task has mounted.'])
    }
    // They would count in the time of a campaign's point, which therefore has none unless it asks.
    def checkpoint = settings.timed && (settings.checkpoint_every == null || settings.dry_run) ? null : folder
    def mounted = in_bucket ? null : checkpoint
    if (workflow.containerEngine) {
        mounted?.mkdirs()
    }
    def options = checkpoint ? flags(settings, 'svd') + ['--checkpoint=' + checkpoint] : flags(settings + [checkpoint_every: null], 'svd')
    // A cluster node may show GPUs that this job was not granted.
    def device = executor != 'local' && !isCloud() && !settings.device ? ['--device=cpu'] : []
    // A campaign times the solve alone, and leaves the search for a missed value to VALIDATE.
    def search = settings.timed ? [] : ['--search']
    def layout = [nodes: nodes, ranks: ranks, ranks_per_node: ranks_per_node, gpus: gpus, mpi: !gpus]
    def named = settings.solver_files ? [files: settings.solver_files, fingerprint: settings.solver_fingerprint] : [:]
    return rankJob(id, settings, layout, mounted) + named + [options: options + search + device, validation: validationJob(id, settings, layout)]
}

// Validation has the solve's ranks and cores, and no GPU. Where the solve needed no MPI, its ranks meet through files.
def validationJob(id, settings, layout) {
    def alike = executorOf('VALIDATE') == executorName()
    return rankJob(id, settings + [timed: false], layout + (alike ? [:] : [nodes: 1, ranks: 1, ranks_per_node: 1]) + [gpus: 0], null)
}

def rankJob(id, settings, layout, checkpoint) {
    def slurm = executorName() == 'slurm'
    return layout + [
        id: id,
        threads: settings.threads as Integer,
        memory: settings.memory,
        srun: slurm && layout.ranks > 1,
        // SLURM takes the CPUs of one rank, the other executors those of all.
        ranks_on_cpus: slurm ? 1 : layout.ranks,
        sbatch: slurm ? sbatchOptions(layout.nodes, layout.ranks, layout.gpus, settings.gpu_type) + (settings.timed ? ' --exclusive' : '') : null,
        srun_mpi: settings.srun_mpi ?: layout.mpi ? 'pmix' : 'none',
        launcher_options: settings.launcher_options ?: '',
        supervisor: quoted(projectDir.resolve('bin/dsvd-ranks')),
        engine_command: workflow.containerEngine ? engineCommand(workflow.containerEngine) : null,
        container_options: containerOptions(checkpoint, layout.gpus > 0),
    ]
}

// How srun starts a rank's container, with the site's options for the engine.
def engineCommand(engine) {
    def site = configuration()[engine]
    return [engine, site?.engineOptions, engine == 'podman' ? 'run' : 'exec', site?.runOptions].findAll().join(' ')
}

def sbatchOptions(nodes, ranks, gpus, gpu_type) {
    return [
        "--nodes=${nodes} --ntasks=${ranks}",
        ranks % nodes == 0 ? "--ntasks-per-node=${ranks.intdiv(nodes)}" : '--spread-job',
        gpus ? "--gpus-per-node=${gpu_type ? gpu_type + ':' : ''}${gpus}" : null,
    ].findAll().join(' ')
}

// What the container of ranks needs beyond those of the other steps.
def containerOptions(checkpoint, gpu) {
    def engine = workflow.containerEngine
    if (!engine || isCloud()) {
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
