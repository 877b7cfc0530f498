include { budget ; matrixWords ; words } from './lib/shell'

process PROJECT {
    tag "${id}"
    label 'streaming'
    container { step.image }

    input:
    tuple val(id), path(result, stageAs: 'result'), path(rows, stageAs: 'input/*'), path(parts, stageAs: 'parts/*/*'), val(members), val(fingerprint), val(options), path(given, stageAs: 'given/*/*')
    val step

    output:
    tuple val(id), path('projection'), emit: projection

    script:
    """
    ${step.dsvd} project result ${parts ? 'parts' : matrixWords(rows, members)} --out projection ${words(options)} ${budget(task)} ${task.ext.args ?: ''}
    """

    stub:
    """
    mkdir projection
    touch projection/scores.npy
    """
}
