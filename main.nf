#!/usr/bin/env nextflow

// A matrix file, or a generated matrix, becomes a checked truncated SVD. `--help` lists the parameters.
// All that can be checked is checked here, before the first task.

// Under the strict parser of Nextflow 25.04, a file that has includes of its own can be included from one file only.
include { CAMPAIGN ; DECOMPOSE } from './modules/workflows/solve'
include { flags ; helpText ; refuse } from './modules/lib/parameters'
include { launchSettings } from './modules/lib/invocation'
include { executorName ; joinSiteConfiguration } from './modules/lib/site'
include { checkRank ; matrixSource ; solverFiles ; stagedInput } from './modules/lib/inputs'
include { solverJob } from './modules/lib/job'
include { checkedOutput ; checkWritable } from './modules/lib/outdir'
include { buildJars ; installedSteps } from './modules/lib/steps'
include { readCampaign } from './modules/campaign/definition'
include { campaignPoints } from './modules/campaign/points'
include { forecastText } from './modules/campaign/forecast'

workflow {
    if (params.help.toString() == 'true') {
        log.info(helpText())
    }
    else {
        def settings = launchSettings(params, args)
        // Elsewhere the folder may be one that only the nodes have.
        if (settings.checkpoint && executorName() == 'local' && !settings.dry_run) {
            checkWritable('checkpoint', file(settings.checkpoint, glob: false))
        }
        if (!settings.campaign) {
            refuse(settings.dry_run ? ['--dry_run needs --campaign. For one matrix, bin/dsvd plan shows the memory plan.'] : [])
            def staged = solverFiles(settings)
            def job = solverJob('result', settings + staged)
            def matrix = matrixSource('matrix', settings)
            checkRank(matrix, settings)
            def new_rows = settings.project ? stagedInput('project', settings.project) + [options: flags(settings, 'project') + (settings.covariates && settings.regress_out ? ['--covariates=' + staged.covariates] : [])] : [:]
            def output = checkedOutput(settings, [input: matrix.given ?: [], project: new_rows.given ?: []])
            joinSiteConfiguration(settings)
            DECOMPOSE(matrix, job, new_rows, installedSteps(settings), output)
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
                joinSiteConfiguration(shared)
                CAMPAIGN(campaign, points, installedSteps(shared), output)
            }
        }
    }
}
