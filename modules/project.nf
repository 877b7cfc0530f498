include { budget ; operands ; words } from './lib/shell'

process PROJECT {
    tag "${id}"
    label 'streaming'
    container { step.image }

    input:
    tuple val(id), path(result, stageAs: 'result'), path(rows, stageAs: 'input/*'), path(parts, stageAs: 'parts/*/*'), val(fingerprint), val(options)
    val step

    output:
    tuple val(id), path('projection'), emit: projection

    script:
    """
    ${step.dsvd} project result ${parts ? 'parts' : operands(rows)[0]} --out projection ${words(options)} ${budget(task)} ${task.ext.args ?: ''}
    """

    stub:
    """
    mkdir projection
    touch projection/scores.npy
    """
}
