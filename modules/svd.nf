include { launchCommand ; rankOptions } from './lib/launch'
include { keepingExit3 ; matrixWords ; operands ; words } from './lib/shell'

process SVD {
    tag "${job.id}"
    label 'solver'
    // For the profiles. A profile that selected `solver` too would replace the resources, not add to them.
    label 'ranks'
    container { job.srun ? null : step.image }
    // For conf/, where the strict parser of Nextflow 25.04 does not know a task's inputs.
    ext job: { job }

    input:
    tuple val(job), path(matrix, stageAs: 'input/*'), val(fingerprint), val(reading), path(given, stageAs: 'given/*/*')
    val step

    output:
    tuple val(job), path('result'), env('status'), emit: result

    script:
    def arguments = "svd ${matrixWords(matrix, job.members)} --out result ${words(reading + job.options)} ${rankOptions(job, task)} ${task.ext.args ?: ''}"
    """
    ${keepingExit3(launchCommand(job, step, task, operands(matrix) + operands(given)) + ' ' + arguments)}
    """

    stub:
    """
    mkdir result
    touch result/U.npy result/S.npy result/V.npy
    echo '{}' > result/summary.json
    status=0
    """
}
