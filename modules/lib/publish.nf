// Puts a result into --outdir. The publishDir directive copies file by file as tasks end, so a run that stops halfway,
// or follows one with other options, would leave a folder that mixes two results or holds a part of a file.

include { refuse } from './parameters'

def checkOutdir(settings) {
    def outdir = file(settings.outdir, glob: false)
    if (outdir.exists() && !outdir.isDirectory()) {
        refuse(["--outdir: ${outdir} is a file."])
    }
    def ours = '(U|S|V|mean|scale|projection/scores)[.](npy|parquet|csv)'
    def endangered = ['input', 'project'].findAll { name ->
        def input = settings[name] ? file(settings[name], glob: false) : null
        input?.scheme == outdir.scheme && (outdir.startsWith(input) || outdir.relativize(input).toString() ==~ ours)
    }
    refuse(endangered.collect { name -> "The result would be written over or into --${name}. Choose another --outdir." })
    return outdir
}

// Copies under temporary names, removes what the last run published, then renames. summary.json is the first to go
// and the last to come, so a folder that has it is whole.
def publishWhole(sources, folder) {
    def ordered = sources.toSorted { source -> source.name == 'summary.json' }
    def record = folder.resolve('.published')
    def local = folder.scheme == 'file'
    folder.mkdirs()
    if (local) {
        ordered.each { source -> source.copyTo(folder.resolve(".${source.name}.partial")) }
    }
    withdraw(folder)
    withdraw(folder.resolve('projection'))
    record.text = ordered.collect { source -> source.name }.join('\n') + '\n'
    // In a bucket an object appears whole anyway, and a rename would be a second copy.
    ordered.each { source ->
        local ? folder.resolve(".${source.name}.partial").moveTo(folder.resolve(source.name)) : source.copyTo(folder.resolve(source.name))
    }
    return folder
}

def withdraw(folder) {
    def record = folder.resolve('.published')
    if (record.exists()) {
        record.readLines().reverse().findAll { name -> name ==~ '\\w[\\w.-]*' }.each { name -> folder.resolve(name).delete() }
        record.delete()
    }
}

// Says how the run ended, and fails it when svd or validate exited with 3.
def announce(outdir, solved, valid) {
    def report = outdir.resolve('report.html').toUriString()
    if (!solved || !valid) {
        def cause = solved ? 'The result failed validation' : 'The SVD did not converge'
        error("${cause}. It is published and marked so: see ${report}")
    }
    def summary = new groovy.json.JsonSlurper().parseText(outdir.resolve('summary.json').text)
    if (summary.converged == false) {
        log.warn('The method stopped by its own rule, with residuals above the tolerance.')
    }
    log.info("${summary.k} singular triplets of a ${summary.rows} x ${summary.cols} matrix, by ${summary.method} in ${summary.passes} passes, validated. See ${report}")
}
