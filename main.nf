#!/usr/bin/env nextflow

// A matrix file, or a generated matrix, becomes a checked truncated SVD. `--help` lists the parameters.
// All that can be checked is checked here, before the first task.

// Under the strict parser of Nextflow 25.04, a file that has includes of its own can be included from one file only.
include { CAMPAIGN ; DECOMPOSE } from './modules/workflows/solve'
include { flags ; helpText ; projectSettings ; refuse } from './modules/lib/parameters'
include { launchSettings } from './modules/lib/invocation'
include { executorName ; joinSiteConfiguration } from './modules/lib/site'
include { checkRank ; diskBytes ; matrixInput ; matrixSource ; solverFiles } from './modules/lib/inputs'
include { sheetLines } from './modules/lib/samplesheet'
include { solverJob } from './modules/lib/job'
include { checkedOutput ; checkWritable } from './modules/lib/outdir'
include { buildJars ; installedSteps } from './modules/lib/steps'
include { readCampaign } from './modules/campaign/definition'
include { campaignPoints ; refusalIn } from './modules/campaign/points'
include { forecastText } from './modules/campaign/forecast'

// One matrix, with all that is asked of it. Lines of a sample sheet that read the same matrix in the same way share its shards.
def solveOf(name, settings) {
    def staged = solverFiles(settings)
    def job = solverJob(name, settings + staged)
    def matrix = matrixSource('matrix', settings)
    checkRank(matrix, settings)
    refuse(settings.project_options && !settings.project ? ['--project_options needs --project.'] : [])
    def covariates = settings.covariates && settings.regress_out ? ['--covariates=' + staged.covariates] : []
    def new_rows = settings.project ? matrixInput('project', settings) + [options: flags(settings + projectSettings(settings), 'project') + covariates] : [:]
    def id = settings.samplesheet ? 'matrix-' + "${matrix.fingerprint} ${matrix.members} ${matrix.options}".md5().take(8) : matrix.id
    return [matrix: matrix + [id: id], job: job, new_rows: new_rows, outdir: settings.outdir, disk_bytes: diskBytes(matrix, settings)]
}

workflow {
    if (params.help.toString() == 'true') {
        log.info(helpText())
    }
    else {
        def settings = launchSettings(params, args)
        // Elsewhere the folder may be one that only the nodes have.
        if (settings.checkpoint && !settings.checkpoint.startsWith('s3://') && executorName() == 'local' && !settings.dry_run) {
            checkWritable('checkpoint', file(settings.checkpoint, glob: false))
        }
        refuse(settings.campaign && settings.samplesheet ? ['Give only one of --campaign and --samplesheet.'] : [])
        if (!settings.campaign) {
            refuse(settings.dry_run ? ['--dry_run needs --campaign. For one matrix, bin/dsvd plan shows the memory plan.'] : [])
            def solves = settings.samplesheet ? sheetLines(settings, { name, given -> solveOf(name, given) }, { thrown -> refusalIn(thrown) }) : [solveOf('result', settings)]
            def inputs = [
                input: solves.collectMany { solve -> solve.matrix.given ?: [] }.toSet(),
                project: solves.collectMany { solve -> solve.new_rows.given ?: [] }.toSet(),
                samplesheet: settings.samplesheet ? [file(settings.samplesheet, glob: false)] : [],
            ]
            def placed = solves.collect { solve -> solve + [output: checkedOutput(settings + [outdir: solve.outdir], inputs)] }
            def shared = settings + (solves.any { solve -> solve.job.gpus } ? [device: 'gpu'] : [:])
            joinSiteConfiguration(shared + [disk_bytes: solves.collect { solve -> solve.disk_bytes }.max()])
            DECOMPOSE(placed, installedSteps(shared), settings.samplesheet ? checkedOutput(settings, inputs) : [:])
        }
        else {
            def campaign = readCampaign(settings)
            def points = campaignPoints(campaign, settings, { id, given -> matrixSource(id, given) }, { id, given -> solverJob(id, given + solverFiles(given)) })
            if (settings.dry_run) {
                buildJars()
                println(forecastText(campaign, points))
            }
            else {
                def output = checkedOutput(settings, [campaign: points.collectMany { point -> point.source.given ?: [] }.toSet()])
                def shared = settings + (points.any { point -> point.job.gpus } ? [device: 'gpu'] : [:])
                joinSiteConfiguration(shared + [disk_bytes: points.collect { point -> diskBytes(point.source, point.recipe + point.options) }.max()])
                CAMPAIGN(campaign, points, installedSteps(shared), output)
            }
        }
    }
}
