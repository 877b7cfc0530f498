// The two ways from matrices to published results. They share a file because they share processes: see main.nf.

include { PREPARE } from './prepare'
include { SVD } from '../svd'
include { VALIDATE } from '../validate'
include { REPORT } from '../report'
include { PROJECT } from '../project'
include { COLLATE } from '../collate'
include { announce ; entriesOf ; publishWhole ; withdraw } from '../lib/publish'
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
    (notes.exists() ? notes.readLines() : []).findAll { line -> line =~ '^dsvd svd: (input/|warning: )' }.each { line -> log.info(line) }
}

workflow DECOMPOSE {
    take:
    matrix // of matrixSource()
    job // of solverJob()
    new_rows // of stagedInput() with the options of `project`, or empty
    steps // of installedSteps()
    output // of checkedOutput()

    main:
    PREPARE(channel.of(matrix), steps.prepare)
    SVD(PREPARE.out.map { _id, path, fingerprint, reading -> [job + matrix.subMap(['members']), path, fingerprint, reading, job.files ?: []] }, steps.solve)
    if (matrix.source == 'array') {
        SVD.out.result.subscribe { _job, result, _status -> showReading(result) }
    }
    VALIDATE(
        SVD.out.result.combine(PREPARE.out).map { _job, result, _status, _id, path, _fingerprint, _reading -> [job.validation + matrix.subMap(['members']), path, result] },
        steps.validate,
    )

    def checked = SVD.out.result.combine(VALIDATE.out.validation)
    REPORT(checked.map { _job, result, _solved, id, validation, _valid -> [id, result, validation] }, steps.report)

    def scores = output.folder.resolve('projection')
    def published = toPublish(checked.combine(REPORT.out.report)).map { _job, result, solved, _id, validation, valid, _report_id, report ->
        publishWhole(entriesOf(result) + [validation, report], output.folder, output.mode)
        if (!new_rows) {
            withdraw(scores)
        }
        announce(output.folder, solved == '0', valid == '0')
        [result]
    }

    if (new_rows) {
        def accepted = workflow.stubRun ? SVD.out.result.map { _job, result, _status -> [result] } : published
        PROJECT(accepted.map { folders -> [job.id, folders[0], new_rows.path, new_rows.parts, new_rows.members ?: [], new_rows.fingerprint + (job.fingerprint ?: ''), new_rows.options, job.files ?: []] }, steps.svd)
        published = published.combine(PROJECT.out.projection).map { result, _id, projection ->
            publishWhole(entriesOf(projection), scores, output.mode)
            [result, projection]
        }
    }
    // Each folder goes as a whole, so that -resume misses it and runs its task again.
    if (output.mode == 'move') {
        published.map { folders -> folders.each { folder -> folder.deleteDir() } }
    }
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
