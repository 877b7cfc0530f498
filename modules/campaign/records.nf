// Keeps what each point leaves behind, and gathers it for `dsvd collate`.

// A point's validation is kept beside its result, because it cannot be made again once the factors are gone.
def keptValidation(result) {
    return result.resolveSibling('validation.json')
}

def keepValidation(result, validation) {
    if (result.scheme == 'file') {
        validation.copyTo(result.resolveSibling('validation.partial')).moveTo(keptValidation(result))
    }
    else {
        validation.copyTo(keptValidation(result))
    }
}

def dropFactors(result) {
    result.listFiles().findAll { member -> member.name != 'summary.json' }.each { member -> member.delete() }
}

// conf/resources.config writes here the process, exit code and folder of a task that it lets fail.
def failureNote(id) {
    return workDir.resolve("campaigns/failures/${id}")
}

def forgetFailures(points) {
    failureNote('any').parent.mkdirs()
    points.each { point -> failureNote(point.id).delete() }
}

// Returns when the point has been validated, which releases `ended`, or has failed, or the run is stopped.
// maxForks would not do: it lets every solve go before the first validation.
def awaitEnd(point, ended) {
    try {
        return !point || java.util.stream.Stream
            .generate { -> ended.tryAcquire(1, java.util.concurrent.TimeUnit.SECONDS) || failureNote(point.id).exists() || workflow.session.aborted }
            .anyMatch { over -> over }
    }
    catch (e) {
        // Stopping the run interrupts the wait.
        if (!workflow.session.aborted) {
            throw e
        }
    }
}

// A run that is stopped also closes its channels, with points that have neither a result nor a failure.
def allEnded(points, results) {
    return points.every { point -> results[point.id] || failureNote(point.id).exists() }
}

def lastWords(folder) {
    def lines = ['.command.err', '.command.log'].collect { name -> folder.resolve(name) }.findAll { log -> log.exists() }.findResult { log -> log.readLines().findAll { line -> line.trim() } ?: null }
    // Launchers and stack traces add their lines after ours.
    def ours = lines?.findAll { line -> line.startsWith('dsvd') }
    return ours ? ours.last() : lines?.takeRight(3)?.join(' ')
}

def failureOf(point) {
    def note = failureNote(point.id).readLines()
    def folder = file(note[2], glob: false)
    def code = note[1].isInteger() && note[1].toInteger() != Integer.MAX_VALUE ? note[1].toInteger() : null
    def words = lastWords(folder)
    def cause = code == null ? 'The scheduler refused or lost the task: see .nextflow.log.' : code > 128 ? 'The task was killed, as by a time or memory limit.' : null
    def message = cause && words ? "${cause} Its last words: ${words}" : cause ?: words ?: 'The task left no message.'
    return [step: note[0].tokenize(':').last().toLowerCase(), exit_code: code, message: message.take(1000), folder: folder.toUriString()]
}

// The folder that `dsvd collate` reads. Its name follows its content, so that an unchanged campaign stays cached.
// `results` holds, by id, the result of each point that has been solved and validated.
def gatherRecords(campaign, points, results) {
    def records = points.collect { point ->
        [
            id: point.id,
            matrix: point.matrix,
            weak: point.weak,
            repeat: point.repeat,
            nodes: point.job.nodes,
            ranks: point.job.ranks,
            options: point.options,
            folder: results[point.id]?.parent?.toUriString(),
            failure: results[point.id] ? null : failureOf(point),
        ]
    }
    def text = groovy.json.JsonOutput.toJson([format_version: 1] + campaign.subMap(['name', 'title', 'description']) + [points: records])
    def stamps = points.collect { point -> results[point.id] ? keptValidation(results[point.id]).lastModified() : 0 }
    def folder = workDir.resolve("campaigns/${(text + stamps).md5()}")
    if (!folder.resolve('campaign.json').exists() || folder.resolve('campaign.json').text != text) {
        results.each { id, result ->
            folder.resolve(id).mkdirs()
            [result.resolve('summary.json'), keptValidation(result)].each { record -> folder.resolve("${id}/${record.name}").bytes = record.bytes }
        }
        folder.mkdirs()
        folder.resolve('campaign.json').text = text
    }
    return folder
}

// Says how the campaign ended, and fails the run when a point did. `troubles` is what `dsvd collate` printed.
def announceCampaign(outdir, points, troubles) {
    def report = outdir.resolve('report.html').toUriString()
    def lines = troubles.readLines()
    if (lines) {
        def shown = lines.take(20).join('\n')
        error("${lines.size()} of ${points.size()} points failed. The table and the report are published: see ${report}\n${shown}")
    }
    log.info("${points.size()} points, all validated. See ${report}")
}
