// What a site's configuration says, and how ours is joined to it.

// Nextflow has no public way for a script to see its configuration. This is the only use of the session.
def configuration() {
    return workflow.session.config
}

def selects(selector, kind, names) {
    def pattern = selector.minus(kind).trim()
    return selector.startsWith(kind) && names.any { name -> name ==~ pattern.replaceFirst('^! *', '') } != pattern.startsWith('!')
}

// What the configuration gives a process before any task exists. A name wins over a label, and a label over the rest.
def directiveOf(name, labels, directive) {
    def all = configuration().process
    def labelled = all.findAll { selector, _scope -> selects(selector, 'withLabel:', labels) }
    def named = all.findAll { selector, _scope -> selects(selector, 'withName:', [name, "DECOMPOSE:${name}", "CAMPAIGN:${name}"]) }
    return ([all] + labelled.values() + named.values()).reverse().findResult { scope -> scope[directive] }
}

def solverDirective(directive) {
    return directiveOf('SVD', ['solver', 'ranks'], directive)
}

// Where SVD or VALIDATE runs.
def executorOf(name) {
    def executor = configuration().executor
    return (directiveOf(name, ['solver', 'ranks'], 'executor') ?: (executor instanceof Map ? executor.name : executor) ?: 'local').toString()
}

def executorName() {
    return executorOf('SVD')
}

def isCloud() {
    return executorName() in ['awsbatch', 'azurebatch', 'google-batch', 'k8s']
}

// The most `cpus` or `memory` that the SVD gets on a node. Null without a limit, or with one that depends on the task.
def solverLimit(resource) {
    def limits = solverDirective('resourceLimits')
    return limits instanceof Map ? limits[resource] : null
}

// How Nextflow knows an input: by size and time, or `lenient` by size, or `deep` or `sha256` by content.
def cacheMode() {
    return (directiveOf('PARTITION', ['streaming'], 'cache') ?: env('NXF_CACHE_MODE')).toString().toLowerCase()
}

// A configuration file can only replace a directive, and a site's is read after ours. So this runs before the first
// process is called. It puts the parameters over the site's defaults, and moves each directive that we add to into
// `ext.site_NAME`, from where conf/resources.config takes it.
def joinSiteConfiguration(settings) {
    def all = configuration().process
    def selected = all.findAll { selector, _scope -> selector =~ '^with(Label|Name):' && selector != 'withLabel:light|streaming|solver' }
    ([all] + selected.values()).each { scope ->
        scope.subMap(['clusterOptions', 'containerOptions', 'errorStrategy', 'maxRetries']).each { name, value ->
            scope.ext = (scope.ext ?: [:]) + [('site_' + name): value]
            scope.remove(name)
        }
    }
    def slurm = executorName() == 'slurm'
    all.putAll(settings.subMap(executorName() == 'local' ? ['queue'] : ['queue', 'time']))
    // Ranks on the other nodes work in the task's folder too, so it cannot be a node's own scratch folder.
    all['withLabel:ranks'] = (all['withLabel:ranks'] ?: [:]) + (slurm ? [scratch: false] : [:])
    if (settings.svd_queue) {
        // A queue with GPUs may refuse a job that asks for none.
        def selector = settings.device == 'gpu' ? 'withName:SVD' : 'withLabel:ranks'
        all[selector] = (all[selector] ?: [:]) + [queue: settings.svd_queue]
    }

    // For the profiles of clouds, with room for the images and never under the 30 GB that AWS gives by itself.
    all.ext.disk = MemoryUnit.of("${30 + settings.disk_bytes.intdiv(1 << 30)} GB".toString())

    def executor = configuration().executor
    all.ext.site_memory_per_cpu = slurm && executor instanceof Map && [executor, executor['$slurm']].any { scope -> scope?.perCpuMemAllocation }
    if (settings.account && slurm && executor instanceof Map) {
        // Nextflow would write these after ours, and sbatch takes the last.
        [executor, executor['$slurm']].each { scope -> scope?.remove('account') }
    }
    if (settings.account && !slurm && executorName() != 'local') {
        log.warn("--account is for SLURM, and the executor is ${executorName()}. Name the account with --cluster_options.")
    }
}
