// The two ways from matrices to published results. They share a file because they share processes: see main.nf.

include { PREPARE } from './prepare'
include { SVD } from '../svd'
include { VALIDATE } from '../validate'
include { REPORT } from '../report'
include { PROJECT } from '../project'
include { COLLATE } from '../collate'
include { COMPARE } from '../compare'
include { announce ; entriesOf ; flawOf ; publishWhole ; withdraw } from '../lib/publish'
include { announceCampaign ; dropFactors ; gatherRecords ; keepValidation ; keptValidation } from '../campaign/records'
include { outcomeChannel ; nextPoints } from '../campaign/turns'

// The files of a stub run are empty, and must not replace a result.
def toPublish(results) {
    if (workflow.stubRun) {
        log.info('This is a stub run: nothing is computed or published.')
    }
    return results.filter { _result -> !workflow.stubRun }
}

// How the solver understood a file, as PARTITION would have said.
def showReading(result) {
    def notes = result.resolveSibling('.command.err')
    (notes.exists() ? notes.readLines() : []).findAll { line -> line =~ '^dsvd svd: (input/|s3://|warning: )' }.each { line -> log.info(line) }
}

// Once every task has ended.
def finish(run, by_name, sheet) {
    if (run.report) {
        publishWhole([run.report], sheet.folder, sheet.mode)
        log.info("The results are compared in ${sheet.folder.resolve('report.html').toUriString()}")
    }
    def complete = run.ended.findAll { done -> done.good && done.whole }.collect { done -> done.id }
    // Each folder goes as a whole, so that -resume misses it and runs its task again.
    run.ended.findAll { done -> done.id in complete && by_name[done.id].output.mode == 'move' }.each { done -> (done.result ?: done.projection).deleteDir() }
    def failed = by_name.keySet() - complete
    if (sheet && failed && !workflow.stubRun) {
        error("${failed.size()} of ${by_name.size()} lines failed: ${failed.join(', ')}. Mend them, and run the same command with -resume.")
    }
}

workflow DECOMPOSE {
    take:
    solves // of solveOf() in main.nf, each with the `output` of checkedOutput()
    steps // of installedSteps()
    sheet // the output of a whole sample sheet, or empty

    main:
    def by_name = solves.collectEntries { solve -> [solve.job.id, solve] }
    PREPARE(channel.fromList(solves.collect { solve -> solve.matrix }.unique { matrix -> matrix.id }), steps.prepare)
    def prepared = PREPARE.out.flatMap { id, path, fingerprint, reading ->
        solves.findAll { solve -> solve.matrix.id == id }.collect { solve -> [solve.job.id, solve, path, fingerprint, reading] }
    }
    SVD(prepared.map { _id, solve, path, fingerprint, reading -> [solve.job + solve.matrix.subMap(['members']), path, fingerprint, reading, solve.job.files ?: []] }, steps.solve)
    def solved = SVD.out.result.map { job, result, status -> [job.id, result, status] }
    solved.filter { id, _result, _status -> by_name[id].matrix.source == 'array' }.subscribe { _id, result, _status -> showReading(result) }
    VALIDATE(
        solved.join(prepared).map { _id, result, _status, solve, path, _fingerprint, _reading -> [solve.job.validation + solve.matrix.subMap(['members']), path, result] },
        steps.validate,
    )

    def checked = solved.join(VALIDATE.out.validation)
    REPORT(checked.map { id, result, _solved, validation, _valid -> [id, result, validation] }, steps.report)

    def published = toPublish(checked.join(REPORT.out.report)).map { id, result, solved_status, validation, valid, report ->
        def output = by_name[id].output
        publishWhole(entriesOf(result) + [validation, report], output.folder, output.mode)
        if (!by_name[id].new_rows) {
            withdraw(output.folder.resolve('projection'))
        }
        def flaw = flawOf(output.folder, solved_status == '0', valid == '0')
        if (!flaw) {
            announce(output.folder)
        }
        else if (sheet) {
            log.warn("${id}: ${flaw}")
        }
        else {
            error(flaw)
        }
        [id: id, result: result, validation: validation, good: !flaw, whole: !by_name[id].new_rows]
    }

    def outcomes = published
    if (solves.any { solve -> solve.new_rows }) {
        def accepted = workflow.stubRun ? solved.map { id, result, _status -> [id: id, result: result, good: true] } : published
        PROJECT(
            accepted.filter { done -> done.good && by_name[done.id].new_rows }.map { done ->
                def job = by_name[done.id].job
                def rows = by_name[done.id].new_rows
                [job.id, done.result, rows.path, rows.parts, rows.members ?: [], rows.fingerprint + (job.fingerprint ?: ''), rows.options, job.files ?: []]
            },
            steps.svd,
        )
        def projected = toPublish(PROJECT.out.projection).map { id, projection ->
            publishWhole(entriesOf(projection), by_name[id].output.folder.resolve('projection'), by_name[id].output.mode)
            [id: id, projection: projection, good: true, whole: true]
        }
        outcomes = published.mix(projected)
    }

    def all = outcomes.collect(flat: false).ifEmpty([]).map { ended -> [ended: ended] }
    if (sheet && !workflow.stubRun) {
        // In the order of the sheet, whatever the order in which the lines have ended.
        def results = all.map { run -> by_name.keySet().findResults { id -> run.ended.find { done -> done.id == id && done.result } } }
        COMPARE(results.filter { found -> found }.map { found -> ['id', 'result', 'validation'].collect { key -> found.collect { done -> done[key] } } }, steps.report)
        all = all.combine(COMPARE.out.report.map { report -> [report: report] }.ifEmpty([:])).map { run, compared -> run + compared }
    }
    all.map { run -> finish(run, by_name, sheet) }
}

