include { launchCommand ; rankOptions } from './lib/launch'
include { keepingExit3 ; matrixWords ; operands } from './lib/shell'

// A job of ranks, with the labels and the `ext` of SVD. The result records the options that read the matrix.
process VALIDATE {
    tag "${job.id}"
    label 'solver'
    label 'ranks'
    container { job.srun ? null : step.image }
    ext job: { job }

    input:
    tuple val(job), path(matrix, stageAs: 'input/*'), path(result, stageAs: 'result')
    val step

    output:
    tuple val(job.id), path('validation.json'), env('status'), emit: validation

    script:
    def arguments = "validate ${matrixWords(matrix, job.members)} result --out validation.json ${rankOptions(job, task)} ${task.ext.args ?: ''}"
    """
    ${keepingExit3(launchCommand(job, step, task, operands(matrix) + ['result']) + ' ' + arguments)}
    """

    stub:
    """
    echo '{}' > validation.json
    status=0
    """
}
