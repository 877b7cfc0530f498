#!/usr/bin/env nextflow

// A matrix file, or a generated matrix, becomes a checked truncated SVD. `--help` lists the parameters.

// Under the strict parser of Nextflow 25.04, a file that has includes of its own can be included from one file only.
include { PREPARE } from './modules/workflows/prepare'
include { SVD } from './modules/svd'
include { VALIDATE } from './modules/validate'
include { REPORT } from './modules/report'
include { PROJECT } from './modules/project'
include { COLLATE } from './modules/collate'
include { checkedSettings ; flags ; helpText ; refuse } from './modules/lib/parameters'
include { matrixSource ; stagedInput } from './modules/lib/inputs'
include { solverJob } from './modules/lib/job'
include { buildJars ; installedSteps } from './modules/lib/steps'
include { checkOutdir ; publishWhole ; announce } from './modules/lib/publish'
include { readCampaign } from './modules/campaign/definition'
include { campaignPoints } from './modules/campaign/points'
include { forecastText } from './modules/campaign/forecast'
include { allEnded ; announceCampaign ; awaitEnd ; dropFactors ; forgetFailures ; gatherRecords ; keepValidation ; keptValidation } from './modules/campaign/records'

workflow {
    if (params.help.toString() == 'true') {
        log.info(helpText())
    }
    else if (params.campaign) {
        def settings = checkedSettings(params)
        def campaign = readCampaign(settings)
        def points = campaignPoints(campaign, settings, { id, given -> matrixSource(id, given) }, { id, given -> solverJob(id, given) })
        if (settings.dry_run) {
            buildJars()
            println(forecastText(campaign, points))
        }
        else {
            CAMPAIGN(settings, campaign, points)
        }
    }
    else {
        DECOMPOSE(checkedSettings(params))
    }
}

workflow DECOMPOSE {
    take:
    settings

    main:
    refuse(settings.dry_run ? ['--dry_run needs --campaign. For one matrix, bin/dsvd plan shows the memory plan.'] : [])
    def outdir = checkOutdir(settings)
    def job = solverJob('result', settings)
    def matrix = matrixSource('matrix', settings)
    def new_rows = settings.project ? stagedInput('project', settings.project) : null
    def steps = installedSteps(settings)

    PREPARE(channel.of(matrix), steps.prepare)
    SVD(PREPARE.out.map { _id, shards, stamp -> [job, shards, stamp] }, steps.solve)
    VALIDATE(SVD.out.combine(PREPARE.out).map { _job, result, _status, _id, shards, _stamp -> [job.id, shards, result] }, steps.validate)

    def checked = SVD.out.combine(VALIDATE.out)
    REPORT(checked.map { _job, result, _solved, id, validation, _valid -> [id, result, validation] }, steps.report)

    def accepted = checked
        .combine(REPORT.out)
        .map { _job, result, solved, _id, validation, valid, _report_id, report ->
            publishWhole(result.listFiles().toList() + [validation, report], outdir)
            announce(outdir, solved == '0', valid == '0')
            result
        }

    if (new_rows) {
        PROJECT(accepted.map { result -> [job.id, result, new_rows.path, new_rows.stamp, flags(settings, 'project')] }, steps.svd)
        PROJECT.out.map { _id, projection -> publishWhole(projection.listFiles().toList(), outdir.resolve('projection')) }
    }
}

workflow CAMPAIGN {
    take:
    settings
    campaign
    points

    main:
    def outdir = checkOutdir(settings)
    def steps = installedSteps(settings + (points.any { point -> point.job.gpus } ? [device: 'gpu'] : [:]))
    // A point whose factors are gone must be solved again to be validated again, or to have them kept.
    def fate = "${steps.validate.digest} ${campaign.keep_factors}".toString()
    forgetFailures(points)

    def sources = points.collect { point -> point.source }.unique { source -> source.id }
    PREPARE(channel.fromList(sources), steps.prepare)
    // No point starts before the last matrix is ready, or before the one before it has ended. So nothing of this run
    // shares cores, disks or the network with a timed solve, and the factors of only one point exist at a time.
    def ended = new java.util.concurrent.Semaphore(0)
    def solves = PREPARE.out
        .buffer(size: sources.size())
        .flatMap { prepared ->
            def shards = prepared.collectEntries { id, folder, stamp -> [id, [folder, stamp]] }
            points.withIndex().collect { point, index -> [index ? points[index - 1] : null, point.job + [fate: fate]] + shards[point.source.id] }
        }
        .map { previous, job, shards, stamp ->
            awaitEnd(previous, ended)
            [job, shards, stamp]
        }
    SVD(solves, steps.solve)

    def solved = SVD.out.map { job, result, _status -> [job.id, result] }
    def stages = solved.branch { _id, result ->
        validated: keptValidation(result).exists()
        waiting: true
    }
    VALIDATE(solves.map { job, shards, _stamp -> [job.id, shards] }.join(stages.waiting), steps.validate)

    def records = solved
        .join(VALIDATE.out)
        .map { id, result, validation, _status ->
            keepValidation(result, validation)
            [id, result]
        }
        .mix(stages.validated)
        .map { id, result ->
            if (!campaign.keep_factors) {
                dropFactors(result)
            }
            ended.release()
            [id, result]
        }
        .toList()
        .map { results -> results.collectEntries() }
        .filter { results -> allEnded(points, results) }
        .map { results -> gatherRecords(campaign, points, results) }

    COLLATE(records, steps.report)
    COLLATE.out.map { folder, failed ->
        publishWhole(folder.listFiles().toList(), outdir)
        announceCampaign(outdir, points, failed.text)
    }
}
