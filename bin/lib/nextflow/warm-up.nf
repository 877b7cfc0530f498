// nfw runs this once, to record which classes a pipeline loads.

process WARM_UP {
    memory 64.MB
    publishDir 'results', mode: 'copy'

    input:
    val word

    output:
    path 'word.txt'

    script:
    """
    echo ${word} > word.txt
    """
}

workflow {
    WARM_UP(channel.of(1).map { number -> new groovy.json.JsonSlurper().parseText("[${number}]")[0] }).collect()
}
