#!/usr/bin/env nextflow

// A matrix file, or a generated matrix, becomes a checked truncated SVD. `--help` lists the parameters.

// Under the strict parser of Nextflow 25.04, a file that has includes of its own can be included from one file only.
include { PREPARE } from './modules/workflows/prepare'
include { SVD } from './modules/svd'
include { VALIDATE } from './modules/validate'
include { REPORT } from './modules/report'
include { PROJECT } from './modules/project'
include { checkedSettings ; flags ; helpText } from './modules/lib/parameters'
include { matrixSource ; stagedInput } from './modules/lib/inputs'
include { solverJob } from './modules/lib/job'
include { installedSteps } from './modules/lib/steps'
include { checkOutdir ; publishWhole ; announce } from './modules/lib/publish'

workflow {
    if (params.help.toString() == 'true') {
        log.info(helpText())
    }
    else {
        DECOMPOSE(checkedSettings(params))
    }
}

workflow DECOMPOSE {
    take:
    settings

    main:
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
