include { budget ; quoted ; words } from './lib/shell'

process PARTITION {
    tag "${id}"
    label 'streaming'
    container { step.image }

    input:
    tuple val(id), path(matrix, stageAs: 'input/*'), val(stamp), val(options)
    val step

    output:
    tuple val(id), path('shards'), emit: shards
    path 'understood.txt', emit: understood

    script:
    """
    ${step.dsvd} partition ${quoted(matrix)} --out shards ${words(options)} ${budget(task)} ${task.ext.args ?: ''} 2>&1 |
        tee understood.txt >&2
    """

    stub:
    """
    mkdir shards
    touch shards/manifest.json understood.txt
    """
}