workflow CAMPAIGN {
    take:
    campaign // of readCampaign()
    points // of campaignPoints()
    steps
    output

    main:
    def sources = points.collect { point -> point.source }.unique { source -> source.id }
    PREPARE(channel.fromList(sources), steps.prepare)
    // A run that is stopped closes its channels too, so here and below the items are counted.
    def matrices = PREPARE.out
        .collect(flat: false)
        .filter { prepared -> prepared.size() == sources.size() }
        .map { prepared -> prepared.collectEntries { id, path, fingerprint, reading -> [id, [path, fingerprint, reading]] } }

    // A point whose factors are gone must be solved again to be validated again, or to have them kept.
    def validation_key = "${steps.validate.digest} ${campaign.keep_factors}".toString()
    def outcomes = outcomeChannel()
    def solves = channel
        .of(points[0])
        .mix(nextPoints(points, outcomes))
        .combine(matrices)
        .map { point, prepared -> [point.job + point.source.subMap(['members']) + [validation_key: validation_key]] + prepared[point.source.id] + [point.job.files ?: []] }
    SVD(solves, steps.solve)

    def solved = SVD.out.result.map { job, result, _status -> [job.id, result] }
    // The file is looked for once, since it appears while the channels are being read.
    def stages = solved.map { id, result -> [point: [id, result], validated: keptValidation(result).exists()] }
    def validated = stages.filter { stage -> stage.validated }.map { stage -> stage.point }
    def waiting = stages.filter { stage -> !stage.validated }.map { stage -> stage.point }
    VALIDATE(
        solves.map { job, path, _fingerprint, _reading, _files -> [job.id, job.validation + job.subMap(['members']), path] }.join(waiting).map { _id, job, path, result -> [job, path, result] },
        steps.validate,
    )

    solved
        .join(VALIDATE.out.validation)
        .map { id, result, validation, _status ->
            keepValidation(result, validation)
            [id, result]
        }
        .mix(validated)
        .map { id, result ->
            if (!campaign.keep_factors) {
                dropFactors(result)
            }
            outcomes.bind([id: id, result: result])
        }

    COLLATE(outcomes.collect(flat: false).filter { all -> all.size() == points.size() }.map { all -> gatherRecords(campaign, points, all) }, steps.report)
    toPublish(COLLATE.out.table).map { folder, failed ->
        publishWhole(entriesOf(folder), output.folder, output.mode)
        announceCampaign(output.folder, points, failed.text)
    }
}
