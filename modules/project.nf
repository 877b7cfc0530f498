include { budget ; quoted ; words } from './lib/shell'

process PROJECT {
    tag "${id}"
    label 'streaming'
    container { step.image }

    input:
    tuple val(id), path(result, stageAs: 'result'), path(rows, stageAs: 'input/*'), val(stamp), val(options)
    val step

    output:
    tuple val(id), path('projection')

    script:
    """
    ${step.dsvd} project result ${quoted(rows)} --out projection ${words(options)} ${budget(task)} ${task.ext.args ?: ''}
    """

    stub:
    """
    mkdir projection
    touch projection/scores.npy
    """
}
