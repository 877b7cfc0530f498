// Puts a result into --outdir. The publishDir directive copies file by file as tasks end, so a run that stops halfway,
// or follows one with other options, would leave a folder that mixes two results or holds a part of a file.

def entriesOf(folder) {
    def entries = []
    folder.eachFile { entry -> entries << entry }
    return entries
}

// The file that describes the others is the first to go and the last to come, so a folder that has it is whole.
def isIndex(path) {
    return path.name in ['summary.json', 'projection.json']
}

// What a step lists as its own in an index file. Nothing, if the file is somebody else's.
def namesIndexedIn(index) {
    try {
        def content = new groovy.json.JsonSlurper().parseText(index.text)
        return content.format_version && content.files ? content.files + index.name + (index.name == 'summary.json' ? ['validation.json', 'report.html'] : []) : []
    }
    catch (_e) {
        return []
    }
}

// The files of the earlier result in the folder, whether the pipeline or bin/dsvd wrote it, with the index first.
def publishedFiles(folder) {
    def record = folder.resolve('.published')
    def names = (record.exists() ? record.readLines() : []) + ['summary.json', 'projection.json'].collectMany { name -> namesIndexedIn(folder.resolve(name)) }
    return names.unique().findAll { name -> name ==~ '\\w[\\w.-]*' }.collect { name -> folder.resolve(name) }.toSorted { path -> !isIndex(path) }
}

def withdraw(folder) {
    def earlier = publishedFiles(folder)
    if (earlier) {
        (earlier + [folder.resolve('.published-from'), folder.resolve('.published')]).each { path -> path.delete() }
        // This removes only an empty folder.
        if (folder.scheme == 'file' && !folder.isLink()) {
            folder.delete()
        }
    }
}

// Changes when the file or its published twin does.
def originOf(source, target, mode) {
    def states = [source, target].collect { path -> path.exists() ? "${path.size()} ${path.lastModified()}" : 'absent' }
    return "${target.name} ${"${mode} ${source.toUriString()} ${states}".md5()}".toString()
}

// `move` leaves the source, which PROJECT may still read. The workflow removes it at the end.
def transfer(source, target, mode) {
    target.delete()
    if (mode in ['symlink', 'rellink']) {
        def real = source.toRealPath()
        return java.nio.file.Files.createSymbolicLink(target, mode == 'rellink' ? target.parent.toRealPath().relativize(real) : real)
    }
    if (mode in ['link', 'move'] && source.scheme == 'file' && target.scheme == 'file') {
        try {
            return java.nio.file.Files.createLink(target, source)
        }
        catch (e) {
            log.debug("Copying ${source}, which cannot be linked: ${e}")
        }
    }
    return source.copyTo(target)
}

// Brings what is not there yet under temporary names, removes the rest of the earlier result, then renames.
def publishWhole(sources, folder, mode) {
    def ordered = sources.toSorted { source -> source.name }.toSorted { source -> isIndex(source) }
    def targetOf = { source -> folder.resolve(source.name) }
    def origins = folder.resolve('.published-from')
    def known = origins.exists() ? origins.readLines() : []
    def present = ordered.findAll { source -> originOf(source, targetOf.call(source), mode) in known }
    def earlier = publishedFiles(folder)
    if (present == ordered && earlier.every { path -> !path.exists() || path in ordered.collect(targetOf) }) {
        return null
    }
    def kept = present.findAll { source -> !isIndex(source) }
    def fresh = ordered.findAll { source -> !(source in kept) }
    def partialOf = { source -> folder.resolve(".${source.name}.partial") }
    def record = { paths -> folder.resolve('.published').text = paths.collect { path -> path.name }.unique().join('\n') + '\n' }
    // In a bucket an object appears whole anyway, and a rename would be a second copy.
    def local = folder.scheme == 'file'
    folder.mkdirs()
    // A run that is killed leaves a record of both results, so that the next one removes all of either.
    record.call(earlier + ordered)
    if (local) {
        earlier.each { path -> partialOf.call(path).delete() }
        fresh.parallelStream().forEach { source -> transfer(source, partialOf.call(source), mode) }
    }
    earlier.findAll { path -> !(path in kept.collect(targetOf)) }.each { path -> path.delete() }
    withdraw(folder.resolve('projection'))
    def arrive = { source -> local ? partialOf.call(source).moveTo(targetOf.call(source)) : transfer(source, targetOf.call(source), mode) }
    fresh.findAll { source -> !isIndex(source) }.parallelStream().forEach(arrive)
    fresh.findAll { source -> isIndex(source) }.each(arrive)
    record.call(ordered)
    origins.text = ordered.collect { source -> originOf(source, targetOf.call(source), mode) }.join('\n') + '\n'
}

// What is wrong with a published result for which svd or validate exited with 3, or null.
def flawOf(outdir, solved, valid) {
    def cause = solved ? 'The result failed validation' : 'The SVD did not converge'
    return solved && valid ? null : "${cause}. It is published and marked so: see ${outdir.resolve('report.html').toUriString()}"
}

def announce(outdir) {
    def report = outdir.resolve('report.html').toUriString()
    def summary = new groovy.json.JsonSlurper().parseText(outdir.resolve('summary.json').text)
    if (summary.converged == false) {
        log.warn('The method stopped by its own rule, with residuals above the tolerance.')
    }
    log.info("${summary.k} singular triplets of a ${summary.rows} x ${summary.cols} matrix, by ${summary.method} in ${summary.passes} passes, validated. See ${report}")
}
